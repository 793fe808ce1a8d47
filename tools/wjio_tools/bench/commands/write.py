"""`wjio write`."""

from typing import Annotated

import typer

from wjio.module.settings import Setting
from wjio_tools.bench.connection import open_module
from wjio_tools.bench.module import Module
from wjio_tools.bench.printing import JsonOption, note, print_columns, print_json
from wjio_tools.bench.target import Target, with_target
from wjio_tools.bench.values import parse_signal, shown_settings, split_assignments
from wjio_tools.bench.wire.link import WireError
from wjio_tools.catalog.points import register_points
from wjio_tools.catalog.signals import has_ranged_outputs, signal_scales
from wjio_tools.errors import UserError, suggest
from wjio_tools.setting_text import parse_value

_HIGHEST = {"do": 1, "safe_state": 0, "di_pulses": 0xFFFFFFFF}  # by field; `ao` has a scale


@with_target
def write(
    target: Target,
    assignments: Annotated[
        list[str], typer.Argument(metavar="NAME=VALUE...", help="do0=on, or ao0=2.5 in V or mA.")
    ],
    as_json: JsonOption = False,
) -> None:
    """Set outputs, in the order given. Nothing is set unless all of them can be."""
    texts = split_assignments(assignments)
    with open_module(target) as module:
        if has_ranged_outputs(module.model):
            module.require_range(may_guess=False)
        values = {name: _parse(module, name, text) for name, text in texts.items()}
        _check_outputs(module, values)
        _write_all(module, values)
        if module.station.has_own_block:
            _warn_of_safe_timeout(module)
    scales = signal_scales(module.model)
    if as_json:
        print_json(values)
    else:
        print_columns(
            (name, scale.text(value) if (scale := scales.get(name)) else str(value))
            for name, value in values.items()
        )


def _parse(module: Module, name: str, text: str) -> float:
    model = module.model
    points = {
        name: point
        for name, point in register_points(model).items()
        if point.field.name in (*_HIGHEST, "ao")
    }
    if name in shown_settings(model):
        raise UserError(f"{name} is a setting; change it with `wjio config`")
    if not (point := points.get(name)):
        cure = suggest(name, points) if points else "it has only inputs"
        raise UserError(f"{model.name} has no output {name!r}; {cure}")
    if name not in signal_scales(model) and not module.station.has_own_block:
        raise UserError(f"only a wjio module has {name}, over Modbus; leave it out")
    if point.scale:
        return parse_signal(name, text, point.scale)
    return int(parse_value(Setting(name, 0, 0, _HIGHEST[point.field.name]), text))


def _check_outputs(module: Module, values: dict[str, float]) -> None:
    if not module.modbus and module.ascii and not module.ascii.can_set_outputs():
        raise UserError("its ASCII commands set no outputs; set its work mode to Modbus TCP")
    for name, reading in module.signals.read_signals().items():
        if name in values and reading.value is None:
            raise UserError(f"{name} cannot be set ({reading.note}), so nothing was; check its DAC")


def _write_all(module: Module, values: dict[str, float]) -> None:
    done: list[str] = []
    for name, value in values.items():
        try:
            module.signals.write_point(name, value)
        except WireError as error:
            before = f"{', '.join(done)} had been set" if done else "nothing else was set"
            raise UserError(f"{name} may not be set, and {before}: {error}") from error
        done.append(name)


def _warn_of_safe_timeout(module: Module) -> None:
    if timeout_ms := module.read_settings(["safe_timeout_ms"]).get("safe_timeout_ms"):
        note(f"outputs take their power-on values after {timeout_ms} ms without a master")
