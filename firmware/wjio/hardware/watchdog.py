"""The hardware watchdog, and how to stand it down for someone at the REPL."""

from wjio.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import WDT

    from wjio.interfaces import Machine

_TIMEOUT_MS = const(4000)  # longer than the slowest flash save
LONGEST_TIMEOUT_MS = const(8000)  # an RP2040's limit is 8388
_WEEK_MS = const(604_800_000)


class Watchdog:
    """`control_register` is the address of an RP2's WATCHDOG CTRL, or None on other chips."""

    def __init__(self, machine: "Machine", control_register: "int | None") -> None:
        self._machine = machine
        self._control_register = control_register
        self._timer: WDT | None = None
        self.was_fed = False  # since it was last armed

    def arm(self, timeout_ms: int = _TIMEOUT_MS) -> None:
        self._timer = self._machine.WDT(timeout=timeout_ms)
        self.was_fed = False

    def feed(self) -> None:
        if self._timer:
            self._timer.feed()
            self.was_fed = True

    def stand_down(self) -> None:
        """Keep it from cutting an upload short. MicroPython itself has no call to stop it."""
        if not self._timer:
            return
        self._timer = None
        if self._control_register:
            self._machine.mem32[self._control_register] = 0
        else:
            self._machine.WDT(timeout=_WEEK_MS)
