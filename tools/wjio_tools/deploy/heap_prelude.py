"""The lines with which a network model's main.py begins on an ESP32.

There, MicroPython's heap starts small. Whenever it has no gap for an object, it takes as much again
from ESP-IDF, or the largest block that is left. WJ80 needs it to grow once. A second time would
leave the network's driver nothing.
"""

from wjio_tools.boards import CHIPS, Board
from wjio_tools.part import Part, is_serial

_PRELUDE = """\
# wjio: grow the heap once, by as much as the network can spare. The short result keeps it so.
import gc, io
heap_anchor = io.BytesIO(bytes(64)).read({growth_bytes})
gc.threshold(3000)  # Until the start is over, collect often: what stays then lies close together.
"""


def heap_prelude(part: Part, board: Board) -> str:
    growth_bytes = CHIPS[board.chip].heap_growth_bytes
    if is_serial(part.model) or not growth_bytes:
        return ""
    return _PRELUDE.format(growth_bytes=growth_bytes)
