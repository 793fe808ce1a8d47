"""The values in which resistors and capacitors are sold, and how they are written."""

from bisect import bisect
from functools import cache
from math import floor, log, log10

Series = tuple[int, ...]  # the values of one decade, from 100 up

E6: Series = (100, 150, 220, 330, 470, 680)
E12: Series = (*E6, 120, 180, 270, 390, 560, 820)
E24: Series = (*E12, 110, 130, 160, 200, 240, 300, 360, 430, 510, 620, 750, 910)
E96: Series = tuple(round(100 * 10 ** (step / 96)) for step in range(96))

_CLOSE_ENOUGH = 1e-4  # a tenth of a precision resistor's tolerance
_LARGEST_OHMS = 1e6  # of a precision resistor
_PREFIXES = {-12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M", 9: "G"}


def nearest(value: float, series: Series) -> float:
    sold = _all_decades(series)
    above = bisect(sold, value)
    return min(sold[max(above - 1, 0) : above + 1], key=lambda each: abs(log(each / value)))


def at_most(value: float, series: Series) -> float:
    sold = _all_decades(series)
    return sold[bisect(sold, value) - 1]


@cache
def in_series(ohms: float) -> tuple[float, ...]:
    """Return the one or two precision resistors that make up `ohms`."""
    series = E24 + E96
    single = nearest(ohms, series)
    if abs(single / ohms - 1) < _CLOSE_ENOUGH and single <= _LARGEST_OHMS:
        return (single,)
    firsts = [each for each in _all_decades(series) if ohms / 2 <= each < ohms]
    firsts = [each for each in firsts if each <= _LARGEST_OHMS] or firsts
    pairs = [(first, nearest(ohms - first, series)) for first in firsts]

    def drawbacks(pair: tuple[float, float]) -> tuple[float, int]:
        uncommon = sum(each not in _all_decades(E24) for each in pair)
        return max(abs(sum(pair) / ohms - 1), 1e-9), uncommon

    return min(reversed(pairs), key=drawbacks)


def in_parallel(*branches_ohms: float | None) -> float:
    """Return the resistance of those that are fitted, or 0 if none is."""
    siemens = sum(1 / ohms for ohms in branches_ohms if ohms)
    return 1 / siemens if siemens else 0


def with_prefix(value: float, unit: str) -> str:
    """Return text such as `4.7 kΩ`."""
    exponent = 3 * floor(log10(abs(value)) / 3 + 1e-9) if value else 0
    return f"{value / 10.0**exponent:.4g} {_PREFIXES[exponent]}{unit}"


def from_prefix(text: str) -> float:
    """Return 4700 for `4.7 kΩ`."""
    number, unit = text.split()
    exponent = next(power for power, prefix in _PREFIXES.items() if prefix == unit[:-1])
    return float(f"{number}e{exponent}")


def signal_text(value: float, unit: str) -> str:
    """Return a signal in mA or V as a meter shows it."""
    return f"{float(f'{value:.4g}') + 0:g} {unit}".replace("-", "\N{MINUS SIGN}")


@cache
def _all_decades(series: Series) -> list[float]:
    return sorted({float(f"{value}e{power}") for value in series for power in range(-14, 8)})
