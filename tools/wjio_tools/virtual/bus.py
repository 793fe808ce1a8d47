"""Serial modules on one line: the engine of `wjio sim`.

It has no clock and does no I/O. Each call says what time it is, and takes and returns plain data.
"""

from binascii import hexlify, unhexlify

from wjio_tools.virtual.faults import set_fault
from wjio_tools.virtual.paced_module import PacedModule
from wjio_tools.virtual.remote import answer_call
from wjio_tools.virtual.signals import make_waveform

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_HOST_PASS_US = 50  # about three times a pass's cost, so that no load can use up the host
_IDLE_STEP_US = 50_000  # while no reply can be due, work is done in batches
_SHORTEST_STEP_US = 500
_ALERT_AFTER_REQUEST_US = 100_000  # the longest reply gap, behind a command without CR
_ALERT_AFTER_REPLY_US = 10_000  # for a request that came right behind another


class Bus:
    """`chosen` lists modules by index. A framing is a text such as "9600 8N1"."""

    def __init__(self) -> None:
        self.modules: list[PacedModule] = []
        self._echoes = False
        self._alert_until_us = 0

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

    def set_input(self, now_us: int, chosen: "list[int]", name: str, signal: "list[Any]") -> None:
        waveform = make_waveform(signal)
        for module in self._at(now_us, chosen):
            module.set_input(now_us, name, waveform)
            if name.startswith("ai"):
                module.remeasure(now_us)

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
        heard, replies, due_us = unhexlify(heard_hex), b"", now_us + _IDLE_STEP_US
        for module in self.modules:
            if heard or module.due_us <= now_us:
                module.run_to(now_us)
            if heard and (framings is None or module.uart.framing in framings):
                module.hear(now_us, heard)
                module.run_to(now_us)
            replies += module.take_reply(now_us)
            due_us = min(due_us, module.due_us)
        if heard or replies:
            alert_us = _ALERT_AFTER_REQUEST_US if heard else _ALERT_AFTER_REPLY_US
            self._alert_until_us = now_us + alert_us
        if now_us >= self._alert_until_us:
            due_us = now_us + _IDLE_STEP_US
        sent = heard + replies if self._echoes else replies
        due_us = max(due_us, now_us + _SHORTEST_STEP_US)
        return [hexlify(sent).decode(), due_us, self.modules[0].uart.framing]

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
