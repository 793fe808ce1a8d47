"""Board files: read and checked here, on the host. A board gets only the result."""

from wjio_tools.boards.chips import CHIPS, Chip
from wjio_tools.boards.fitting import circuit, firmware_config
from wjio_tools.boards.loading import load_board, shipped_names
from wjio_tools.boards.schema import Board, Flash

__all__ = [
    "CHIPS",
    "Board",
    "Chip",
    "Flash",
    "circuit",
    "firmware_config",
    "load_board",
    "shipped_names",
]
