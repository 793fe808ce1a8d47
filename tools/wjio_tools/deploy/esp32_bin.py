"""A stock ESP32 runtime as a .bin file, and the same with a file system in it."""

import struct
from itertools import takewhile

from wjio_tools.boards import CHIPS, Board, Flash
from wjio_tools.deploy.runtime import unfit
from wjio_tools.errors import UserError
from wjio_tools.littlefs_image import BLOCK_BYTES

_BOOTLOADER = struct.Struct("<B11xH")  # magic, chip
_BOOTLOADER_MAGIC = 0xE9
_TABLE = slice(0x8000, 0x8C00)
_PARTITION = struct.Struct("<2s2xII16s4x")  # magic, address, size, label
_PARTITION_MAGIC = b"\xaa\x50"
_APPLICATION_AT = 0x1_0000


class Esp32Runtime:
    """`program` is the runtime as it lies in flash."""

    def __init__(self, name: str, content: bytes, board: Board, flash: Flash) -> None:
        self.program = content
        chip = CHIPS[board.chip]
        self._address = address = chip.bootloader_address
        in_flash = bytes(address) + content
        is_whole = len(in_flash) > _APPLICATION_AT
        if not is_whole or _BOOTLOADER.unpack_from(content) != (
            _BOOTLOADER_MAGIC,
            chip.esp_chip_id,
        ):
            wanted = "the original ESP32" if chip.name == "esp32" else f"an {chip.name.upper()}"
            raise unfit(name, f"is not a .bin for {wanted}", board)
        partitions = _partitions(in_flash[_TABLE])
        if not partitions:
            raise unfit(name, "has no partition table (an .app-bin will not do)", board)
        if b"ffat" in partitions and b"vfs" not in partitions:
            raise unfit(name, "has a FAT file system, which a power cut can ruin", board)
        self.instruction = (
            f"write it with `esptool --chip {chip.name} write-flash {address:#x} FILE`"
        )
        place = partitions.get(b"vfs")
        if place is None:
            # Newer runtimes take all that follows the table's partitions, up to the chip's end.
            flash_bytes = flash.file_system_start + flash.file_system_blocks * BLOCK_BYTES
            place = range(max(each.stop for each in partitions.values()), flash_bytes)
            self.instruction += f", on a board with exactly {flash_bytes / 2**20:g} MiB of flash"
        if not place:
            raise unfit(name, "leaves no room for files in the flash that [flash] gives", board)
        if len(in_flash) > place.start:
            raise UserError(f"{name} already holds a file system; give a stock runtime as --base")
        self._start = place.start
        self.file_system_blocks = len(place) // BLOCK_BYTES

    def with_file_system(self, file_system: bytes) -> bytes:
        return self.program.ljust(self._start - self._address, b"\xff") + file_system


def _partitions(table: bytes) -> dict[bytes, range]:
    rows = takewhile(lambda row: row[0] == _PARTITION_MAGIC, _PARTITION.iter_unpack(table))
    return {label.rstrip(b"\0"): range(start, start + size) for _, start, size, label in rows}
