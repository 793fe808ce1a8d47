"""Settings as people write them, to and from the values that the firmware stores."""

import re
import struct
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from wjio.models.model import Model
from wjio.module import float32
from wjio.module.settings import Setting
from wjio_tools.errors import UserError, suggest

_WHOLE = re.compile(r"[+-]?[0-9]{1,20}|0x[0-9a-f]{1,16}|0b[01]{1,32}", re.IGNORECASE)
_DECIMAL = re.compile(
    r"[+-]?([0-9]{1,50}(\.[0-9]{0,50})?|\.[0-9]{1,50})(e[+-]?[0-9]{1,2})?", re.IGNORECASE
)
_SWITCH_WORDS = {"off": 0, "false": 0, "on": 1, "true": 1}


def find_setting(model: Model, name: str) -> Setting:
    by_name = {setting.name: setting for setting in model.settings}
    if (setting := by_name.get(name.strip().lower())) is None:
        raise UserError(f"{model.name} has no setting {name!r}; {suggest(name, by_name)}")
    return setting


def parse_settings(model: Model, assignments: Iterable[str]) -> dict[str, Any]:
    """Return each NAME=VALUE as it is stored, checked against the model's factory settings."""
    values: dict[str, Any] = {}
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        if not equals:
            raise UserError(f"setting {assignment!r} has no value; write NAME=VALUE")
        setting = find_setting(model, name)
        values[setting.name] = parse_value(setting, text)
    if not model.check({setting.name: setting.factory for setting in model.settings} | values):
        raise UserError(f"{', '.join(values)} do not fit together: {model.rule}")
    return values


def parse_value(setting: Setting, text: str) -> Any:
    value = text if setting.kind == "text" else _parse_number(setting, text.strip())
    if not setting.accepts(value):
        raise UserError(f"{setting.name} cannot be {text!r}; use {describe_values(setting)}")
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


def _parse_number(setting: Setting, text: str) -> int | None:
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
