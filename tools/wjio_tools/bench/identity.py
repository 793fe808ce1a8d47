"""Which model a module is: as it tells, as the user tells, or as its settings suggest."""

from collections.abc import Callable, Collection
from pathlib import Path

from wjio.models.model import Model
from wjio_tools.bench.access import Settings
from wjio_tools.bench.station import Station
from wjio_tools.catalog.signals import range_scale
from wjio_tools.errors import UserError
from wjio_tools.part import load_model, model_names, range_names

_ANY_RANGE = "A8"  # Every original has it, and it claims no unit.


def settle_model(station: Station, told: Model | None, model_file: Path | None) -> Model:
    name, known = station.name, model_names(model_file)
    said = f"{name}-{station.range_name}" if station.range_name else name
    if told:
        if said not in ("", told.name, told.part):
            raise UserError(
                f"the module at {station.place} is a {said}, not a {told.part}; check --module"
            )
        return told
    if station.firmware and (
        name not in known or station.range_name not in range_names(name, model_file)
    ):
        raise UserError(
            f"the module at {station.place} is a {said}, which this wjio does not know; give the "
            "file that it was built from with --model-file, or upgrade wjio"
        )
    if name not in known:
        raise UserError(
            f"the device at {station.place} "
            f"{f'calls itself {name}' if name else 'does not tell its model'}; if it is one of "
            f"{', '.join(known)}, give the part number on its label, as in --module WJ31-A4"
        )
    return model_of_any_range(name, model_file, station.range_name)


def model_of_any_range(name: str, model_file: Path | None, range_name: str = "") -> Model:
    ranges = range_names(name, model_file)
    fallback = _ANY_RANGE if _ANY_RANGE in ranges else ranges[0]
    return load_model(name, range_name or fallback, model_file)


def guess_model(
    name: str, read_settings: Callable[[Collection[str]], Settings], model_file: Path | None
) -> Model | None:
    """Factory settings that differ by range give it away, unless a user has changed them."""
    ranges = [each for each in range_names(name, model_file) if each[1] != "8"]
    candidates = [load_model(name, each, model_file) for each in ranges]
    telling = [
        settings[0].name
        for settings in zip(*(each.settings for each in candidates), strict=True)
        if len({each.factory for each in settings}) > 1
    ]
    if not telling or not candidates[0].ai_count or not (found := read_settings(telling)):
        return None
    fitting = [
        model
        for model in candidates
        if all(found.get(each.name, each.factory) == each.factory for each in model.settings)
    ]
    if len({signal_of(each) for each in fitting}) != 1:
        return None
    return ([each for each in fitting if not each.range.bipolar] or fitting)[-1]


def signal_of(model: Model) -> tuple[object, ...]:
    """Return what two parts share if their settings and readings mean the same."""
    scale = range_scale(model)
    return model.name, scale.unit, scale.full, scale.zero, 0 if model.ai_count else scale.lowest
