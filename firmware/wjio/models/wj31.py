"""WJ31: two analog outputs."""

from wjio.compat import const
from wjio.kernels import read_number, scale
from wjio.models.model import Model
from wjio.module.calibration import SPAN, ZERO
from wjio.module.change import Change
from wjio.module.display import HEX, PERCENT, Display
from wjio.module.ranges import FULL_PPM
from wjio.module.refusal import ILLEGAL_VALUE, RefusedError
from wjio.module.settings import per_channel
from wjio.protocol.fields import Field, Live, Stored
from wjio.tables import serial_line
from wjio.tables.decimal_text import count_decimals, is_sign, read_digits
from wjio.tables.factory_reset import factory_reset_field
from wjio.tables.own_block import data_format_field

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.module.io_module import IoModule
    from wjio.module.ranges import SignalRange
    from wjio.protocol.ascii import Exchange

RANGES = tuple(kind + str(number) for kind in "AU" for number in range(1, 9))
_AO_COUNT = const(2)
_FULL_CODE = const(0xFFF)
_PPM_DECIMALS = const(6)
_TRIM_LIMIT_PPM = const(1_050_000)  # in INIT, so that an output that is low can be trimmed


def describe(signal_range: "SignalRange") -> Model:
    power_on = per_channel(
        "ao%d_power_on_ppm", _AO_COUNT, signal_range.zero_ppm, _lowest_ppm(signal_range), FULL_PPM
    )
    return Model(
        "WJ31",
        signal_range,
        registers=serial_line.line_fields(lowest_baud_code=3)
        + [
            Live(0, "ao", _AO_COUNT, _read_output, _stage_output),
            PowerOnCodes(2, power_on, "ao_power_on"),
            FineOutputs(1080, "ao_fine", 2 * _AO_COUNT),
            FinePowerOn(1084, "ao_power_on_fine", 2 * _AO_COUNT),
            serial_line.protocol_field("ascii"),
            data_format_field(),
            factory_reset_field(in_manual=False),
        ],
        commands=(
            (b"#aaSh*", _set_power_on),
            (b"#aah*", _set_output),
            (b"%aahhhhhhhh", serial_line.configure),
            (b"$aa0h", lambda exchange: _calibrate(exchange, SPAN)),
            (b"$aa1h", lambda exchange: _calibrate(exchange, ZERO)),
            (b"$aa2", serial_line.read_configuration),
            (b"$aaDh", _read_back),
            (b"$aaM", serial_line.read_name),
            (b"$aaPh", serial_line.set_protocol),
        ),
        display=Display(signal_range),
        ao_power_on=[setting.name for setting in power_on],
        ao_full=FULL_PPM,
        output_range=signal_range.name,
        trim_zero_ppm=signal_range.zero_ppm,
    )


class PowerOnCodes(Stored):
    def read(self, module: "IoModule", index: int) -> int:
        return _code(module, module.settings.values[self.settings[index].name])

    def stage(self, change: Change, index: int, value: int) -> None:
        # Writing back the code that was read keeps a value that was set more finely.
        if value != self.read(change.module, index):
            change.settings[self.settings[index].name] = _level_ppm(change.module, value)


class FineOutputs(Field):
    """Each level in two registers, high word first: as fine as an ASCII command sets it."""

    writable = True

    def read(self, module: "IoModule", index: int) -> int:
        output = module.ao[index >> 1]
        return _half(output.value, index) if output.dac else 0

    def stage(self, change: Change, index: int, value: int) -> None:
        level_ppm = change.ao[index >> 1]
        if level_ppm is None:
            level_ppm = change.module.ao[index >> 1].value
        change.ao[index >> 1] = _with_half(change.module, level_ppm, index, value)


class FinePowerOn(Field):
    writable = True

    def read(self, module: "IoModule", index: int) -> int:
        return _half(module.settings[module.model.ao_power_on[index >> 1]], index)

    def stage(self, change: Change, index: int, value: int) -> None:
        name = change.module.model.ao_power_on[index >> 1]
        change.settings[name] = _with_half(change.module, change.setting(name), index, value)


def _half(level_ppm: int, index: int) -> int:
    return (level_ppm if index & 1 else level_ppm >> 16) & 0xFFFF


def _with_half(module: "IoModule", level_ppm: int, index: int, word: int) -> int:
    """Return the level with one of its two registers replaced. It is always within the range."""
    lowest_ppm = _lowest_ppm(module.model.range)
    if index & 1:
        level_ppm = level_ppm >> 16 << 16 | word
        if lowest_ppm <= level_ppm <= FULL_PPM:
            return level_ppm
    else:
        high = (word ^ 0x8000) - 0x8000
        if lowest_ppm >> 16 <= high <= FULL_PPM >> 16:  # The low word has yet to come.
            return max(lowest_ppm, min(high << 16 | level_ppm & 0xFFFF, FULL_PPM))
    raise RefusedError(ILLEGAL_VALUE)


