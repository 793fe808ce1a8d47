"""Inputs and outputs by hand, for bringing up a new board. At the REPL, after Ctrl-C:

from wjio.repl import read, write
read("ai0")
write("do0", True)
"""

import gc
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.by_hand import Terminals


def _start_afresh() -> "Terminals":
    """A firmware that has run has freed its start-up code, so let go of it and load it again."""
    for name in ("supervisor", "Supervisor", "Folder"):
        setattr(__import__("__main__"), name, None)
    for name in list(sys.modules):
        if name.partition(".")[0] == "wjio" and name != __name__:
            sys.modules[name] = None  # type: ignore[assignment]  # or its slot would keep it alive
            del sys.modules[name]
    gc.collect()
    from wjio.by_hand import Terminals

    return Terminals()


_terminals = _start_afresh()
read = _terminals.read
write = _terminals.write
