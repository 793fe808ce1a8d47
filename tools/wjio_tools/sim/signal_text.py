"""Signals as people write them: `12`, `12mA`, `on`, `sine:4:20:10`."""

import re
from typing import Any

from wjio_tools.errors import UserError
from wjio_tools.sim.units import SECONDS_PER, InputUnit, fold
from wjio_tools.virtual.signals import SHAPES

_NUMBER = re.compile(r"[+-]?([0-9]{1,15}\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]{1,3})?", re.IGNORECASE)
_UNIT = re.compile(r"(?<=[0-9.]) *(%|°?[^\W\d_]+)$")
_SWITCH_WORDS = {"off": 0.0, "false": 0.0, "on": 1.0, "true": 1.0}
_LARGEST = 1e15
_PERIOD_S = 10.0
_SHORTEST_PERIOD_S = 1e-6


def parse_signal(
    name: str, text: str, limits: tuple[float, float], unit: InputUnit | None = None
) -> list[Any]:
    """Return what `make_waveform` takes. `limits` stand in for a LOW and HIGH that are left out."""
    shape, *words = (word.strip() for word in text.split(":"))
    if (shape := shape.lower()) not in SHAPES:
        level = _parse_amount(name, text, unit) if unit else parse_level(name, text)
        if level is None:
            shapes = ", ".join(SHAPES)
            raise UserError(f"{name} cannot be {text!r}; use {describe_levels(name)}, or {shapes}")
        return ["constant", level]
    has_period = shape != "noise"
    is_whole = len(words) in (range(4) if has_period else (0, 2))
    period_s = _parse_period_s(words.pop()) if len(words) % 2 else _PERIOD_S
    ends = [_parse_amount(name, word, unit) for word in words]
    if not is_whole or period_s is None or None in ends:
        form = f"{shape}[:LOW:HIGH]" + "[:SECONDS]" * has_period
        raise UserError(f"{name} cannot be {text!r}; write {form}, with numbers such as 4 or 0.5")
    if period_s < _SHORTEST_PERIOD_S:
        raise UserError(f"{name} cannot be {text!r}; give a period above 0 seconds")
    return [shape, *(ends or limits), period_s]


def parse_level(name: str, text: str) -> float | None:
    """Return the constant that `text` gives an input, or None if it is none."""
    if name.startswith("ai"):
        return parse_number(text)
    level = _SWITCH_WORDS.get(text.strip().lower(), parse_number(text))
    return level if level in (0, 1) else None


def describe_levels(name: str) -> str:
    return "a number such as 4.5, in mA or V" if name.startswith("ai") else "0 or 1"


def parse_number(text: str) -> float | None:
    text = text.strip().replace("\N{MINUS SIGN}", "-")
    return float(text) if _NUMBER.fullmatch(text) and abs(float(text)) < _LARGEST else None


def _parse_amount(name: str, text: str, unit: InputUnit | None) -> float | None:
    number, written = _split_unit(text)
    if number is None or not written:
        return number
    return number * unit.size_of(name, written) if unit else None


def _parse_period_s(text: str) -> float | None:
    number, written = _split_unit(text)
    size = SECONDS_PER.get(fold(written) or "s")
    return None if number is None or size is None else number * size


def _split_unit(text: str) -> tuple[float | None, str]:
    if unit := _UNIT.search(text.strip()):
        return parse_number(text.strip()[: unit.start()]), unit[1]
    return parse_number(text), ""