def _lowest_ppm(signal_range: "SignalRange") -> int:
    return -FULL_PPM if signal_range.bipolar else 0


def _code(module: "IoModule", level_ppm: int) -> int:
    lowest_ppm = _lowest_ppm(module.model.range)
    return max(0, min(scale(level_ppm - lowest_ppm, _FULL_CODE, FULL_PPM - lowest_ppm), _FULL_CODE))


def _level_ppm(module: "IoModule", code: int) -> int:
    if not 0 <= code <= _FULL_CODE:
        raise RefusedError(ILLEGAL_VALUE)
    lowest_ppm = _lowest_ppm(module.model.range)
    return lowest_ppm + scale(code, FULL_PPM - lowest_ppm, _FULL_CODE)


def _read_output(module: "IoModule", channel: int) -> int:
    return _code(module, module.ao[channel].value) if module.ao[channel].dac else 0


def _stage_output(change: Change, channel: int, code: int) -> None:
    change.ao[channel] = _level_ppm(change.module, code)


def _take_channel(exchange: "Exchange") -> int:
    channel = exchange.take(1)
    if channel >= _AO_COUNT:
        raise RefusedError(ILLEGAL_VALUE)
    return channel


def _setpoint_ppm(exchange: "Exchange", limit_ppm: int) -> "int | None":
    """Return the level behind the channel, or None if it is not in the selected format."""
    text, start = exchange.request, exchange.length - exchange.left() + 1
    if exchange.module.settings.values["data_format"] == HEX:
        if exchange.length != start + 3:
            return None
        code = read_number(text, start, start + 3, 16)
        return None if code < 0 else _level_ppm(exchange.module, code)
    # The sign is what tells a value from a hex code, or from another maker's command.
    digits = read_digits(text, start, exchange.length) if is_sign(text[start]) else None
    if digits is None:
        return None
    decimals = count_decimals(text, start, exchange.length)
    return _decimal_ppm(exchange.module, digits, decimals, limit_ppm)


def _decimal_ppm(module: "IoModule", digits: int, decimals: int, limit_ppm: int) -> int:
    """Return digits / 10**decimals, in the selected format's unit, as a level."""
    signal_range = module.model.range
    full, full_decimals = signal_range.counts, 5 - signal_range.digits
    if module.settings.values["data_format"] == PERCENT:
        full, full_decimals = 100, 0
    # Powers of ten cancel first, so that the numbers stay too small to allocate.
    power = _PPM_DECIMALS + full_decimals - decimals
    while not full % 10:
        full, power = full // 10, power - 1
    numerator: int = digits * 10 ** max(power, 0)
    denominator: int = full * 10 ** max(-power, 0)
    if abs(numerator) > limit_ppm * denominator or (numerator < 0 and not signal_range.bipolar):
        raise RefusedError(ILLEGAL_VALUE)
    return (2 * numerator + denominator) // (2 * denominator)


def _set_output(exchange: "Exchange") -> None:
    module = exchange.module
    level_ppm = _setpoint_ppm(exchange, _TRIM_LIMIT_PPM if module.in_init else FULL_PPM)
    if level_ppm is not None:
        change = exchange.change.clear()
        change.ao[_take_channel(exchange)] = level_ppm
        module.apply(change)
        exchange.put(b">")


def _set_power_on(exchange: "Exchange") -> None:
    module, level_ppm = exchange.module, _setpoint_ppm(exchange, FULL_PPM)
    if level_ppm is not None:
        module.set(**{module.model.ao_power_on[_take_channel(exchange)]: level_ppm})
        exchange.put(b">")


def _read_back(exchange: "Exchange") -> None:
    module, channel = exchange.module, exchange.take(1)
    if channel >= _AO_COUNT or not module.ao[channel].dac or not module.model.display:
        exchange.refuse()
        return
    exchange.accept()
    if module.settings["data_format"] == HEX:
        exchange.put_digits(_read_output(module, channel), 3, 16)
    else:
        module.model.display.put(exchange, channel, module.ao[channel].value)


def _calibrate(exchange: "Exchange", point: int) -> None:
    module = exchange.module
    output = module.ao[_take_channel(exchange)]
    change = Change(module)
    change.points.append(output.calibration_point(point))
    # The terminals stay as they are: what they show is now called zero, or full scale.
    level_ppm = FULL_PPM if point == SPAN else module.model.trim_zero_ppm
    change.then.append(lambda: output.command(level_ppm, at_once=True))
    module.apply(change)
    exchange.accept()
