"""Signals as people write them: `12`, `on`, `sine:4:20:10`."""

import re
from typing import Any

from wjio_tools.errors import UserError
from wjio_tools.virtual.signals import SHAPES

_NUMBER = re.compile(r"[+-]?([0-9]{1,15}\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]{1,3})?", re.IGNORECASE)
_SWITCH_WORDS = {"off": 0.0, "false": 0.0, "on": 1.0, "true": 1.0}
_LARGEST = 1e15
_PERIOD_S = 10.0
_SHORTEST_PERIOD_S = 1e-6


def parse_signal(name: str, text: str, limits: tuple[float, float]) -> list[Any]:
    """Return what `make_waveform` takes. `limits` stand in for a LOW and HIGH that are left out."""
    shape, *words = (word.strip() for word in text.lower().split(":"))
    if shape not in SHAPES:
        if (level := parse_level(name, text)) is None:
            shapes = ", ".join(SHAPES)
            raise UserError(f"{name} cannot be {text!r}; use {describe_levels(name)}, or {shapes}")
        return ["constant", level]
    numbers = [number for word in words if (number := parse_number(word)) is not None]
    has_period = shape != "noise"
    if len(numbers) != len(words) or len(words) not in (range(4) if has_period else (0, 2)):
        form = f"{shape}[:LOW:HIGH]" + "[:SECONDS]" * has_period
        raise UserError(f"{name} cannot be {text!r}; write {form}, with numbers such as 4 or 0.5")
    period_s = numbers.pop() if len(numbers) % 2 else _PERIOD_S
    if period_s < _SHORTEST_PERIOD_S:
        raise UserError(f"{name} cannot be {text!r}; give a period above 0 seconds")
    return [shape, *(numbers or limits), period_s]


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
