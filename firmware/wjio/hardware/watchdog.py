"""The hardware watchdog, and how to stand it down for someone at the REPL."""

from wjio.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import WDT

    from wjio.interfaces import Machine

# Longer than the slowest flash save, and within the RP2040's limit of 8388 ms.
_TIMEOUT_MS = const(4000)
_WEEK_MS = const(604_800_000)


class Watchdog:
    """`control_register` is the address of an RP2's WATCHDOG CTRL, or None on other chips."""

    def __init__(self, machine: "Machine", control_register: "int | None") -> None:
        self._machine = machine
        self._control_register = control_register
        self._timer: WDT | None = None

    def arm(self) -> None:
        self._timer = self._machine.WDT(timeout=_TIMEOUT_MS)

    def feed(self) -> None:
        if self._timer:
            self._timer.feed()

    def stand_down(self) -> None:
        """Keep it from cutting an upload short. MicroPython itself has no call to stop it."""
        if not self._timer:
            return
        self._timer = None
        if self._control_register:
            self._machine.mem32[self._control_register] = 0
        else:
            self._machine.WDT(timeout=_WEEK_MS)
