"""Reads a module's signals again and again, through dropouts of the module and of its port."""

import signal
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import datetime
from threading import current_thread, main_thread
from typing import Annotated

import typer

from wjio_tools.bench.access import Reading
from wjio_tools.bench.connection import open_module
from wjio_tools.bench.module import Module
from wjio_tools.bench.target import Target
from wjio_tools.errors import UserError

IntervalOption = Annotated[
    float,
    typer.Option("--interval", metavar="SECONDS", min=0, max=86400, help="Between reads."),
]
CountOption = Annotated[
    int | None, typer.Option("--count", min=1, help="Stop after this many reads, not at Ctrl-C.")
]
_SHORTEST_RETRY_S = 0.2


@dataclass(frozen=True)
class Sample:
    time: datetime
    readings: dict[str, Reading]  # empty in a dropout
    problem: str = ""


class Poller:
    """The first connection must succeed. Whatever answers after a dropout must be the same part."""

    def __init__(self, target: Target) -> None:
        with ExitStack() as stack:
            module = stack.enter_context(open_module(target))
            module.require_range()
            self._stack = stack.pop_all()
        self.model, self.title = module.model, str(module)
        self._module: Module | None = module
        self._target = replace(target, module=module.model.part, address=target.bus_address)

    def close(self) -> None:
        self._module = None
        self._stack.close()

    def samples(self, interval_s: float) -> Iterator[Sample]:
        due_s = time.monotonic()
        while True:
            yield (sample := self._sample())
            # Reads that are missed are not made up for.
            pause_s = max(interval_s, _SHORTEST_RETRY_S) if sample.problem else interval_s
            now_s = time.monotonic()
            due_s = max(due_s + pause_s, now_s)
            time.sleep(due_s - now_s)

    def _sample(self) -> Sample:
        readings, problem = {}, ""
        try:
            self._module = self._module or self._stack.enter_context(open_module(self._target))
            readings = self._module.signals.read_signals()
        except UserError as error:
            self.close()
            problem = str(error).partition(";")[0]
        return Sample(datetime.now().astimezone(), readings, problem)


@contextmanager
def until_interrupted() -> Iterator[None]:
    """Take Ctrl-C and SIGTERM as the normal way to end."""
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        if current_thread() is main_thread():
            previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
            stack.callback(signal.signal, signal.SIGTERM, previous)
        yield
