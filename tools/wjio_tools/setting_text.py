"""Settings as people write them, to and from the values that the firmware stores.

`--setting`, `wjio config`, backups and the Python API all take their names and spellings from here.
"""

import re
import struct
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from wjio.models.model import Model
from wjio.module import float32
from wjio.module.settings import Setting
from wjio.tables.network import PASSWORD_HASH
from wjio_tools.catalog.settings import RATES_SPS, setting_meaning
from wjio_tools.catalog.signals import Scale, output_scale
from wjio_tools.errors import UserError, suggest
from wjio_tools.quantity_text import parse_signal

_WHOLE = re.compile(r"[+-]?[0-9]{1,20}|0x[0-9a-f]{1,16}|0b[01]{1,32}", re.IGNORECASE)
_DECIMAL = re.compile(
    r"[+-]?([0-9]{1,50}(\.[0-9]{0,50})?|\.[0-9]{1,50})(e[+-]?[0-9]{1,2})?", re.IGNORECASE
)
_SWITCH_WORDS = {"off": 0, "false": 0, "on": 1, "true": 1}
_MASKS = ("channel_mask", "di_count_mask", "do_power_on")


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
        return parse_value(self.setting, text)

    def plain(self, stored: Any) -> int | float | str:
        """Return the value as JSON and TOML hold it. `parse` reads its text back."""
        if self.scale:
            return round(float(stored / self.per_unit), self.scale.decimals + 1)
        if self.setting.kind == "text":
            return str(stored)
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
        if self.name == "rate":
            return f"{stored} ({RATES_SPS[stored]}sps)"
        return str(self.plain(stored))


def shown_settings(model: Model) -> dict[str, ShownSetting]:
    """Return the model's settings by the names that people see. The password is never one."""
    shown = []
    for setting in model.settings:
        if setting.name in model.ao_power_on:
            name, scale = f"ao{model.ao_power_on.index(setting.name)}_power_on", output_scale(model)
            shown.append(ShownSetting(name, setting, scale, model.ao_full / scale.full))
        elif setting.name != PASSWORD_HASH:
            shown.append(ShownSetting(setting.name, setting))
    return {each.name: each for each in shown}


def find_shown(model: Model, name: str) -> ShownSetting:
    """A setting also goes by its stored name, such as `ao_power_on_mv`, in the stored unit."""
    shown = shown_settings(model)
    known = {each.name: ShownSetting(each.name, each) for each in model.settings} | shown
    for each in known.values():
        if each.name.lower() == name.strip().lower():
            return each
    raise UserError(f"{model.name} has no setting {name!r}; {suggest(name, shown)}")


def find_setting(model: Model, name: str) -> Setting:
    return find_shown(model, name).setting


def parse_settings(model: Model, assignments: Iterable[str]) -> dict[str, Any]:
    """Return each NAME=VALUE as it is stored, checked against the model's factory settings."""
    values: dict[str, Any] = {}
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        if not equals:
            raise UserError(f"setting {assignment!r} has no value; write NAME=VALUE")
        shown = find_shown(model, name)
        values[shown.setting.name] = shown.parse(text)
    if not model.check({setting.name: setting.factory for setting in model.settings} | values):
        raise UserError(f"{', '.join(values)} do not fit together: {model.rule}")
    return values


def parse_value(setting: Setting, text: str) -> Any:
    value = text if setting.kind == "text" else _parse_number(setting, text.strip())
    if not setting.accepts(value):
        is_rate = setting.name == "rate"
        cure = _advise_rate(setting, text) if is_rate else f"use {describe_values(setting)}"
        raise UserError(f"{setting.name} cannot be {text!r}; {cure}")
    return value


def format_value(setting: Setting, value: Any) -> str:
    """Return the text that `parse_value` reads back as `value`."""
    if setting.labels:
        return setting.labels[int(value) - setting.low]
    if setting.kind != "float":
        return str(value)
    number: float = struct.unpack(">f", value.to_bytes(4, "big"))[0]
    shortest_first = (repr(float(f"{number:.{digits}g}")) for digits in range(1, 10))
    return next((text for text in shortest_first if _float_bits(text) == value), repr(number))


def describe_values(setting: Setting) -> str:
    if setting.labels:
        return "one of " + ", ".join(setting.labels)
    return setting.expects or f"a whole number from {setting.low} to {setting.high}"


def _rates(setting: Setting) -> list[str]:
    return [f"{rate}sps" for rate in RATES_SPS[: setting.high + 1]]


def _advise_rate(setting: Setting, text: str) -> str:
    """A bare number is the manuals' code. If 80 were 80sps, 5 would have two meanings."""
    rates = _rates(setting)
    if (meant := f"{text.strip()}sps") in rates:
        return f"write rate={meant}, since a bare number is the manual's code"
    return f"use {', '.join(rates)}, or the manual's code from 0 to {setting.high}"


def _parse_number(setting: Setting, text: str) -> int | None:
    if setting.name == "rate" and (rate := text.lower().replace(" ", "")) in _rates(setting):
        return _rates(setting).index(rate)
    if setting.kind == "float":
        return _float_bits(text) if _DECIMAL.fullmatch(text) else None
    if setting.labels:
        label = text.lower()
        return setting.low + setting.labels.index(label) if label in setting.labels else None
    if (setting.low, setting.high) == (0, 1) and text.lower() in _SWITCH_WORDS:
        return _SWITCH_WORDS[text.lower()]
    if not _WHOLE.fullmatch(text):
        return None
    return int(text, 0 if text[1:2].isalpha() else 10)


def _float_bits(text: str) -> int:
    return float32.from_fraction(*Fraction(text).as_integer_ratio())
