"""The lines with which a network model's main.py begins on an ESP32.

There, MicroPython's heap starts small. Whenever it has no gap for an object, it takes as much again
from ESP-IDF, or the largest block that is left. WJ80 needs it to grow once. A second time would
leave the network's driver nothing.
"""

from wjio_tools.boards import Board
from wjio_tools.boards.network_room import network_room
from wjio_tools.errors import UserError
from wjio_tools.part import Part, is_serial

_PRELUDE = """\
# wjio: grow the heap once, by as much as the network can spare. The short result keeps it so.
import gc, io
heap_anchor = io.BytesIO(bytes(64)).read({growth_bytes})
gc.threshold(3000)  # Until the start is over, collect often: what stays then lies close together.
"""


def heap_prelude(part: Part, board: Board) -> str:
    """Raises UserError if the firmware could not start within that heap."""
    growth_bytes = network_room(board).heap_growth_bytes
    if is_serial(part.model) or not growth_bytes:
        return ""
    if part.model_file or (part.program and part.program.imports_firmware()):
        raise UserError(
            f"{board.name} has too little memory for a network model with a model file, or with a "
            "program that imports wjio; use w5500_evb_pico or pico2_w"
        )
    return _PRELUDE.format(growth_bytes=growth_bytes)
