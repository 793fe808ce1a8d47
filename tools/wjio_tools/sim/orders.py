"""From a console line, an `--input` or a `--fault` to calls of the engine."""

import json
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from os.path import expanduser
from pathlib import Path
from typing import Any, NamedTuple

from wjio_tools.errors import UserError, suggest
from wjio_tools.sim.console import note
from wjio_tools.sim.engine import Engine
from wjio_tools.sim.modules import Module, choose, having
from wjio_tools.sim.replay import read_replay
from wjio_tools.sim.signal_text import parse_number, parse_signal
from wjio_tools.virtual.faults import CHIP_STATES

_LINE_FAULTS = ("noise", "echo")
_STATES = {"echo": ("on", "off"), "i2c": ("ok", "held")}
_SWITCH_WORDS = {"1": "on", "0": "off"}
_COMMANDS = {"power-cycle": "power_cycle", "outputs": "outputs"}


class Order(NamedTuple):
    """The engine's method gets the time, the modules' indices, and `arguments`."""

    method: str
    chosen: list[int]
    arguments: tuple[Any, ...] = ()


class Orders:
    """Without a prefix, an order is for every module that has the name; `outputs` for the first."""

    def __init__(self, modules: Sequence[Module]) -> None:
        self._modules = modules
        self._limits = [module.input_limits() for module in modules]
        self._chips = [module.chips() for module in modules]
        self._inputs = [[*limits, "csv"] for limits in self._limits]
        self._faults = [
            [*(_LINE_FAULTS if "uart" in module.config else ()), "i2c", *module.chips()]
            for module in modules
        ]

    def parse_line(self, line: str) -> list[Order]:
        chosen, text = choose(line, len(self._modules))
        if not text or text.startswith("#"):
            return []
        if method := _COMMANDS.get(text.lower()):
            return [Order(method, chosen[:1] if method == "outputs" else chosen)]
        if "=" not in text:
            cure = suggest(text, [*_COMMANDS, "NAME=VALUE"])
            raise UserError(f"{text[:40]!r} is no command; {cure}")
        return self.parse_assignment(line)

    def parse_assignment(self, assignment: str) -> list[Order]:
        chosen, text = choose(assignment, len(self._modules))
        name, _, value = (part.strip() for part in text.partition("="))
        names = [inputs + faults for inputs, faults in zip(self._inputs, self._faults, strict=True)]
        chosen, name = having(name, "input or fault", chosen, names), name.lower()
        if not value or "\0" in value:
            raise UserError(f"{name} has no value; write {name}=VALUE")
        if name == "csv":
            # Unlike Path's, this leaves the ~ of an unknown user alone.
            return self._replay(Path(expanduser(value.strip("'\""))), chosen)  # noqa: PTH111
        if name in self._inputs[chosen[0]]:
            by_limits = _grouped((self._limits[index][name], index) for index in chosen)
            return [
                Order("set_input", group, (name, parse_signal(name, value, limits)))
                for limits, group in by_limits.items()
            ]
        if name == "echo" and text != assignment.strip():
            raise UserError("echo is a fault of the whole line; leave out the prefix")
        state = _parse_fault(name, value.lower())
        by_target = _grouped((self._chips[index].get(name, name), index) for index in chosen)
        return [Order("set_fault", group, (target, state)) for target, group in by_target.items()]

    def obey(self, lines: Iterable[str], engine: Engine, now_us: Callable[[], int]) -> None:
        """Carry out console lines. A bad one gets a note."""
        for line in lines:
            try:
                orders = self.parse_line(line)
            except UserError as error:
                note(str(error))
            else:
                self.carry_out(orders, engine, now_us())

    def carry_out(self, orders: Iterable[Order], engine: Engine, now_us: int) -> None:
        for method, chosen, arguments in orders:
            result = engine.call(method, now_us, chosen, *arguments)
            if method == "outputs":
                print(_meter_line(result[0], self._modules[chosen[0]]), flush=True)

    def _replay(self, path: Path, chosen: list[int]) -> list[Order]:
        replay = read_replay(path)
        orders, ignored = [], list(replay.ignored)
        for heading, signal in sorted(replay.signals.items(), key=lambda item: ":" in item[0]):
            number, _, name = heading.rpartition(":")
            meant = [index for index in chosen if not number or index + 1 == int(number)]
            if group := [index for index in meant if name in self._limits[index]]:
                orders.append(Order("set_input", group, (name, signal)))
            else:
                ignored.append(heading)
        if not orders:
            inputs = ", ".join(self._limits[chosen[0]])
            raise UserError(f"{path} has no column for these modules; name one of {inputs}")
        if ignored:
            note(f"{path}: columns that name no input are left out: {', '.join(ignored)}")
        return orders


def _grouped(pairs: Iterable[tuple[Any, int]]) -> dict[Any, list[int]]:
    groups = defaultdict(list)
    for key, index in pairs:
        groups[key].append(index)
    return groups


def _parse_fault(name: str, text: str) -> str | float:
    if name == "noise":
        number = 0 if text == "off" else parse_number(text.removesuffix("%"))
        share = -1 if number is None else number / (100 if text.endswith("%") else 1)
        if not 0 <= share <= 1:
            raise UserError(f"noise cannot be {text!r}; give the share of damaged bytes, as in 1%")
        return share
    states = _STATES.get(name) or tuple(CHIP_STATES[name[:3]])
    if (state := _SWITCH_WORDS.get(text, text)) not in states:
        raise UserError(f"{name} cannot be {text!r}; {suggest(text, states)}")
    return state


def _meter_line(outputs: dict[str, list[Any]], module: Module) -> str:
    readings: list[float | None] = []
    for value, wiring in zip(outputs["ao"], module.circuit["ao"], strict=True):
        if wiring:
            decimals = max(3, 3 - math.floor(math.log10(wiring["full_scale"])))
            readings.append(round(value, decimals) + 0.0)  # never -0.0
        else:
            readings.append(None)
    return json.dumps({"do": outputs["do"], "ao": readings})
