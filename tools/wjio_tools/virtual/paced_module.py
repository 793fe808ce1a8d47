"""A serial module whose virtual clock follows a clock outside, and skips idle time."""

from binascii import unhexlify

from wjio_tools.virtual.board import Board
from wjio_tools.virtual.clock import Clock
from wjio_tools.virtual.flash import HostFlash, MemoryFlash
from wjio_tools.virtual.rescan import resample, rescan
from wjio_tools.virtual.serial_module import PASS_US, SerialModule
from wjio_tools.virtual.signals import levels_at

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from wjio_tools.virtual.signals import Waveform

_FEWEST_PASSES = 4
_LONGEST_CATCH_UP_US = 100_000
_LONGEST_STALL_US = 800_000  # the firmware takes a second without a turn for a stall
_LONGEST_PASS_US = 5000  # anything longer is a start-up, unless a program spent it


class PacedModule:
    """Times are the outside clock's. The module makes one pass in `pass_us` at most, on average."""

    def __init__(self, description: "dict[str, Any]", pass_us: int) -> None:
        self._clock = Clock()
        self.board = Board(description["config"], description["circuit"], self._clock)
        self.board.machine.serial_number = unhexlify(description["unique_id"])
        files = HostFlash(description["folder"]) if description["folder"] else MemoryFlash()
        self.module = SerialModule(self.board, files, description["label"])
        self.owes_reply = False
        self.due_us = 0  # when its next pass is
        self.uart = self.board.machine.uart
        self.uart.is_instant = True  # the real port, if there is one, takes that time
        self._pass_us = pass_us
        self._lead_us = 0  # of its clock over the one outside
        self._busy_until_us = 0  # with a program that sleeps, computes or hangs
        self._is_remeasuring = False
        self._signals: dict[str, Callable[[int], float]] = {}

    def address(self) -> int:
        module = self.module.supervisor.app.module
        return 1 if module.in_init else int(module.settings["address"])

    def power_cycle(self, now_us: int) -> None:
        self.module.power_cycle()
        if self.module.is_hung:  # A start takes no time here, so neither does a hang in it.
            self.module.make_pass()
        self._busy_until_us = now_us
        self._call_it(now_us)

    def set_input(self, now_us: int, name: str, waveform: "Waveform") -> None:
        def signal(at_us: int) -> float:
            return waveform(max(0, at_us - self._lead_us - now_us) / 1e6)

        self._signals[name] = signal
        self.board.set_input(name, signal)
        if name.startswith("ai"):
            self.remeasure(now_us)
        elif self.module.service:
            resample(self.module.supervisor.app.module)

    def inputs(self, now_us: int) -> "dict[str, float]":
        """Return the levels of the inputs that were set."""
        return levels_at(self._signals, now_us + self._lead_us)

    def remeasure(self, now_us: int) -> None:
        if self.module.service:
            rescan(self.module.supervisor.app.module)
            self._is_remeasuring = True
            self.due_us = max(now_us, self._busy_until_us)

    def hear(self, now_us: int, data: bytes) -> None:
        """Take bytes from the line. `run_to(now_us)` must come before, and again after."""
        if self._is_remeasuring and self.module.service:
            self._is_remeasuring = False
            self._note_program_time(now_us, self.module.settle)
            self._call_it(now_us)
        self.uart.inject_data(data)
        self.due_us = max(now_us, self._busy_until_us)

    def run_to(self, now_us: int) -> None:
        """Make the passes that are due. If they are too many, the processor stalls for the rest."""
        behind_us = now_us + self._lead_us - self._clock.now_us()
        if behind_us > _LONGEST_STALL_US:  # the process was suspended: that time does not count
            self._call_it(now_us)
        passes = _FEWEST_PASSES + min(max(behind_us, 0), _LONGEST_CATCH_UP_US) // self._pass_us
        while max(self.due_us, self._busy_until_us) <= now_us and passes:
            passes -= not self.owes_reply  # A stall would move the reply out of its time slot.
            self._sleep_to(self.due_us if passes else now_us)
            self._make_pass(now_us)
        self._sleep_to(now_us)
        self.owes_reply = self.module.owes_reply()

    def reply_start_us(self) -> int:
        return self.uart.sent_from_us - self._lead_us

    def take_reply(self, now_us: int) -> bytes:
        """Return what has been sent. A pass may end after `now_us`, and its reply must wait."""
        if self.reply_start_us() > now_us and self.uart.has_written():
            self.owes_reply = True
            self.due_us = min(self.due_us, self.reply_start_us())
            return b""
        return self.uart.get_written_data()

    def _make_pass(self, now_us: int) -> None:
        self._note_program_time(self._clock.now_us() - self._lead_us, self._make_passes)
        at_us = self._clock.now_us() - self._lead_us
        if at_us > max(now_us, self._busy_until_us) + _LONGEST_PASS_US:
            self._call_it(now_us)
        else:
            self.due_us = at_us + max(PASS_US, self.module.idle_us())

    def _make_passes(self) -> None:
        module, sent_us = self.module, self.uart.sent_from_us
        module.make_pass()
        if self.uart.sent_from_us != sent_us:
            module.make_pass()  # It is deaf until it has let go of the line,
        if module.service is None:
            module.make_pass()  # and from a reset until its start.

    def _note_program_time(self, from_us: int, action: "Callable[[], None]") -> None:
        """The master waits for what a program spends, as it would for a board."""
        before_us = self.module.user_code.spent_us
        action()
        if spent_us := self.module.user_code.spent_us - before_us:
            self._busy_until_us = max(from_us, self._busy_until_us) + spent_us

    def _sleep_to(self, at_us: int) -> None:
        self._clock.sleep_us(max(0, at_us + self._lead_us - self._clock.now_us()))

    def _call_it(self, now_us: int) -> None:
        """Take the module's present time for `now_us`, so that nobody waits for what it spent."""
        self.due_us = max(now_us, self._busy_until_us)
        self._lead_us = self._clock.now_us() - self.due_us
