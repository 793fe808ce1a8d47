"""Decimal numbers in commands, read exactly."""

from wjio.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.interfaces import Bytes

_MINUS = const(0x2D)
_POINT = const(0x2E)
_MOST_DIGITS = const(24)


def parse_decimal(text: bytes) -> "tuple[int, int] | None":
    """Return text such as `-20.5` as (numerator, denominator), or None if it is no number."""
    digits = read_digits(text, 0, len(text))
    return None if digits is None else (digits, 10 ** count_decimals(text, 0, len(text)))


def read_digits(text: "Bytes", start: int, end: int) -> "int | None":
    """Return the number in text[start:end] without its point, or None if it is no number.

    Up to nine digits allocate nothing.
    """
    if start < end and is_sign(text[start]):
        value = _read_unsigned(text, start + 1, end)
        return -value if value and text[start] == _MINUS else value
    return _read_unsigned(text, start, end)


def is_sign(character: int) -> bool:
    return character in (0x2B, 0x2D)


def count_decimals(text: "Bytes", start: int, end: int) -> int:
    while start < end and text[start] != _POINT:
        start += 1
    return max(end - start - 1, 0)


def _read_unsigned(text: "Bytes", start: int, end: int) -> "int | None":
    value, digits = 0, end - start
    for at in range(start, end):
        if 0x30 <= text[at] <= 0x39:
            value = 10 * value + text[at] - 0x30
        elif text[at] == _POINT and digits == end - start:  # the first one
            digits -= 1
        else:
            return None
    return value if 0 < digits <= _MOST_DIGITS else None
