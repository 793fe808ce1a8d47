"""MicroPython's asyncio on either interpreter, and a board's clock that follows the host's."""

import sys
import time

from wjio_tools.virtual.network import Network
from wjio_tools.virtual.sockets import HostSockets

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wjio_tools.virtual.board import Board
    from wjio_tools.virtual.user_code import UserCode

_IS_MICROPYTHON = sys.implementation.name == "micropython"
_STEP_MS = 2
_LONGEST_CATCH_UP_US = 1_000_000  # anything longer is a suspended process, and does not count

asyncio: "Any" = __import__("asyncio")
if _IS_MICROPYTHON:
    _now_us = time.ticks_us  # type: ignore[attr-defined]  # 62 bits wide on the Unix port

    def until_input() -> "Any":
        return asyncio.StreamReader(sys.stdin.buffer).read(0)

else:
    from wjio_tools.virtual import on_cpython

    asyncio, until_input = on_cpython.Asyncio(), on_cpython.until_input

    def _now_us() -> int:
        return time.monotonic_ns() // 1000


def plug_in(board: "Board", ports: "dict[str, Any]") -> HostSockets:
    """Give the firmware, which must not be imported yet, its `network`, `socket` and `asyncio`."""
    sockets = HostSockets(ports) if _IS_MICROPYTHON else HostSockets(ports, on_cpython.Socket)
    modules: Any = sys.modules
    modules["network"] = Network(board.config["network"]["can_set_mac"])
    modules["socket"], modules["asyncio"] = sockets, asyncio
    return sockets


async def keep_time(board: "Board", user_code: "UserCode | None" = None) -> None:
    """Run the board's timer in virtual time, so that a busy host cannot disturb the sampling.

    Returns when the watchdog runs out on a program that hangs.
    """
    at_us, real_us = board.clock.now_us(), _now_us()
    while not (user_code and user_code.has_hung):
        await asyncio.sleep_ms(_STEP_MS)
        previous_us, real_us = real_us, _now_us()
        at_us += min(real_us - previous_us, _LONGEST_CATCH_UP_US)
        if user_code:
            user_code.busy_since_s = None
        board.machine.Timer.run_until(at_us)
        if user_code and user_code.busy_since_s:
            ahead_us = board.clock.now_us() - at_us
            time.sleep(ahead_us / 1e6)  # A board serves no client meanwhile either.
            at_us, real_us = at_us + ahead_us, real_us + ahead_us
