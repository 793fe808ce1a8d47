"""Sets outputs, written inputs and a program's registers by name."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from wjio.module.settings import Setting
from wjio_tools.bench.access import Reading
from wjio_tools.bench.access.by_ascii import ByAscii
from wjio_tools.bench.module import Module
from wjio_tools.bench.notes import warn
from wjio_tools.bench.wire.link import RejectedError, WireError
from wjio_tools.bench.wire.modbus import NO_SUCH_REGISTER
from wjio_tools.catalog.points import FULL_OUTPUT_CODE, register_points
from wjio_tools.catalog.signals import Scale, has_ranged_outputs, signal_scales
from wjio_tools.errors import UserError, suggest
from wjio_tools.quantity_text import parse_signal
from wjio_tools.setting_text import parse_value

_HIGHEST = {"do": 1, "safe_state": 0, "di_pulses": 0xFFFFFFFF, "clear_extremes": 0xFF}
"""By field. `ao` has a scale."""


@dataclass(frozen=True)
class _Write:
    value: float
    scale: Scale | None
    send: Callable[[], None]


def write_all(module: Module, texts: Mapping[str, str]) -> dict[str, Reading]:
    """Check every value, and then write them in order. Return them as they were understood."""
    if has_ranged_outputs(module.model):
        module.require_range(may_guess=False)
    writes = {name: _plan(module, name, text) for name, text in texts.items()}
    outputs = [name for name in writes if name in signal_scales(module.model) and name[1] == "o"]
    _check_outputs(module, outputs)
    done: list[str] = []
    for name, write in writes.items():
        try:
            write.send()
        except WireError as error:
            before = f"{', '.join(done)} had been set" if done else "nothing else was set"
            doubt = "was not set" if isinstance(error, RejectedError) else "may not be set"
            raise WireError(f"{name} {doubt}, and {before}: {error}") from error
        done.append(name)
    _read_back(module, {name: writes[name] for name in outputs})
    return {name: Reading(each.value, scale=each.scale) for name, each in writes.items()}


def warn_of_safe_timeout(module: Module) -> None:
    if module.station.has_own_block and (
        timeout_ms := module.read_settings(["safe_timeout_ms"]).get("safe_timeout_ms")
    ):
        warn(f"outputs take their power-on values after {timeout_ms} ms without a master")


def _plan(module: Module, name: str, text: str) -> _Write:
    model, terminals = module.model, signal_scales(module.model)
    points = {
        point.name: point
        for point in register_points(model).values()
        if point.field.name in (*_HIGHEST, "ao")
    }
    if point := points.get(name):
        if name not in terminals and not (module.modbus and name in module.modbus.points):
            raise UserError(f"this module has no {name}, which wjio adds; leave it out")
        scale = point.scale
        value = _parse(name, text, scale, _HIGHEST.get(point.field.name, 0))
        return _Write(value, scale, partial(module.signals.write_point, name, value))
    if name in terminals:
        value = _parse(name, text, terminals[name], 1)
        return _Write(value, terminals[name], _supplier(module, name, value))
    if name in module.program.registers:
        value = _parse(name, text, None, 0xFFFF)
        return _Write(value, None, partial(module.program.write_point, name, value))
    if name in module.shown:
        raise UserError(f"{name} is a setting; change it with `wjio config`, or configure()")
    known = [*points, *module.program.registers]
    cure = suggest(name, known) if known else "it has only inputs"
    raise UserError(f"{model.name} has no output {name!r}; {cure}")


def _parse(name: str, text: str, scale: Scale | None, highest: int) -> float:
    if scale:
        return parse_signal(name, text, scale)
    return int(parse_value(Setting(name, 0, 0, highest), text))


def _supplier(module: Module, name: str, value: float) -> Callable[[], None]:
    """Only the module knows which of its inputs the board file declares as written."""
    measured = (
        f"{name} is a measured input; only one that the board file calls written takes a value"
    )
    modbus = module.modbus
    if not modbus or not (point := modbus.points.get(f"{name}_written")):
        raise UserError(measured)
    word = round(value / point.factor) & 0xFFFF

    def supply() -> None:
        try:
            modbus.client.write(point.address, [word])
        except RejectedError as error:
            if error.code != NO_SUCH_REGISTER:
                raise
            raise RejectedError(measured, error.code) from error

    return supply


def _check_outputs(module: Module, names: list[str]) -> None:
    access = module.signals
    if names and isinstance(access, ByAscii) and not access.can_set_outputs():
        raise UserError("its ASCII commands set no outputs; set its work mode to Modbus TCP")
    analog = [name for name in names if name.startswith("ao")]
    for name, reading in access.read_signals(analog).items() if analog else ():
        if name in analog and reading.value is None:
            raise UserError(
                f"{name} cannot be set ({reading.remark}), so nothing was; check its DAC"
            )


def _read_back(module: Module, writes: dict[str, _Write]) -> None:
    """ASCII confirms any command alike, also one that was damaged on its way."""
    if not writes or not isinstance(module.signals, ByAscii):
        return
    readings = module.signals.read_signals()
    for name, write in writes.items():
        scale, seen = write.scale, readings[name].rounded(write.scale)
        step = (scale.full - scale.lowest) / FULL_OUTPUT_CODE if scale else 0
        if seen.value is None or abs(seen.value - write.value) > step:
            raise WireError(
                f"{name} reads {seen.text} after the write; check the line, and repeat it"
            )
