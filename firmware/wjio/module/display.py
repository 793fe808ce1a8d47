"""Readings as the text of the ASCII protocol."""

from wjio.compat import const
from wjio.kernels import scale

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.module.description import TextReply
    from wjio.module.ranges import SignalRange
    from wjio.module.settings import Settings

ENGINEERING = const(0)
PERCENT = const(1)
HEX = const(2)
FROM_4_MA = const(3)

_FULL_PPM = const(1_000_000)
_LIVE_ZERO_PPM = const(200_000)
_WIDTH = const(7)


class Display:
    """Five digits in the selected data format. Settings may reshape the engineering units."""

    def __init__(self, signal_range: "SignalRange") -> None:
        self._range = signal_range

    def follow(self, settings: "Settings") -> None:
        data_format = settings["data_format"]
        self._is_hex = data_format == HEX
        self._zero_ppm = _LIVE_ZERO_PPM if data_format == FROM_4_MA else 0
        self._span_ppm = _FULL_PPM - self._zero_ppm
        self._counts: int = settings.values.get("display_full_scale", self._range.counts)
        self._decimals: int = 5 - settings.values.get("display_digits", self._range.digits)
        if data_format == PERCENT:
            self._counts, self._decimals = 10000, 2

    def width(self, channel: int) -> int:
        return 4 if self._is_hex else _WIDTH

    def put(self, exchange: "TextReply", channel: int, level_ppm: int) -> None:
        if self._is_hex:
            count = scale(level_ppm, 0x8000 if level_ppm < 0 else 0x7FFF, _FULL_PPM)
            exchange.put_digits(count & 0xFFFF, 4, 16)
            return
        level_ppm -= self._zero_ppm
        if level_ppm < -self._span_ppm:
            level_ppm = -self._span_ppm
        count = scale(level_ppm, self._counts, self._span_ppm)
        exchange.put_signed(count, _WIDTH, self._decimals)
