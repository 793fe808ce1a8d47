"""Inputs in the user's own unit: a zero, a span and a text format for each channel."""

from wjio.compat import const
from wjio.kernels import scale
from wjio.module import float32
from wjio.module.ranges import FULL_PPM

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wjio.module.description import TextReply
    from wjio.module.settings import Settings

# Zero and span become integers of this size. An input at minus full scale then stays under 2**30.
_FIXED_BITS = const(27)
_POWERS_OF_TEN = (1, 10, 100, 1000, 10**4, 10**5, 10**6, 10**7, 10**8, 10**9)


class ChannelScale:
    """One channel's straight line, in binary fixed point for floats and in decimal for text."""

    def __init__(self, zero_ppm: int, zero: int, span: int, width: int, decimals: int) -> None:
        self.settings = (zero, span, width, decimals)
        self.width = width
        self.decimals = decimals
        self.words = (zero & 0xFFFF, zero >> 16, span & 0xFFFF, span >> 16)
        self.limits_text = ("," + _six_decimals(zero) + "," + _six_decimals(span)).encode()
        self._zero_ppm = zero_ppm
        # Both are below 2**magnitude_bits.
        magnitude_bits = max(zero >> 23 & 0xFF, span >> 23 & 0xFF) - 126
        self._bits = _FIXED_BITS - magnitude_bits
        self._places = self._bits * 30103 // 100000  # log10(2)
        self._binary = _line(zero, span, 2, self._bits)
        self._decimal = _line(zero, span, 10, self._places)

    def float_word(self, level_ppm: int, high: bool) -> int:
        return float32.word(self._at(self._binary, level_ppm), self._bits, high)

    def whole_part(self, level_ppm: int) -> int:
        """Return the whole part of the float that `float_word` gives, clamped to 16 bits."""
        top = self.float_word(level_ppm, True)
        exponent = (top >> 7) - 127
        if top & 0x8000 or exponent < 0:
            return 0
        if exponent > 15:
            return 0xFFFF
        return ((top & 0x7F | 0x80) << 16 | self.float_word(level_ppm, False)) >> 23 - exponent

    def put(self, exchange: "TextReply", level_ppm: int) -> None:
        value = self._at(self._decimal, level_ppm)
        digits = self.width - 2
        decimals = min(self.decimals, digits - 1)
        shown = self._shown(abs(value), decimals)
        while decimals and shown >= _POWERS_OF_TEN[digits]:
            decimals -= 1
            shown = self._shown(abs(value), decimals)
        if not decimals:  # the point's place goes to one more digit
            shown = min(shown, _POWERS_OF_TEN[digits + 1] - 1)
        exchange.put_signed(-shown if value < 0 else shown, self.width, decimals or -1)

    def _at(self, line: "tuple[int, int]", level_ppm: int) -> int:
        return line[0] + scale(level_ppm - self._zero_ppm, line[1], FULL_PPM - self._zero_ppm)

    def _shown(self, magnitude: int, decimals: int) -> int:
        """Return the digits to show, or 10**9 when there are more than any width holds."""
        excess = self._places - decimals
        if excess > 9 or not magnitude:
            return 0
        if excess > 0:
            return (magnitude // _POWERS_OF_TEN[excess - 1] + 5) // 10
        if excess < -9 or magnitude >= _POWERS_OF_TEN[9 + excess]:
            return _POWERS_OF_TEN[9]
        return magnitude * _POWERS_OF_TEN[-excess]


class UserScales:
    """The scales of all channels. It serves as the model's display."""

    def __init__(self, count: int, zero_ppm: int) -> None:
        self.channels: list[ChannelScale] = []
        self._count = count
        self._zero_ppm = zero_ppm

    def follow(self, settings: "Settings") -> None:
        known = {channel.settings: channel for channel in self.channels}
        self.channels = []
        for index in range(self._count):
            wanted = (
                settings["ai%d_zero" % index],
                settings["ai%d_span" % index],
                settings["ai%d_width" % index],
                settings["ai%d_decimals" % index],
            )
            if wanted not in known:  # working one out takes milliseconds
                known[wanted] = ChannelScale(self._zero_ppm, *wanted)
            self.channels.append(known[wanted])

    def are_ordered(self, values: "dict[str, Any]") -> bool:
        return all(
            float32.as_fraction(values["ai%d_zero" % index])
            <= float32.as_fraction(values["ai%d_span" % index])
            for index in range(self._count)
        )

    def width(self, channel: int) -> int:
        return self.channels[channel].width

    def put(self, exchange: "TextReply", channel: int, level_ppm: int) -> None:
        self.channels[channel].put(exchange, level_ppm)


def _line(zero: int, span: int, base: int, power: int) -> "tuple[int, int]":
    start = float32.times(zero, base, power)
    return start, float32.times(span, base, power) - start


def _six_decimals(bits: int) -> str:
    millionths = float32.times(bits, 10, 6)
    whole, fraction = divmod(abs(millionths), 1_000_000)
    return ("-" if millionths < 0 else "") + str(whole) + ".%06d" % fraction
