"""From a console line, an `--input` or a `--fault` to calls of the engine."""

import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from os.path import expanduser
from pathlib import Path
from typing import Any, NamedTuple

from wjio_tools.catalog.signals import range_scale
from wjio_tools.errors import UserError, suggest
from wjio_tools.sim.console import note
from wjio_tools.sim.console_help import console_help
from wjio_tools.sim.engine import Engine
from wjio_tools.sim.modules import Module, choose, having
from wjio_tools.sim.readings import Outputs, shown_inputs, shown_outputs
from wjio_tools.sim.replay import read_replay
from wjio_tools.sim.replay_time import DateOrder
from wjio_tools.sim.signal_text import parse_number, parse_signal
from wjio_tools.virtual.faults import CHIP_STATES

_LINE_FAULTS = ("noise", "echo")
_STATES = {"echo": ("on", "off"), "i2c": ("ok", "held")}
_SWITCH_WORDS = {"1": "on", "true": "on", "0": "off", "false": "off"}
_COMMANDS = ("power-cycle", "outputs", "inputs", "help", "quit")
_OTHER_SPELLINGS = {"?": "help", "exit": "quit"}
_DATE_ORDER = re.compile(r"(?:--)?date[-_]order[ =]+(.*)")
_SUSPECT_OVER_RANGE = 1.5


class Order(NamedTuple):
    """The engine's method gets the time, the modules' indices, and `arguments`."""

    method: str
    chosen: list[int]
    arguments: tuple[Any, ...] = ()


