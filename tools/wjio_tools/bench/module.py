"""A connected module: its model, and the best way to each of its signals and settings."""

from collections.abc import Collection, Iterator
from functools import cached_property

from wjio import models
from wjio.models.model import Model
from wjio.tables.serial_line import BAUD_RATES
from wjio_tools.bench.access import Settings, SettingsAccess
from wjio_tools.bench.access.by_ascii import ByAscii
from wjio_tools.bench.access.by_modbus import ByModbus
from wjio_tools.bench.printing import note
from wjio_tools.bench.station import Station
from wjio_tools.bench.values import shown_settings
from wjio_tools.catalog.settings import ADDED_SETTINGS
from wjio_tools.catalog.signals import range_scale
from wjio_tools.errors import UserError
from wjio_tools.part import model_names, range_names

_ANY_RANGE = "A8"  # Every model has it, and it claims no unit.
_ASCII_ONLY, _MODBUS_ONLY = 0, 1


class Module:
    """Until `knows_range`, the model is good for everything but the signals' real units."""

    def __init__(self, station: Station, told: Model | None) -> None:
        self.station = station
        self.knows_range = bool(told or station.range_name)
        self.model = _settle_model(station, told)
        self._is_range_guessed = False

    def __str__(self) -> str:
        station = self.station
        name = self.model.part if self.knows_range else self.model.name
        place = f"address {station.client.address}" if station.link.baud else station.link.name
        return f"{name} at {place}"

    @cached_property
    def modbus(self) -> ByModbus | None:
        client = self.station.modbus
        return ByModbus(client, self.model, self.station.has_own_block) if client else None

    @cached_property
    def ascii(self) -> ByAscii | None:
        client = self.station.ascii
        return ByAscii(client, self.model) if client else None

    @property
    def signals(self) -> ByModbus | ByAscii:
        access = self.modbus or self.ascii
        assert access
        return access

    def require_range(self, may_guess: bool = True) -> None:
        if not self.knows_range and may_guess and (guess := self._guess_model()):
            note(f"taking it for a {guess.part} by its display settings; if not, give --module")
            self.model, self.knows_range, self._is_range_guessed = guess, True, True
            vars(self).pop("modbus", None)
            vars(self).pop("ascii", None)
        if not self.knows_range or (self._is_range_guessed and not may_guess):
            raise UserError(
                f"this {self.model.name} does not tell its range; "
                f"give the part number on its label, as in --module {self.model.name}-A4"
            )

    def accesses(self) -> Iterator[SettingsAccess]:
        """Yield the ways to its settings, best first. Each is looked for only when it is due."""
        if self.modbus:
            yield self.modbus
        if not self.station.has_own_block and self.ascii:
            yield self.ascii

    def read_settings(self, names: Collection[str] | None = None) -> Settings:
        """Return those of `names`, or of all settings, that can be learned from this module."""
        names = [each.name for each in self.model.settings] if names is None else names
        settings: Settings = {}
        for access in self.accesses():
            left = [name for name in names if name not in settings and name in access.readable]
            settings |= access.read_settings(left)
            if len(settings) == len(names):
                break
        else:
            settings = self._evident_settings() | settings
        return {name: settings[name] for name in names if name in settings}

    def explain_unread(self, names: Collection[str], settings: Settings) -> str:
        """Return why `settings` lacks some of `names`, or nothing if that is as it should be."""
        station = self.station
        unread = [
            each.name
            for each in shown_settings(self.model).values()
            if each.setting.name in set(names) - settings.keys()
            and (each.name not in ADDED_SETTINGS or len(names) == 1)
        ]
        if not unread:
            return ""
        may_help = station.link.baud and not station.in_init
        cure = "; with INIT on and --address 0 it may tell more" if may_help else ""
        return f"the module does not tell {', '.join(unread)} over {station.client.protocol}{cure}"

    def _evident_settings(self) -> Settings:
        """Outside INIT, a module shows by answering at all what it has no way to report."""
        station, baud = self.station, self.station.link.baud
        if station.in_init or baud not in BAUD_RATES:
            return {}
        return {
            "address": station.client.address,
            "baud": BAUD_RATES.index(baud),
            "protocol": _MODBUS_ONLY if station.modbus else _ASCII_ONLY,
        }

    def _guess_model(self) -> Model | None:
        """Factory settings that differ by range give it away, unless a user has changed them."""
        name = self.model.name
        candidates = [models.load(name, each) for each in range_names(name) if each[1] != "8"]
        telling = [
            settings[0].name
            for settings in zip(*(each.settings for each in candidates), strict=True)
            if len({each.factory for each in settings}) > 1
        ]
        if not self.model.ai_count or not (found := self.read_settings(telling)):
            return None
        fitting = [
            model
            for model in candidates
            if all(found.get(each.name, each.factory) == each.factory for each in model.settings)
        ]
        if len({signal_of(each) for each in fitting}) != 1:
            return None
        return [each for each in fitting if not each.range.bipolar][-1]


def signal_of(model: Model) -> tuple[object, ...]:
    """Return what two parts share if their settings and readings mean the same."""
    scale = range_scale(model)
    return model.name, scale.unit, scale.full, scale.zero, 0 if model.ai_count else scale.lowest


def _settle_model(station: Station, told: Model | None) -> Model:
    where = f"address {station.client.address}" if station.link.baud else station.link.name
    if told:
        said = f"{station.name}-{station.range_name}" if station.range_name else station.name
        if said not in ("", told.name, told.part):
            raise UserError(f"the module at {where} is a {said}, not a {told.part}; check --module")
        return told
    if station.name not in model_names():
        said = f"calls itself {station.name}" if station.name else "does not tell its model"
        raise UserError(
            f"the device at {where} {said}; if it is one of {', '.join(model_names())}, "
            "give the part number on its label, as in --module WJ31-A4"
        )
    return models.load(station.name, station.range_name or _ANY_RANGE)
