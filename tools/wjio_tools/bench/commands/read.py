"""`wjio read`."""

import math
from fnmatch import fnmatchcase
from typing import Annotated

import typer

from wjio.protocol.fields import Stored
from wjio_tools.bench.access import Reading
from wjio_tools.bench.connection import open_module
from wjio_tools.bench.module import Module
from wjio_tools.bench.printing import JsonOption, print_columns, print_json
from wjio_tools.bench.target import Target, with_target
from wjio_tools.bench.values import shown_settings
from wjio_tools.catalog.points import Point, register_points
from wjio_tools.catalog.signals import Scale, has_ranged_outputs, signal_scales
from wjio_tools.errors import UserError, suggest


@with_target
def read(
    target: Target,
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME]...", help="ai0, di, 'ai*_flags', status. All terminals."),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Read inputs, outputs and diagnostics, in real units."""
    with open_module(target) as module:
        points = _choose(module, [name.lower() for name in names or []])
        is_ranged = has_ranged_outputs(module.model)
        if any(each.scale and (is_ranged or each.name.startswith("ai")) for each in points):
            module.require_range()
        readings = _read(module, [point.name for point in points])
        scales = {name: each.scale for name, each in register_points(module.model).items()}
    if as_json:
        print_json({name: _as_json(each, scales[name]) for name, each in readings.items()})
    else:
        print_columns(
            (name, _as_text(each, scales[name]), each.note) for name, each in readings.items()
        )


def _choose(module: Module, names: list[str]) -> list[Point]:
    model = module.model
    points = {
        name: point
        for name, point in register_points(model).items()
        if point.field.readable and not isinstance(point.field, Stored)
    }
    chosen = []
    for name in names or signal_scales(model):
        found = [
            each
            for each in points.values()
            if fnmatchcase(each.name, name) or each.field.name == name
        ]
        if name in shown_settings(model):
            raise UserError(f"{name} is a setting; see it with `wjio config {name}`")
        if not found:
            fields = dict.fromkeys(each.field.name for each in points.values())
            raise UserError(f"{model.name} has no {name!r}; {suggest(name, fields)}")
        chosen += found
    return chosen


def _read(module: Module, names: list[str]) -> dict[str, Reading]:
    modbus = module.modbus
    others = [name for name in names if name not in signal_scales(module.model)]
    for name in others:
        if not modbus:
            raise UserError(f"{name} is a register, and this module is set to ASCII; leave it out")
        if name not in modbus.points:
            raise UserError(f"an original {module.model.name} has no {name}; leave it out")
    signals = module.signals.read_signals()
    readings = signals | (modbus.read_points(others) if modbus else {})
    for name in others:  # The other forms of a closed input read 0 too.
        channel = signals.get(name.partition("_")[0])
        if channel and channel.value is None and not name.endswith("_flags"):
            readings[name] = channel
    return {name: readings[name] for name in names}


def _number(reading: Reading, scale: Scale | None) -> float | None:
    if reading.value is None or not math.isfinite(reading.value):
        return None
    if scale:
        return float(scale.number(reading.value))
    return reading.value if isinstance(reading.value, int) else float(f"{reading.value:.7g}")


def _as_text(reading: Reading, scale: Scale | None) -> str:
    if (number := _number(reading, scale)) is None:
        return "-"
    return scale.text(number) if scale else str(number)


def _as_json(reading: Reading, scale: Scale | None) -> dict[str, object]:
    unit = scale.unit if scale else ""
    return {"value": _number(reading, scale), "unit": unit, "note": reading.note}
