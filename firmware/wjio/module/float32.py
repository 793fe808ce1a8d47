"""IEEE 754 single precision in integer arithmetic, so that every port gives the same digits.

A float32 is held as the integer of its 32 bits. Only `word` is free of allocation.
"""

from wjio.module.settings import Setting

_INFINITY = 0xFF << 23


def as_fraction(bits: int) -> "tuple[int, int]":
    """Return (numerator, denominator), exactly. The denominator is always 2**149."""
    exponent = bits >> 23 & 0xFF
    magnitude = bits & 0x7FFFFF
    if exponent:
        magnitude = (magnitude | 1 << 23) << exponent - 1
    return -magnitude if bits >> 31 else magnitude, 1 << 149


def from_fraction(numerator: int, denominator: int) -> int:
    """Return the nearest float32, ties to even; infinity when it is too large."""
    units, rest = divmod(abs(numerator) << 150, denominator)  # halves of the smallest step
    exponent = max(0, bit_length(units) - 25)
    halves = units >> exponent
    is_inexact = rest or units != halves << exponent
    rounds_up = halves & 1 and (is_inexact or halves & 2)
    bits = min((exponent << 23) + (halves >> 1) + bool(rounds_up), _INFINITY)
    return bits | 1 << 31 if numerator < 0 and bits else bits


def times(bits: int, base: int, power: int) -> int:
    """Return the value times base**power, rounded to nearest with halves away from zero."""
    numerator, denominator = as_fraction(bits)
    factor: int = base ** abs(power)
    if power < 0:
        denominator *= factor
    else:
        numerator *= factor
    magnitude = (abs(numerator) + denominator // 2) // denominator
    return -magnitude if numerator < 0 else magnitude


def bit_length(value: int) -> int:
    length = 0
    for step in (256, 128, 64, 32, 16, 8, 4, 2, 1):
        while value >> step:
            value >>= step
            length += step
    return length + value


def word(fixed: int, fraction_bits: int, high: bool) -> int:
    """Return half of the float32 nearest to fixed / 2**fraction_bits, for |fixed| < 2**30."""
    magnitude = abs(fixed)
    if not magnitude:
        return 0
    exponent = 156 - fraction_bits
    while magnitude < 1 << 29:
        step = 8 if magnitude < 1 << 21 else 1
        magnitude <<= step
        exponent -= step
    mantissa = magnitude >> 6
    if magnitude & 32 and magnitude & (64 | 31):
        mantissa += 1
    top = (exponent - 1 << 7) + (mantissa >> 16)  # a carry out of the mantissa lands rightly
    if exponent < 1:
        return 0
    if top >= 0x7F80:
        top, mantissa = 0x7F7F, 0xFFFF  # the largest finite value
    if not high:
        return mantissa & 0xFFFF
    return top | 0x8000 if fixed < 0 else top


class FloatSetting(Setting):
    """A finite float32."""

    kind = "float"
    expects = "a finite number"

    def __init__(self, name: str, factory: int) -> None:
        super().__init__(name, factory, 0, _LARGEST_BITS)

    def accepts(self, value: object) -> bool:
        return type(value) is int and super().accepts(value) and value & _INFINITY != _INFINITY


_LARGEST_BITS = (1 << 32) - 1
