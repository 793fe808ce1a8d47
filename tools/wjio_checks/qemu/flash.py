"""The file that QEMU uses as the flash chip."""

from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from wjio_tools.boards import CHIPS, Board
from wjio_tools.deploy.tree import write_tree
from wjio_tools.littlefs_image import BLOCK_BYTES, make_littlefs_image, read_littlefs_image


class Flash:
    """An erased chip, to which esptool has written `image`: a runtime, or `wjio image`'s file."""

    def __init__(self, path: Path, board: Board, image: bytes) -> None:
        assert board.flash
        self.path = path
        self._start = board.flash.file_system_start
        self._blocks = board.flash.file_system_blocks
        self._chip = chip = CHIPS[board.chip]
        content = b"\xff" * chip.bootloader_address + image
        path.write_bytes(content.ljust(self._start + self._blocks * BLOCK_BYTES, b"\xff"))

    def files(self) -> dict[str, bytes]:
        return read_littlefs_image(self.path.read_bytes()[self._start :])

    def replace_files(self, files: Mapping[str, bytes]) -> None:
        """Only while the power is off."""
        with TemporaryDirectory() as folder:
            write_tree(files, Path(folder))
            file_system = make_littlefs_image(Path(folder), self._blocks, self._chip.page_bytes)
        self.path.write_bytes(self.path.read_bytes()[: self._start] + file_system)
