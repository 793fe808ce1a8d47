"""Reads terminals, diagnostics and a program's registers by name."""

from collections.abc import Iterable
from fnmatch import fnmatchcase
from string import digits

from wjio.protocol.fields import Stored
from wjio_tools.bench.access import Reading
from wjio_tools.bench.access.by_modbus import ByModbus
from wjio_tools.bench.module import Module
from wjio_tools.catalog.points import Point, register_points
from wjio_tools.catalog.signals import Scale, has_ranged_outputs, signal_scales
from wjio_tools.errors import UserError, suggest

USER_VALUE = "ai_float"
"""The field that gives WJ128's inputs in the user's own unit."""
_FORMS = ("_loop", "_scaled", "_float", "_whole")  # of an input
_EXTREMES = ("_lowest", "_highest")


def choose(module: Module, patterns: Iterable[str]) -> dict[str, Scale | None]:
    """Return the names that fit, with their scales. A pattern is like ai0, di or ai*_flags.

    Without a pattern they are the terminals, and the registers of a program.
    """
    points, chosen = _readable(module), []
    for pattern in (each.strip().lower() for each in patterns):
        found = [
            name
            for name, point in points.items()
            if fnmatchcase(name, pattern) or point.field.name == pattern
        ]
        if pattern not in points:
            found += [name for name in module.program.registers if fnmatchcase(name, pattern)]
        chosen += found or _refuse(module, pattern, points)
    if not chosen:
        program = module.program
        chosen = [*signal_scales(module.model)]
        chosen += [name for name in program.registers if name not in program.settings]
    is_ranged = has_ranged_outputs(module.model)
    if any(n in points and points[n].scale and (is_ranged or n.startswith("ai")) for n in chosen):
        module.require_range()
        points = _readable(module)
    for name in chosen:
        _check_reach(module, name)
    return {name: points[name].scale if name in points else None for name in chosen}


def read_chosen(module: Module, scales: dict[str, Scale | None]) -> dict[str, Reading]:
    terminals, modbus = signal_scales(module.model), module.modbus
    others = [name for name in scales if name not in terminals]
    registers = [name for name in others if modbus and name in modbus.points]
    # The other forms of a disabled input read 0 too, so the input itself must tell.
    sources = {name: name.partition("_")[0] for name in registers if name.endswith(_FORMS)}
    wanted = [name for name in terminals if name in scales or name in sources.values()]
    readings = module.signals.read_signals(wanted) if wanted else {}
    if modbus:
        readings |= modbus.read_points(name for name in registers if not name.endswith(_EXTREMES))
        readings |= _read_extremes(modbus, registers)
    if added := [name for name in others if name not in registers]:
        readings |= module.program.read_points(added)
    for name, source in sources.items():
        if source in terminals and readings[source].value is None:
            readings[name] = readings[source]
    return {name: readings[name].rounded(scale) for name, scale in scales.items()}


def user_values(module: Module) -> list[str]:
    """Return the names of the inputs' values in the user's own unit, where one has been set."""
    points = module.modbus.points.values() if module.modbus else ()
    names = [point.name for point in points if point.field.name == USER_VALUE]
    limits = {
        name: [f"{name.partition('_')[0]}_{end}" for end in ("zero", "span")] for name in names
    }
    if not limits:
        return []
    factory = {each.name: each.factory for each in module.model.settings}
    now = module.read_settings([each for pair in limits.values() for each in pair])
    return [name for name, pair in limits.items() if any(now[n] != factory[n] for n in pair)]


def _read_extremes(modbus: ByModbus, names: list[str]) -> dict[str, Reading]:
    """Until an input has had a reading, its lowest lies above its highest."""
    channels = dict.fromkeys(name.partition("_")[0] for name in names if name.endswith(_EXTREMES))
    ends = modbus.read_points(channel + end for channel in channels for end in _EXTREMES)
    for channel in channels:
        lowest, highest = (ends[channel + end].value or 0 for end in _EXTREMES)
        if lowest > highest:
            ends |= {channel + end: Reading(None, "no reading yet") for end in _EXTREMES}
    return ends


def _readable(module: Module) -> dict[str, Point]:
    return {
        name: point
        for name, point in register_points(module.model).items()
        if point.field.readable and not isinstance(point.field, Stored)
    }


def _refuse(module: Module, name: str, points: dict[str, Point]) -> list[str]:
    if name in module.shown:
        raise UserError(f"{name} is a setting; see it with `wjio config {name}`, or settings()")
    known = [*dict.fromkeys(each.field.name for each in points.values()), *module.program.registers]
    if name[-1:].isdigit():  # For ai9, the channels that it has are more use than `ai`.
        known = [each for each in points if each[:-1] == name.rstrip(digits)] or known
    raise UserError(f"{module.model.name} has no {name!r}; {suggest(name, known)}")


def _check_reach(module: Module, name: str) -> None:
    if name in signal_scales(module.model) or (module.modbus and name in module.modbus.points):
        return
    if name in module.program.registers:
        return
    if not module.modbus:
        raise UserError(f"{name} is a register, and this module is set to ASCII; leave it out")
    if module.station.firmware:
        raise UserError(f"this module's firmware has no {name}; flash this wjio onto it")
    raise UserError(f"an original {module.model.name} has no {name}; leave it out")
