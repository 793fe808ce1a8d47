"""Signals and settings as the text of ASCII commands and replies."""

import re
import struct
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from wjio.models.model import Model
from wjio.module import float32
from wjio.module.display import FROM_4_MA, HEX, PERCENT
from wjio.module.ranges import FULL_PPM, LIVE_ZERO_PPM
from wjio_tools.bench.access import Settings
from wjio_tools.catalog.points import FULL_OUTPUT_CODE, FULL_READING
from wjio_tools.catalog.signals import Scale, range_scale

CHECKSUM_FLAG = 0x40
_FORMAT_BITS = 0x03
_BASES = {"baud": 16, "channel_mask": 16, "do_power_on": 2}
_WIDTH = 7
_LONGEST_DECIMAL = 24  # digits that WJ128 takes for a zero or a span
_DECIMAL = re.compile(r"[+-][0-9]+\.?[0-9]*")


def settings_in(reply: re.Match[str], model: Model) -> Settings:
    """Return the settings that a reply holds. WJ128's mask comes a bit at a time, as `aiN_open`."""
    groups = reply.groupdict()
    if channel := groups.get("channel"):
        numbers = {f"ai{channel}_{key}": int(groups[key]) for key in ("width", "decimals", "open")}
        return numbers | {
            f"ai{channel}_{key}": float32.from_fraction(*Fraction(groups[key]).as_integer_ratio())
            for key in ("zero", "span")
        }
    if flags := groups.get("flags"):
        groups["checksum"] = str(int(bool(int(flags, 16) & CHECKSUM_FLAG)))
        groups["data_format"] = str(int(flags, 16) & _FORMAT_BITS)
    names = groups.keys() & {setting.name for setting in model.settings}
    return {name: int(groups[name], _BASES.get(name, 10)) for name in names}


def float_of(bits: int) -> float:
    number: float = struct.unpack(">f", bits.to_bytes(4))[0]
    return number


def plain_decimal(bits: int) -> str:
    """Return a float32 without an exponent, in enough digits to be read back the same."""
    return f"{Decimal(f'{float_of(bits):.9g}'):f}"[:_LONGEST_DECIMAL]


def input_width(channel: int, settings: Mapping[str, Any]) -> int:
    width: int = settings.get(f"ai{channel}_width", _WIDTH)
    return 4 if settings.get("data_format") == HEX else width


def input_value(text: str, channel: int, model: Model, settings: Mapping[str, Any]) -> float:
    """Undo the data format and the user's scale. Raise ValueError if that cannot be done."""
    scale, data_format = range_scale(model), settings.get("data_format")
    if data_format == HEX:
        return int.from_bytes(bytes.fromhex(text), signed=True) / FULL_READING * scale.full
    shown, lowest = _decimal(text), scale.zero
    if data_format == PERCENT:
        shown_zero, shown_full = 0.0, 100.0
    elif f"ai{channel}_zero" in settings:
        shown_zero, shown_full = (float_of(settings[f"ai{channel}_{k}"]) for k in ("zero", "span"))
    else:
        counts = settings.get("display_full_scale", model.range.counts)
        digits = settings.get("display_digits", model.range.digits)
        shown_zero, shown_full = 0, counts / 10 ** (5 - digits)
        lowest = scale.full * LIVE_ZERO_PPM / FULL_PPM if data_format == FROM_4_MA else 0
    if shown_full == shown_zero:
        raise ValueError("every signal shows alike")
    return lowest + (shown - shown_zero) / (shown_full - shown_zero) * (scale.full - lowest)


def output_value(text: str, scale: Scale, data_format: int) -> float:
    if data_format == HEX:
        return scale.lowest + int(text, 16) / FULL_OUTPUT_CODE * (scale.full - scale.lowest)
    return _decimal(text) * (scale.full / 100 if data_format == PERCENT else 1)


def output_text(value: float, scale: Scale, data_format: int) -> str:
    if data_format == HEX:
        share = (value - scale.lowest) / (scale.full - scale.lowest)
        return f"{min(int(share * FULL_OUTPUT_CODE + 0.5), FULL_OUTPUT_CODE):03X}"
    if data_format == PERCENT:
        return f"{value / scale.full * 100:+z0{_WIDTH}.2f}"
    return f"{value:+z0{_WIDTH}.{scale.decimals}f}"


def _decimal(text: str) -> float:
    if not _DECIMAL.fullmatch(text):
        raise ValueError(text)
    return float(text)
