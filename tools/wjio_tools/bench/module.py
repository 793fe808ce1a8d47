"""A connected module: its model, and the best way to each of its signals and settings."""

from collections.abc import Callable, Collection, Iterator
from functools import cached_property
from pathlib import Path

from wjio.models.model import Model
from wjio.tables.serial_line import BAUD_RATES
from wjio_tools.bench.access import Settings, SettingsAccess
from wjio_tools.bench.access.by_ascii import ByAscii
from wjio_tools.bench.access.by_modbus import ByModbus
from wjio_tools.bench.access.by_page import ByPage
from wjio_tools.bench.access.by_program import ByProgram
from wjio_tools.bench.identity import guess_model, settle_model, signal_of
from wjio_tools.bench.notes import warn
from wjio_tools.bench.station import Station
from wjio_tools.bench.wire.page import Page, PageLink
from wjio_tools.catalog.settings import ADDED_SETTINGS
from wjio_tools.errors import UserError, suggest
from wjio_tools.part import is_serial
from wjio_tools.setting_text import ShownSetting, find_shown, shown_settings

__all__ = ["Module", "signal_of"]

_ASCII_ONLY, _MODBUS_ONLY = 0, 1


class Module:
    """Until `knows_range`, the model is good for everything but the signals' real units."""

    def __init__(
        self,
        station: Station,
        told: Model | None,
        model_file: Path | None = None,
        open_page: Callable[[], Page] | None = None,
    ) -> None:
        self.station = station
        self.told = told
        self.page: ByPage | None = None  # once `use_page` has logged in
        self._model_file = model_file
        self._open_page = open_page
        self._adopt(settle_model(station, told, model_file))
        if isinstance(station.link, PageLink):
            self.page = ByPage(station.link.page, self.model)

    def __str__(self) -> str:
        name = self.model.part if self.knows_range else self.model.name
        return f"{name}{' (a guess)' * self.is_range_guessed} at {self.station.place}"

    @property
    def part(self) -> str:
        """As much of its part number as is certain."""
        return self.model.part if self.told or self.station.range_name else self.model.name

    @property
    def knows_range(self) -> bool:
        return bool(self.told or self.station.range_name or self.is_range_guessed)

    @cached_property
    def modbus(self) -> ByModbus | None:
        """Its registers, also where they are reached inside ASCII or through the page."""
        client = self.station.registers
        return ByModbus.of(self.station, client, self.model) if client else None

    @cached_property
    def ascii(self) -> ByAscii | None:
        client = self.station.ascii
        return ByAscii(client, self.model, warns=not self.modbus) if client else None

    @cached_property
    def program(self) -> ByProgram:
        return ByProgram(self.station.registers if self.station.has_own_block else None)

    @property
    def signals(self) -> ByModbus | ByPage | ByAscii:
        access = self.modbus or self.page or self.ascii
        assert access
        return access

    @property
    def shown(self) -> dict[str, ShownSetting]:
        """The model's settings and the program's, by the names that people see."""
        added = {name: ShownSetting(name, each) for name, each in self.program.settings.items()}
        return shown_settings(self.model) | added

    def find_setting(self, name: str) -> ShownSetting:
        if name in self.shown:
            return self.shown[name]
        if name not in self.model.ao_power_on:
            raise UserError(
                f"{self.model.name} has no setting {name!r}; {suggest(name, self.shown)}"
            )
        return find_shown(self.model, name)

    def use_page(self) -> bool:
        """Log in to a WJ80's page. Return False for a module that has no page of wjio's."""
        station = self.station
        if self.page or not self._open_page or is_serial(self.model) or station.denies_wjio:
            return bool(self.page)
        if not (page := self._open_page()).is_ours():
            if station.firmware:
                raise UserError(f"{page.name} is not this module's page; give --http-port")
            return False
        station.learn_from(page)
        self._adopt(settle_model(station, self.told, self._model_file))
        self.page = ByPage(page, self.model)
        return True

    def require_range(self, may_guess: bool = True) -> None:
        if not self.knows_range and may_guess:
            guess = guess_model(self.model.name, self.read_settings, self._model_file)
            if guess:
                self._adopt(guess, is_guess=True)
                warn(
                    f"this {guess.name} does not tell its range; from its display settings, the "
                    f"guess is {guess.part}. If its label says otherwise, give --module"
                )
        if not self.knows_range or (self.is_range_guessed and not may_guess):
            raise UserError(
                f"this {self.model.name} does not tell its range; "
                f"give the part number on its label, as in --module {self.model.name}-A4"
            )

    def accesses(self) -> Iterator[SettingsAccess]:
        """Yield the ways to its settings, best first. Each is looked for only when it is due."""
        if self.page:
            yield self.page
        if self.modbus:
            yield self.modbus
        if self.station.has_own_block:
            yield self.program
        elif self.ascii:
            yield self.ascii

    def read_settings(self, names: Collection[str] | None = None) -> Settings:
        """Return those of `names`, or of all settings, that can be learned from this module."""
        names = [each.setting.name for each in self.shown.values()] if names is None else names
        settings: Settings = {}
        for access in self.accesses():
            left = [name for name in names if name not in settings and name in access.readable]
            settings |= access.read_settings(left)
            if settings.keys() >= set(names):
                break
        else:
            settings = self._evident_settings() | settings
        return {name: settings[name] for name in names if name in settings}

    def explain_unread(self, names: Collection[str], settings: Settings) -> str:
        """Return why `settings` lacks some of `names`, or nothing if that is as it should be."""
        station = self.station
        unread = [
            each.name
            for each in self.shown.values()
            if each.setting.name in set(names) - settings.keys()
            and (each.name not in ADDED_SETTINGS or len(names) == 1 or station.firmware)
        ]
        if not unread:
            return ""
        if station.link.baud:
            cure = "" if station.in_init else "; with INIT on and --address 0 it may tell more"
        elif station.firmware:
            cure = "; its page does, if you name a setting or set WJIO_PASSWORD"
        else:
            cure = "; see its page"
        return f"the module does not tell {', '.join(unread)} over {station.client.protocol}{cure}"

    def _adopt(self, model: Model, is_guess: bool = False) -> None:
        self.model, self.is_range_guessed = model, is_guess
        vars(self).pop("modbus", None)
        vars(self).pop("ascii", None)

    def _evident_settings(self) -> Settings:
        """Outside INIT, a module shows by answering at all what it has no way to report."""
        station, baud = self.station, self.station.link.baud
        if not baud or baud not in BAUD_RATES or station.in_init:
            return {}
        evident = {"address": station.client.address, "baud": BAUD_RATES.index(baud)}
        if station.client.address:  # At address 0 it answers ASCII whichever protocol is set.
            evident["protocol"] = _MODBUS_ONLY if station.modbus else _ASCII_ONLY
        return evident
