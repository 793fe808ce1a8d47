"""Waveforms for a board's inputs, made from plain data."""

import math
import random
from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    Waveform = Callable[[float], float]
    """A function of the seconds since it began."""

SHAPES: "dict[str, Waveform]" = {
    "sine": lambda phase: (1 + math.sin(2 * math.pi * phase)) / 2,
    "ramp": lambda phase: phase,
    "square": lambda phase: float(phase >= 0.5),
    "noise": lambda _: random.random(),
}
"""From the share of a period that has passed, to the share of the way from low to high."""


def make_waveform(description: "list[Any]") -> "Waveform":
    """Take one of these lists:

    ["constant", value]
    ["steps", times_s, values, period_s]
    [a name in SHAPES, low, high, period_s]
    """
    kind = description[0]
    if kind == "constant":
        return lambda _: float(description[1])
    if kind == "steps":
        return _steps(array("d", description[1]), array("f", description[2]), description[3])
    shape, (low, high, period_s) = SHAPES[kind], description[1:]
    return lambda at_s: float(low + (high - low) * shape(at_s / period_s % 1))


class SignalStore:
    """A long file takes seconds to arrive. It is loaded first, so that it plays from its start."""

    def __init__(self) -> None:
        self._loaded: list[Waveform] = []

    def load_signal(self, now_us: int, chosen: "list[int]", signal: "list[Any]") -> None:
        self._loaded.append(make_waveform(signal))

    def waveform(self, signal: "list[Any]") -> "Waveform":
        """Take what `make_waveform` takes, or ["loaded"] for the one that has waited longest."""
        return self._loaded.pop(0) if signal == ["loaded"] else make_waveform(signal)


def levels_at(signals: "dict[str, Callable[[int], float]]", at_us: int) -> "dict[str, float]":
    return {name: signal(at_us) for name, signal in signals.items()}


def _steps(times_s: "array[float]", values: "array[float]", period_s: float) -> "Waveform":
    def value(at_s: float) -> float:
        at_s %= period_s
        first, end = 0, len(times_s)
        while end - first > 1:  # MicroPython has no bisect
            middle = (first + end) // 2
            if times_s[middle] <= at_s:
                first = middle
            else:
                end = middle
        return values[first]

    return value
