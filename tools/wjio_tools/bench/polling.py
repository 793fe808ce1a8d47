"""Reads modules again and again, through dropouts of a module and of its port."""

import re
import signal
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import datetime
from threading import current_thread, main_thread
from typing import Annotated

import typer

from wjio_tools.bench.access import Reading
from wjio_tools.bench.connection import open_module
from wjio_tools.bench.module import Module
from wjio_tools.bench.reading import choose, read_chosen, user_values
from wjio_tools.bench.target import Target
from wjio_tools.errors import UserError

NamesArgument = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[NAME]...",
        help="What to read, such as ai0, di, or ai0@5 for address 5. Default: all terminals.",
    ),
]
IntervalOption = Annotated[
    float,
    typer.Option("--interval", metavar="SECONDS", min=0, max=86400, help="Time between reads."),
]
CountOption = Annotated[
    int | None,
    typer.Option("--count", metavar="N", min=1, help="Stop after this many reads, not at Ctrl-C."),
]
_SHORTEST_RETRY_S = 0.2
_SHARED_RETRY_S = 10  # Looking for a lost module holds up the others on its bus.


@dataclass(frozen=True)
class Sample:
    time: datetime
    readings: dict[str, Reading]  # empty in a dropout
    problem: str = ""


class Poller:
    """The first connection must succeed. Whatever answers after a dropout must be the same part."""

    def __init__(self, target: Target, names: Sequence[str] = ()) -> None:
        with ExitStack() as stack:
            module = stack.enter_context(open_module(target))
            self.scales = choose(module, names)
            self.user_values = [] if names else user_values(module)
            self.scales |= dict.fromkeys(self.user_values)
            self._stack = stack.pop_all()
        self.model, self.title, self.address = module.model, str(module), target.bus_address
        self.guess = module.model.part if module.is_range_guessed else ""
        self.problem = ""  # of the latest sample
        self._module: Module | None = module
        part = module.model.part if module.knows_range else None
        self._target = replace(target, module=part, address=self.address)
        self._failed_s = 0.0

    def close(self) -> None:
        self._module = None
        self._stack.close()

    def samples(self, interval_s: float) -> Iterator[Sample]:
        return (each for (each,) in poll_together([self], interval_s))

    def sample(self, retry_after_s: float = 0) -> Sample:
        readings: dict[str, Reading] = {}
        if self._module or time.monotonic() >= self._failed_s + retry_after_s:
            try:
                self._module = self._module or self._reopen()
                readings, self.problem = read_chosen(self._module, self.scales), ""
            except UserError as error:
                self.close()
                self.problem, self._failed_s = str(error).partition(";")[0], time.monotonic()
        return Sample(datetime.now().astimezone(), readings, self.problem)

    def _reopen(self) -> Module:
        module = self._stack.enter_context(open_module(self._target))
        if module.model.name != self.model.name:
            raise UserError(f"a {module.model.name} answers in place of the {self.model.name}")
        choose(module, self.scales)
        return module


@contextmanager
def open_pollers(targets: Sequence[Target], names: Sequence[str]) -> Iterator[list[Poller]]:
    """A name such as ai0@5 is for one address. One that no target has is added to them."""
    shared, by_address = _sort_by_address(names)
    chosen, first = {each.bus_address: each for each in targets}, targets[0]
    if by_address and not shared and first.address is None:
        chosen = {}
    part = first.module if first.part and first.part.address is None else None
    chosen |= {n: replace(first, address=n, module=part) for n in by_address if n not in chosen}
    with ExitStack() as stack:
        pollers: list[Poller] = []
        for address, target in chosen.items():
            pollers.append(Poller(target, shared + by_address.get(address, [])))
            stack.callback(pollers[-1].close)
        yield pollers


def _sort_by_address(names: Sequence[str]) -> tuple[list[str], dict[int, list[str]]]:
    """Return the names that are for every module, and those for one."""
    by_address: dict[int, list[str]] = {}
    for name in (each for each in names if "@" in each):
        match = re.fullmatch("(.+)@([0-9]{1,3})", name)
        if not match or int(match[2]) > 0xFF:
            raise UserError(f"{name!r} needs an address from 0 to 255, as in ai0@5")
        by_address.setdefault(int(match[2]), []).append(match[1])
    return [each for each in names if "@" not in each], by_address


def poll_together(pollers: Sequence[Poller], interval_s: float) -> Iterator[list[Sample]]:
    """Yield a sample of each. Reads that are missed are not made up for."""
    due_s = time.monotonic()
    while True:
        is_any_there = any(not each.problem for each in pollers)
        # The lost ones go first, so that the values of one round are close in time.
        by_poller = {
            each: each.sample(_SHARED_RETRY_S if is_any_there else 0)
            for each in sorted(pollers, key=lambda each: not each.problem)
        }
        yield [by_poller[each] for each in pollers]
        are_all_lost = all(each.problem for each in pollers)
        pause_s = max(interval_s, _SHORTEST_RETRY_S) if are_all_lost else interval_s
        now_s = time.monotonic()
        due_s = max(due_s + pause_s, now_s)
        time.sleep(due_s - now_s)


@contextmanager
def until_interrupted() -> Iterator[None]:
    """Take Ctrl-C and SIGTERM as the normal way to end."""
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        if current_thread() is main_thread():
            previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
            stack.callback(signal.signal, signal.SIGTERM, previous)
        yield
