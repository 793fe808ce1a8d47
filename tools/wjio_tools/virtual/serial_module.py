"""The firmware of a serial model, running on a virtual board in virtual time."""

from wjio.supervisor import Supervisor
from wjio_tools.virtual.machine import Machine, Reset
from wjio_tools.virtual.user_code import Hang, UserCode

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from wjio.interfaces import Files
    from wjio_tools.virtual.board import Board

PASS_US = 20  # what a pass of the loop costs, besides its I2C transfers
_HUNG_STEP_US = 1000


class SerialModule:
    """Plays the processor: runs the loop, skips idle time, and starts again after a reset."""

    def __init__(self, board: "Board", files: "Files", label: str = "") -> None:
        self.board = board
        self.files = files
        self.user_code = UserCode(board, label)
        self.is_hung = False  # the loop stands still, until the watchdog notices
        self.recovers = True  # False lets an exception in the firmware out, to the caller
        self.starts = 0
        self.supervisor: Any = None
        self.service: Any = None

    def power_cycle(self) -> None:
        self.board.cycle_power()
        self._start()

    def idle_us(self) -> int:
        """Return how long nothing will happen, unless the line or the terminals change."""
        if self.service is None or self.is_hung:
            return _HUNG_STEP_US
        idle_us: int = self.service.until_next_pass_us()
        arrival_us = self.board.machine.uart.next_arrival_us()
        return (
            idle_us if arrival_us is None else min(idle_us, arrival_us - self.board.clock.now_us())
        )

    def owes_reply(self) -> bool:
        """Return whether it has yet to answer, or to look at, what it has heard."""
        if self.service is None or self.is_hung:
            return False
        return bool(self.board.machine.uart.any() or self.service.owes_reply())

    def settle(self) -> None:
        """Run the background work until every enabled channel has a reading."""
        if self.service and not self.is_hung:
            self._supervised(self.supervisor.app.settle)

    def run_for(self, duration_us: int) -> None:
        self.run_until(self.board.clock.now_us() + duration_us)

    def run_until(self, end_us: int) -> None:
        clock = self.board.clock
        while clock.now_us() < end_us:
            self.make_pass()
            clock.sleep_us(max(PASS_US, min(self.idle_us(), end_us - clock.now_us())))

    def make_pass(self) -> None:
        machine = self.board.machine
        if machine.watchdog.has_expired():
            machine.halt(Machine.WDT_RESET)
            self.service = None
        elif self.is_hung:
            return
        if self.service is None:
            self._start()
        else:
            self._supervised(self._poll)

    def _poll(self) -> None:
        if not self.service.make_pass():
            self.supervisor.restart()

    def _start(self) -> None:
        board: Any = self.board
        self.is_hung = False
        self.starts += 1
        self.service = None
        self.user_code.forget()
        load = self.user_code.load
        self.supervisor = Supervisor(board.config, board.machine, board.clock, self.files, load)
        self._supervised(lambda: setattr(self, "service", self.supervisor.start()))

    def _supervised(self, action: "Callable[[], None]") -> None:
        """Do as `Supervisor.run` does around the loop."""
        self.user_code.busy_since_s = None
        try:
            try:
                action()
            except Exception as error:
                if not self.recovers:
                    raise
                self.supervisor.recover(error)
        except Reset:
            self.service = None
        except Hang:
            self.is_hung = True
