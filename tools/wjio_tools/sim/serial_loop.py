"""Joins a line to the engine of the serial models, in real time."""

import select
import time
from collections import defaultdict

from wjio_tools.sim.console import note
from wjio_tools.sim.engine import Engine
from wjio_tools.sim.lines.line import Line
from wjio_tools.sim.loop import Loop
from wjio_tools.sim.orders import Orders

_ADDRESS_CHECK_US = 1_000_000
_MOST_HINTS_A_MINUTE = 4  # a scan tries dozens of framings


class SerialLoop(Loop):
    """Time counts from its making."""

    def __init__(self, engine: Engine, line: Line, orders: Orders) -> None:
        super().__init__(engine, orders)
        self.line = line
        self._start_ns = time.perf_counter_ns()
        self._due_us = self._address_check_us = 0
        self._checked: tuple[list[str], str] | None = None
        self._hinted_us: list[int] = []
        self._sharers: list[tuple[int, list[int]]] = []
        self._warn_of_shared_addresses()

    def now_us(self) -> int:
        return (time.perf_counter_ns() - self._start_ns) // 1000

    def wait(self, more_sources: list[int]) -> list[int]:
        timeout_s = max(0, self._due_us - self.now_us()) / 1e6
        return select.select(more_sources + self.line.sources(), [], [], timeout_s)[0]

    def serve(self, ready: list[int]) -> None:
        self._step(self.line.read(ready))
        if self.line.has_waiting_client() and self.engine.call("is_free"):
            self._step(self.line.pass_turn())
        if self.now_us() > self._address_check_us:
            self._warn_of_shared_addresses()

    def _step(self, heard: bytes) -> None:
        framings = self.line.framings() if heard else None
        sent_hex, self._due_us, framing = self.engine.call(
            "step", self.now_us(), heard.hex(), framings
        )
        if sent_hex:
            self.line.write(bytes.fromhex(sent_hex))
        self.line.follow(framing)
        if framings and (framings, framing) != self._checked:
            self._checked = (framings, framing)
            self._explain_silence(framings)

    def _explain_silence(self, framings: list[str]) -> None:
        in_use = dict.fromkeys(self.engine.call("framings"))
        self._hinted_us = [at_us for at_us in self._hinted_us if self.now_us() - at_us < 60e6]
        if in_use.keys().isdisjoint(framings) and len(self._hinted_us) < _MOST_HINTS_A_MINUTE:
            self._hinted_us.append(self.now_us())
            note(f"no module hears the client at {framings[0]}; set it to {' or '.join(in_use)}")

    def _warn_of_shared_addresses(self) -> None:
        """It is no error: a user may want to see what a master makes of it."""
        self._address_check_us = self.now_us() + _ADDRESS_CHECK_US
        addresses, framings = self.engine.call("addresses"), self.engine.call("framings")
        users, all_hear = defaultdict(list), self.line.framings() is None
        for number, (address, framing) in enumerate(zip(addresses, framings, strict=True), 1):
            users[address, all_hear or framing].append(number)
        sharers = [(address, numbers) for (address, _), numbers in users.items() if numbers[1:]]
        for address, numbers in sharers:
            if (address, numbers) not in self._sharers:
                note(
                    f"modules {' and '.join(map(str, numbers))} share address {address}, so their "
                    "replies will collide; give each its own, as in WJ30-A4@2"
                )
        self._sharers = sharers
