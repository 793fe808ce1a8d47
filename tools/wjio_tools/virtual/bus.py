"""Serial modules on one line: the engine of `wjio sim`.

It has no clock and does no I/O. Each call says what time it is, and takes and returns plain data.
"""

from binascii import hexlify, unhexlify

from wjio_tools.virtual.faults import set_fault
from wjio_tools.virtual.paced_module import PacedModule
from wjio_tools.virtual.remote import answer_call
from wjio_tools.virtual.signals import SignalStore
from wjio_tools.virtual.wire import Wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_HOST_PASS_US = 50  # about three times a pass's cost, so that no load can use up the host
_IDLE_STEP_US = 50_000  # while no reply can be due, work is done in batches
_SHORTEST_STEP_US = 500
_ALERT_AFTER_REQUEST_US = 100_000  # the longest reply gap, behind a command without CR
_ALERT_AFTER_REPLY_US = 10_000  # for a request that came right behind another
_UNANSWERED_US = 50_000  # a command without CR is taken after 30 ms
_LONGEST_TURN_US = 5_000_000  # longer than a program can keep its module busy


class Bus(SignalStore):
    """`chosen` lists modules by index. A framing is a text such as "9600 8N1"."""

    def __init__(self) -> None:
        super().__init__()
        self.modules: list[PacedModule] = []
        self._echoes = False
        self._wire = Wire()
        self._alert_until_us = 0
        self._is_contended = False  # a module has yet to answer
        self._is_answered = True
        self._now_us = self._heard_us = 0  # of the latest step, and of the latest bytes

    def fit(self, descriptions: "list[dict[str, Any]]") -> None:
        """Make the modules. They are off until `power_cycle`."""
        pass_us = _HOST_PASS_US * len(descriptions)
        self.modules = [PacedModule(description, pass_us) for description in descriptions]

    def addresses(self) -> "list[int]":
        return [module.address() for module in self.modules]

    def framings(self) -> "list[str]":
        return [module.uart.framing for module in self.modules]

    def power_cycle(self, now_us: int, chosen: "list[int]") -> None:
        for module in self._at(now_us, chosen):
            module.power_cycle(now_us)

    def outputs(self, now_us: int, chosen: "list[int]") -> "list[dict[str, list[Any]]]":
        return [module.board.outputs() for module in self._at(now_us, chosen)]

    def inputs(self, now_us: int, chosen: "list[int]") -> "list[dict[str, float]]":
        return [module.inputs(now_us) for module in self._at(now_us, chosen)]

    def set_input(self, now_us: int, chosen: "list[int]", name: str, signal: "list[Any]") -> None:
        waveform = self.waveform(signal)
        for module in self._at(now_us, chosen):
            module.set_input(now_us, name, waveform)

    def set_fault(self, now_us: int, chosen: "list[int]", name: "str | int", value: "Any") -> None:
        if name == "echo":
            self._echoes = value == "on"
            return
        for module in self._at(now_us, chosen):
            set_fault(module.board, name, value)
            module.remeasure(now_us)

    def step(self, now_us: int, heard_hex: str, framings: "list[str] | None") -> "list[Any]":
        """Run to `now_us`, when bytes came for the modules that use one of `framings`, or for all.

        Return what goes onto the line, in hex; when to call again; and the first module's framing.
        """
        heard, due_us = unhexlify(heard_hex), now_us + _IDLE_STEP_US
        started, self._is_contended = [], False
        for module in self.modules:
            if heard or module.due_us <= now_us:
                module.run_to(now_us)
            if heard and (framings is None or module.uart.framing in framings):
                module.hear(now_us, heard)
                module.run_to(now_us)
            if reply := module.take_reply(now_us):
                started.append((module.reply_start_us(), module.uart.character_us(), reply))
            self._is_contended |= module.owes_reply
            due_us = min(due_us, module.due_us)
        for start_us, character_us, reply in sorted(started):
            self._wire.send(start_us, character_us, reply)
        replies = self._wire.take(now_us, self._is_contended)
        self._note_traffic(now_us, heard, replies)
        if not self._wire.is_empty():
            due_us = min(due_us, self._wire.free_us)
        elif now_us >= self._alert_until_us and not self._is_contended:
            due_us = now_us + _IDLE_STEP_US
        sent = heard + replies if self._echoes else replies
        due_us = max(due_us, now_us + _SHORTEST_STEP_US)
        return [hexlify(sent).decode(), due_us, self.modules[0].uart.framing]

    def is_free(self) -> bool:
        """Return whether, at the latest step, all replies to what was heard had been given."""
        waited_us = self._now_us - self._heard_us
        if self._is_contended or not self._wire.is_empty():
            return waited_us >= _LONGEST_TURN_US
        return self._is_answered or waited_us >= _UNANSWERED_US

    def _note_traffic(self, now_us: int, heard: bytes, replies: bytes) -> None:
        self._now_us = now_us
        if heard:
            self._alert_until_us = now_us + _ALERT_AFTER_REQUEST_US
            self._heard_us, self._is_answered = now_us, False
        elif replies:
            self._alert_until_us = now_us + _ALERT_AFTER_REPLY_US
        self._is_answered |= bool(replies)

    def _at(self, now_us: int, chosen: "list[int]") -> "list[PacedModule]":
        modules = [self.modules[index] for index in chosen]
        for module in modules:
            if module.module.starts:
                module.run_to(now_us)
        return modules


def main() -> None:
    bus = Bus()
    while answer_call(bus):
        pass