class Orders:
    """Without a prefix, an order is for every module that has the name; a query for the first."""

    def __init__(self, modules: Sequence[Module], date_order: DateOrder | None = None) -> None:
        self._modules = modules
        self._date_order = date_order
        self._limits = [module.input_limits() for module in modules]
        self._chips = [module.chips() for module in modules]
        self._inputs = [[*limits, "csv"] for limits in self._limits]
        self._faults = [
            [*(_LINE_FAULTS if "uart" in module.config else ()), "i2c", *module.chips()]
            for module in modules
        ]

    def choose(self, prefix: str) -> list[int]:
        """Return the indices of the modules that `2:` picks, or that no prefix does."""
        return choose(prefix, len(self._modules))[0]

    def parse_line(self, line: str) -> list[Order]:
        chosen, text = choose(line, len(self._modules))
        if not text or text.startswith("#"):
            return []
        if (command := _OTHER_SPELLINGS.get(text.lower(), text.lower())) in _COMMANDS:
            is_for_all = command == "power-cycle"
            return [Order(command.replace("-", "_"), chosen if is_for_all else chosen[:1])]
        if found := _DATE_ORDER.fullmatch(text.lower()):
            if found[1] not in list(DateOrder):
                raise UserError(f"date-order cannot be {found[1]!r}; use dmy, mdy or ymd")
            self._date_order = DateOrder(found[1])
            return []
        if "=" not in text:
            cure = suggest(text, [*_COMMANDS, "NAME=VALUE"])
            raise UserError(f"{text[:40]!r} is no command; {cure}")
        return self.parse_assignment(line)

    def parse_assignment(self, assignment: str) -> list[Order]:
        chosen, text = choose(assignment, len(self._modules))
        name, _, value = (part.strip() for part in text.partition("="))
        self._refuse_written(name.lower(), chosen)
        names = [inputs + faults for inputs, faults in zip(self._inputs, self._faults, strict=True)]
        chosen, name = having(name, "input or fault", chosen, names), name.lower()
        if not value or "\0" in value:
            raise UserError(f"{name} has no value; write {name}=VALUE")
        if name == "csv":
            # Unlike Path's, this leaves the ~ of an unknown user alone.
            return self.replay(Path(expanduser(value.strip("'\""))), chosen)  # noqa: PTH111
        if name in self._inputs[chosen[0]]:
            return [
                Order("set_input", group, (name, self._parse_signal(name, value, group[0])))
                for group in self._by_part(chosen)
            ]
        if name == "echo" and text != assignment.strip():
            raise UserError("echo is a fault of the whole line; leave out the prefix")
        state = _parse_fault(name, value.lower())
        by_target = _grouped((self._chips[index].get(name, name), index) for index in chosen)
        return [Order("set_fault", group, (target, state)) for target, group in by_target.items()]

    def replay(
        self, path: Path, chosen: list[int], date_order: DateOrder | None = None
    ) -> list[Order]:
        replay = read_replay(path, date_order or self._date_order)
        loads, orders, ignored = [], [], list(replay.ignored)
        # A column for one module comes last, so it wins over one for all.
        for heading in sorted(replay.signals, key=lambda heading: not heading.isalnum()):
            name, meant = self._meant_by(heading, chosen)
            if not (groups := self._by_part(i for i in meant if name in self._limits[i])):
                ignored.append(heading)
            try:
                self._refuse_written(name, meant)
                for group in groups:
                    kind, times_s, levels, period_s = replay.signals[heading]
                    unit = self._modules[group[0]].input_unit(name)
                    size = unit.size_of(heading, replay.units[heading]) if unit else 1
                    signal = [kind, times_s, [level * size for level in levels], period_s]
                    loads.append(Order("load_signal", group, (signal,)))
                    orders.append(Order("set_input", group, (name, ["loaded"])))
            except UserError as error:
                raise UserError(f"{path}: {error}") from error
        if not orders:
            inputs = ", ".join(self._limits[chosen[0]])
            raise UserError(f"{path} has no column for these modules; name one of {inputs}")
        if ignored:
            note(f"{path}: columns that name no input are left out: {', '.join(ignored)}")
        return loads + orders

    def obey(self, lines: Iterable[str], engine: Engine, now_us: Callable[[], int]) -> None:
        """Carry out console lines. A bad one gets a note."""
        for line in lines:
            try:
                orders = self.parse_line(line)
            except UserError as error:
                note(str(error))
            else:
                self.carry_out_now(orders, engine, now_us)

    def carry_out_now(
        self, orders: Iterable[Order], engine: Engine, now_us: Callable[[], int]
    ) -> None:
        """Signals start together, once all are loaded."""
        for _, batch in groupby(orders, key=lambda order: order.method):
            self.carry_out(batch, engine, now_us())

    def carry_out(self, orders: Iterable[Order], engine: Engine, now_us: int) -> None:
        for method, chosen, arguments in orders:
            first = chosen[0]
            if method == "quit":
                raise KeyboardInterrupt  # It ends as Ctrl-C does.
            if method == "help":
                faults, count = self._faults[first], len(self._modules)
                print(console_help(self._modules[first], faults, count), flush=True)
            elif method in ("inputs", "outputs"):
                print(json.dumps(getattr(self, method)(engine, now_us, first)), flush=True)
            else:
                engine.call(method, now_us, chosen, *arguments)

    def outputs(self, engine: Engine, now_us: int, index: int) -> Outputs:
        return shown_outputs(engine.call("outputs", now_us, [index])[0], self._modules[index])

    def inputs(self, engine: Engine, now_us: int, index: int) -> dict[str, float]:
        return shown_inputs(engine.call("inputs", now_us, [index])[0], self._modules[index])

    def _parse_signal(self, name: str, text: str, index: int) -> list[Any]:
        module, limits = self._modules[index], self._limits[index][name]
        unit, shown_unit = module.input_unit(name), range_scale(module.part.model).unit
        number = parse_number(text) or 0
        if unit and unit.name != shown_unit and abs(number) > limits[1] * _SUSPECT_OVER_RANGE:
            note(
                f"{name}={text} is {text} {unit.name}, far beyond the range of a {unit.part}; "
                f"did you mean {text}{shown_unit}?"
            )
        return parse_signal(name, text, limits, unit)

    def _meant_by(self, heading: str, chosen: list[int]) -> tuple[str, list[int]]:
        """`2:ai0` is for the second module, and `ai0@5` for the one that is listed at address 5."""
        number, _, name = heading.rpartition(":")
        name, _, address = name.partition("@")
        return name, [
            index
            for index in chosen
            if (not number or index + 1 == int(number))
            and (not address or self._modules[index].first_address() == int(address))
        ]

    def _refuse_written(self, name: str, chosen: list[int]) -> None:
        if any(name in self._modules[index].written_inputs() for index in chosen):
            raise UserError(
                f"the board file declares {name} as written, so it has no terminal to set; "
                f"give it a value from a program, or with `wjio write {name}=VALUE`"
            )

    def _by_part(self, indices: Iterable[int]) -> list[list[int]]:
        return list(_grouped((self._modules[at].part.model.part, at) for at in indices).values())


def _grouped(pairs: Iterable[tuple[Any, int]]) -> dict[Any, list[int]]:
    groups = defaultdict(list)
    for key, index in pairs:
        groups[key].append(index)
    return groups


def _parse_fault(name: str, text: str) -> str | float:
    if name == "noise":
        number = 0 if text in ("off", "false") else parse_number(text.removesuffix("%"))
        share = -1 if number is None else number / (100 if text.endswith("%") else 1)
        if not 0 <= share <= 1:
            raise UserError(f"noise cannot be {text!r}; give the share of damaged bytes, as in 1%")
        return share
    states = _STATES.get(name) or tuple(CHIP_STATES[name[:3]])
    if (state := _SWITCH_WORDS.get(text, text)) not in states:
        raise UserError(f"{name} cannot be {text!r}; {suggest(text, states)}")
    return state
