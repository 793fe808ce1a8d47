"""WJ128: eight analog inputs, each with its own zero and span."""

from wjio.compat import const
from wjio.models.model import Model
from wjio.module import float32
from wjio.module.change import Change
from wjio.module.ranges import FULL_PPM, LIVE_ZERO_PPM
from wjio.module.refusal import ILLEGAL_VALUE, RefusedError
from wjio.module.settings import per_channel
from wjio.module.user_scale import UserScales
from wjio.protocol.ascii import hex_value
from wjio.protocol.fields import Field, Stored, StoredForAll, with_bit, with_word
from wjio.tables import inputs, serial_line
from wjio.tables.decimal_text import parse_decimal
from wjio.tables.factory_reset import factory_reset, factory_reset_field
from wjio.tables.inputs import Readings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from wjio.interfaces import WritableBytes
    from wjio.module.io_module import IoModule
    from wjio.module.ranges import SignalRange
    from wjio.module.settings import Setting
    from wjio.protocol.ascii import Exchange

RANGES = ("A1", "A2", "A3", "A4", "A5", "A6", "A7", "A8", "U1", "U2", "U4", "U5", "U6", "U8")
_AI_COUNT = const(8)
_ALL_CHANNELS = const(0x4D)  # M


def describe(signal_range: "SignalRange") -> Model:
    zero_ppm, decimals = signal_range.zero_ppm, 5 - signal_range.digits
    scales = UserScales(_AI_COUNT, zero_ppm)

    def limits(pattern: str, level_ppm: int) -> "list[Setting]":
        factory = float32.from_fraction(signal_range.counts * level_ppm, 10**decimals * FULL_PPM)
        return [float32.FloatSetting(pattern % channel, factory) for channel in range(_AI_COUNT)]

    zeros, spans = limits("ai%d_zero", zero_ppm), limits("ai%d_span", FULL_PPM)
    return Model(
        "WJ128",
        signal_range,
        registers=inputs.input_fields(_AI_COUNT, fastest_rate_code=3)
        + serial_line.line_fields()
        + [
            Readings(0, "ai", _AI_COUNT, zero_ppm, signed=True),
            Readings(20, "ai_loop", _AI_COUNT, LIVE_ZERO_PPM),
            ScaledReadings(60, "ai_float", scales, words=2),
            ScaledReadings(80, "ai_whole", scales, words=1),
            FloatForAll(156, zeros, "all_zeros"),
            FloatForAll(158, spans, "all_spans"),
            StoredFloats(160, zeros, "ai_zero", scales, first_word=0),
            StoredFloats(176, spans, "ai_span", scales, first_word=2),
            factory_reset_field(),
            Stored(1120, per_channel("ai%d_width", _AI_COUNT, 7, 7, 9), "ai_width"),
            Stored(1128, per_channel("ai%d_decimals", _AI_COUNT, decimals, 0, 5), "ai_decimals"),
        ],
        commands=(
            (b"#aa", inputs.read_inputs),
            (b"#aah", inputs.read_input),
            (b"%aahhhhhhhh", serial_line.configure),
            (b"$aa0*", _set_scale),
            (b"$aa1h", lambda exchange: _read_scale(exchange, scales)),
            (b"$aa2", serial_line.read_configuration),
            (b"$aa3h", inputs.set_rate),
            (b"$aa4", inputs.read_rate),
            (b"$aa900", factory_reset),
            (b"$aaM", serial_line.read_name),
        ),
        takes_unterminated=True,
        display=scales,
        check=scales.are_ordered,
        rule="a zero must not lie above its span",
        ai_count=_AI_COUNT,
        trim_zero_ppm=zero_ppm,
    )


class ScaledReadings(Field):
    """Inputs in the user's unit: as floats, low word first, or in one word as their whole part."""

    def __init__(self, address: int, name: str, scales: UserScales, words: int) -> None:
        super().__init__(address, name, words * _AI_COUNT)
        self._scales = scales
        self._words = words

    def put(
        self, module: "IoModule", index: int, end: int, reply: "WritableBytes", at: int
    ) -> bool:
        channels = (2 << (end - 1) // self._words) - (1 << index // self._words)
        return not module.ai.unmeasured & channels and Field.put(
            self, module, index, end, reply, at
        )

    def read(self, module: "IoModule", index: int) -> int:
        channel = index // self._words
        if not module.ai.open >> channel & 1:
            return 0
        scale, level_ppm = self._scales.channels[channel], module.ai.levels_ppm[channel]
        if self._words == 1:
            return scale.whole_part(level_ppm)
        return scale.float_word(level_ppm, bool(index & 1))


class StoredFloats(Stored):
    """One float setting in each pair of registers, low word first."""

    def __init__(
        self,
        address: int,
        settings: "Sequence[Setting]",
        name: str,
        scales: UserScales,
        first_word: int,
    ) -> None:
        super().__init__(address, settings, name)
        self.end += len(settings)
        self._scales = scales
        self._first_word = first_word

    def read(self, module: "IoModule", index: int) -> int:
        # From the scale's copy: taking a 32-bit integer apart would allocate.
        return self._scales.channels[index >> 1].words[self._first_word + (index & 1)]

    def stage(self, change: Change, index: int, value: int) -> None:
        _stage_half(change, self.settings[index >> 1], index, value)


class FloatForAll(StoredForAll):
    def __init__(self, address: int, settings: "Sequence[Setting]", name: str) -> None:
        super().__init__(address, settings, name)
        self.end += 1

    def stage(self, change: Change, index: int, value: int) -> None:
        for setting in self.settings:
            _stage_half(change, setting, index, value)


def _stage_half(change: Change, setting: "Setting", index: int, value: int) -> None:
    change.settings[setting.name] = with_word(change.setting(setting.name), bool(index & 1), value)


def _set_scale(exchange: "Exchange") -> None:
    """$AA0NLDV,zero,span"""
    parts = exchange.rest().split(b",")
    if len(parts) != 3 or len(parts[0]) != 4:
        return
    channel, width, decimals, is_open = (hex_value(character) for character in parts[0])
    zero, span = parse_decimal(parts[1]), parse_decimal(parts[2])
    is_for_all = parts[0][0] == _ALL_CHANNELS
    if (
        not zero
        or not span
        or min(width, decimals, is_open) < 0
        or (channel < 0 and not is_for_all)
    ):
        return
    if channel >= _AI_COUNT or is_open > 1:
        raise RefusedError(ILLEGAL_VALUE)
    change = Change(exchange.module)
    zero_bits, span_bits = float32.from_fraction(*zero), float32.from_fraction(*span)
    for each in range(_AI_COUNT) if is_for_all else (channel,):
        change.settings["ai%d_zero" % each] = zero_bits
        change.settings["ai%d_span" % each] = span_bits
        change.settings["ai%d_width" % each] = width
        change.settings["ai%d_decimals" % each] = decimals
        change.settings["channel_mask"] = with_bit(change.setting("channel_mask"), each, is_open)
    exchange.module.apply(change)
    exchange.accept()


def _read_scale(exchange: "Exchange", scales: UserScales) -> None:
    channel = exchange.take(1)
    if channel >= _AI_COUNT:
        exchange.refuse()
        return
    scale = scales.channels[channel]
    exchange.accept()
    exchange.put_digits(0x10 | channel, 2, 16)
    exchange.put_digits(
        scale.width << 8 | scale.decimals << 4 | exchange.module.ai.open >> channel & 1, 3, 16
    )
    exchange.put(scale.limits_text)
