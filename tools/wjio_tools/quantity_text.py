"""An analog signal as people write it: `2.5`, `2.5 V`, `2500mV`."""

import math
import re

from wjio_tools.catalog.signals import Scale
from wjio_tools.errors import UserError

_QUANTITY = re.compile(
    r"([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?) *([a-z%]*)", re.IGNORECASE
)
_UNIT_FACTORS = {("mv", "v"): 0.001, ("v", "mv"): 1000}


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
