"""Signals and settings as people write and read them, in real units."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from wjio.models.model import Model
from wjio.module.settings import Setting
from wjio_tools.catalog.settings import PAGE_SETTINGS, RATES_SPS, setting_meaning
from wjio_tools.catalog.signals import Scale, output_scale
from wjio_tools.errors import UserError, suggest
from wjio_tools.part import is_serial
from wjio_tools.setting_text import format_value, parse_value

_QUANTITY = re.compile(
    r"([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?) *([a-z%]*)", re.IGNORECASE
)
_UNIT_FACTORS = {("mv", "v"): 0.001, ("v", "mv"): 1000}
_MASKS = ("channel_mask", "di_count_mask", "do_power_on")


def parse_signal(name: str, text: str, scale: Scale) -> float:
    value = parse_quantity(text, scale)
    if value is None or not scale.lowest <= value <= scale.full:
        raise UserError(
            f"{name} cannot be {text!r}; use {scale.lowest:g} to {scale.full:g} {scale.unit}"
        )
    return value


def parse_quantity(text: str, scale: Scale) -> float | None:
    """Return a number in the scale's unit. It may name that unit, or V and mV for each other."""
    if not (match := _QUANTITY.fullmatch(text.strip())):
        return None
    units = (match[2].lower() or scale.unit.lower(), scale.unit.lower())
    factor = 1 if units[0] == units[1] else _UNIT_FACTORS.get(units, math.nan)
    return value if math.isfinite(value := round(float(match[1]) * factor, 9)) else None


def split_assignments(assignments: Iterable[str]) -> dict[str, str]:
    texts: dict[str, str] = {}
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        name = name.strip().lower()
        if not equals:
            raise UserError(f"{assignment!r} has no value; write NAME=VALUE")
        if name in texts:
            raise UserError(f"{name} is given twice; remove one")
        texts[name] = text
    return texts


@dataclass(frozen=True)
class ShownSetting:
    """An output's power-on value is shown in the output's unit, as `ao0_power_on`."""

    name: str
    setting: Setting
    scale: Scale | None = None
    per_unit: float = 1  # stored steps in one unit of the scale

    @property
    def meaning(self) -> str:
        return setting_meaning(self.setting) + (f", in {self.scale.unit}" if self.scale else "")

    def parse(self, text: str) -> Any:
        if self.scale:
            return round(parse_signal(self.name, text, self.scale) * self.per_unit)
        if self.name == "rate" and text.lower().endswith("sps"):
            rates = [str(rate) for rate in RATES_SPS[: self.setting.high + 1]]
            if (rate := text[:-3].strip()) not in rates:
                raise UserError(f"rate cannot be {text!r}; use {'sps, '.join(rates)}sps")
            return rates.index(rate)
        return parse_value(self.setting, text)

    def plain(self, stored: Any) -> int | float | str:
        """Return the value as JSON and TOML hold it. `parse` reads its text back."""
        if self.scale:
            return round(float(stored / self.per_unit), self.scale.decimals + 1)
        if not self.setting.accepts(stored):
            return int(stored)
        text = format_value(self.setting, stored)
        if self.setting.kind == "float":
            return float(text)
        return int(text) if text.isdecimal() else text

    def text(self, stored: Any) -> str:
        if self.scale:
            return self.scale.text(stored / self.per_unit)
        if not self.setting.accepts(stored):
            return f"{stored} (not in the manual)"
        if self.name in _MASKS:
            return f"0x{stored:02X}"
        return (
            f"{stored} ({RATES_SPS[stored]} SPS)"
            if self.name == "rate"
            else f"{self.plain(stored)}"
        )


def shown_settings(model: Model) -> dict[str, ShownSetting]:
    """Return the model's settings by the names that the bench tool gives them."""
    shown = []
    for setting in model.settings:
        if setting.name in model.ao_power_on:
            name, scale = f"ao{model.ao_power_on.index(setting.name)}_power_on", output_scale(model)
            shown.append(ShownSetting(name, setting, scale, model.ao_full / scale.full))
        elif setting.name not in PAGE_SETTINGS:
            shown.append(ShownSetting(setting.name, setting))
    return {each.name: each for each in shown}


def find_shown(model: Model, name: str) -> ShownSetting:
    shown = shown_settings(model)
    if name in PAGE_SETTINGS and not is_serial(model):
        raise UserError(f"{name} cannot be reached through the data port; use the module's page")
    if name not in shown:
        raise UserError(f"{model.name} has no setting {name!r}; {suggest(name, shown)}")
    return shown[name]
