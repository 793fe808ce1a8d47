"""A stock RP2 runtime as a UF2 file, and the same with a file system in it."""

import re
import struct

from wjio_tools.boards import CHIPS, Board, Flash
from wjio_tools.deploy.runtime import unfit
from wjio_tools.errors import UserError
from wjio_tools.littlefs_image import BLOCK_BYTES

# Two magic numbers, flags, address, payload size, block number, block count, family, data, magic.
_BLOCK = struct.Struct("<8I476sI")
_MAGIC = (0x0A32_4655, 0x9E5D_5157, 0x0AB1_6F30)
_HAS_FAMILY = 0x2000
_ABSOLUTE_FAMILY = 0xE48B_FF57
_PAGE_BYTES = 256
_FLASH = range(0x1000_0000, 0x1100_0000)
# The Pico SDK's binary info: type 7 (a block device), tag MP, then name, address and size.
_BLOCK_DEVICE = re.compile(rb"\x07\x00MP(.{12})", re.DOTALL)
_FILE_SYSTEM_NAME = b"MicroPython\0"


class Uf2Runtime:
    """`program` is the runtime as it lies in flash."""

    def __init__(self, name: str, content: bytes, board: Board, flash: Flash) -> None:
        self._family = CHIPS[board.chip].uf2_family
        self._start = flash.file_system_start
        self.file_system_blocks = flash.file_system_blocks
        self.instruction = "hold BOOTSEL, plug the board in, and copy it to the drive that appears"
        # An RP2350 file starts with a block that belongs to no sequence (erratum E10).
        self._preamble = b""
        if not content or len(content) % _BLOCK.size:
            raise unfit(name, "is not a whole UF2 file", board)
        pages: dict[int, bytes] = {}
        counts = set()
        for fields in _BLOCK.iter_unpack(content):
            *magic, _, address, size, _, count, family, data, end_magic = fields
            if (*magic, end_magic) != _MAGIC or size != _PAGE_BYTES:
                raise unfit(name, "is not a UF2 file", board)
            if family == _ABSOLUTE_FAMILY and not pages:
                self._preamble += _BLOCK.pack(*fields)
            elif family == self._family and address in _FLASH:
                pages[address] = data[:size]
                counts.add(count)
            else:
                raise unfit(name, f"is not for the Arm cores of an {board.chip.upper()}", board)
        if counts != {len(pages)}:
            raise unfit(name, "is not a whole UF2 file", board)
        self.program = b"".join(
            pages.get(address, b"\xff" * _PAGE_BYTES)
            for address in range(_FLASH.start, max(pages) + 1, _PAGE_BYTES)
        )
        self._check_layout(name, board)

    def with_file_system(self, file_system: bytes) -> bytes:
        """Return one numbered sequence of whole sectors.

        The RP2040's boot ROM erases once for each 16 block numbers, wherever they point, so a
        partial sector would put it out of step (erratum E14).
        """
        program = self.program + b"\xff" * (-len(self.program) % BLOCK_BYTES)
        pages = [
            (start + offset, content[offset : offset + _PAGE_BYTES])
            for start, content in ((_FLASH.start, program), (self._start, file_system))
            for offset in range(0, len(content), _PAGE_BYTES)
        ]
        first, second, last = _MAGIC
        return self._preamble + b"".join(
            _BLOCK.pack(
                *(first, second, _HAS_FAMILY, address, _PAGE_BYTES),
                *(number, len(pages), self._family, page, last),
            )
            for number, (address, page) in enumerate(pages)
        )

    def _check_layout(self, name: str, board: Board) -> None:
        """A runtime that looks elsewhere would find no file system, and silently make its own."""
        for match in _BLOCK_DEVICE.finditer(self.program):
            label, start, size = struct.unpack("<3I", match[1])
            if label in _FLASH and self.program.startswith(_FILE_SYSTEM_NAME, label - _FLASH.start):
                break
        else:
            raise unfit(name, "is not a MicroPython runtime", board)
        if (start, size // BLOCK_BYTES) != (self._start, self.file_system_blocks):
            place = f"{size // BLOCK_BYTES} blocks at {start:#x}"
            raise unfit(name, f"keeps its files in {place}, not where [flash] says", board)
        if _FLASH.start + len(self.program) > start:
            raise UserError(f"{name} already holds a file system; give a stock runtime as --base")
