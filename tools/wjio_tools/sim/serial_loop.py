"""Joins a line and the console to the engine of the serial models, in real time."""

import select
import time

from wjio_tools.sim.console import Console, note
from wjio_tools.sim.engine import Engine
from wjio_tools.sim.lines.line import Line
from wjio_tools.sim.orders import Orders


class SerialLoop:
    """Time counts from its making."""

    def __init__(self, engine: Engine, line: Line, orders: Orders) -> None:
        self._engine = engine
        self._line = line
        self._orders = orders
        self._console = Console()
        self._start_ns = time.perf_counter_ns()
        self._checked: tuple[list[str], str] | None = None

    def run(self) -> None:
        due_us = 0
        while True:
            sources = self._console.sources + self._line.sources()
            ready = select.select(sources, [], [], max(0, due_us - self._now_us()) / 1e6)[0]
            # The console comes first: a script sets an input, then asks for it.
            if set(self._console.sources) & set(ready):
                self._orders.obey(self._console.read_lines(), self._engine, self._now_us)
            due_us = self._step(self._line.read(ready))

    def _step(self, heard: bytes) -> int:
        framings = self._line.framings() if heard else None
        sent_hex, due_us, framing = self._engine.call("step", self._now_us(), heard.hex(), framings)
        if sent_hex:
            self._line.write(bytes.fromhex(sent_hex))
        self._line.follow(framing)
        if framings and (framings, framing) != self._checked:
            self._checked = (framings, framing)
            self._explain_silence(framings)
        return int(due_us)

    def _explain_silence(self, framings: list[str]) -> None:
        in_use = dict.fromkeys(self._engine.call("framings"))
        if in_use.keys().isdisjoint(framings):
            note(f"no module hears the client at {framings[0]}; set it to {' or '.join(in_use)}")

    def _now_us(self) -> int:
        return (time.perf_counter_ns() - self._start_ns) // 1000
