"""Decimal numbers in commands, read exactly."""

_LONGEST = 24


def parse_decimal(text: bytes) -> "tuple[int, int] | None":
    """Return text such as `-20.5` as (numerator, denominator), or None if it is no number."""
    sign = -1 if text[:1] == b"-" else 1
    parts = (text[1:] if text[:1] in (b"+", b"-") else text).split(b".")
    digits = b"".join(parts)
    if len(parts) > 2 or len(digits) > _LONGEST or not digits.isdigit():
        return None
    return sign * int(digits.decode(), 10), 10 ** len(parts[1]) if len(parts) == 2 else 1
