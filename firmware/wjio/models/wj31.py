"""WJ31: two analog outputs."""

from wjio.compat import const
from wjio.kernels import scale
from wjio.models.model import Model
from wjio.module.calibration import SPAN, ZERO
from wjio.module.change import Change
from wjio.module.display import HEX, PERCENT, Display
from wjio.module.ranges import FULL_PPM
from wjio.module.refusal import ILLEGAL_VALUE, RefusedError
from wjio.module.settings import per_channel
from wjio.protocol.ascii import hex_value
from wjio.protocol.fields import Live, Stored
from wjio.tables import serial_line
from wjio.tables.decimal_text import parse_decimal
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


def _take_setpoint(exchange: "Exchange", limit_ppm: int) -> "tuple[int, int] | None":
    """Return (channel, level), or None if the data is not in the selected format."""
    module, data = exchange.module, exchange.rest()[1:]
    signal_range, data_format = module.model.range, module.settings["data_format"]
    if data_format == HEX:
        if len(data) != 3 or any(hex_value(character) < 0 for character in data):
            return None
        return _take_channel(exchange), _level_ppm(module, int(data.decode(), 16))
    # The sign is what tells a value from a hex code, or from another maker's command.
    number = parse_decimal(data) if data[:1] in (b"+", b"-") else None
    if not number:
        return None
    numerator, denominator = number[0] * FULL_PPM, number[1] * 100
    if data_format != PERCENT:
        numerator *= 10 ** (5 - signal_range.digits)
        denominator = number[1] * signal_range.counts
    if abs(numerator) > limit_ppm * denominator or (numerator < 0 and not signal_range.bipolar):
        raise RefusedError(ILLEGAL_VALUE)
    return _take_channel(exchange), (2 * numerator + denominator) // (2 * denominator)


def _set_output(exchange: "Exchange") -> None:
    module = exchange.module
    setpoint = _take_setpoint(exchange, _TRIM_LIMIT_PPM if module.in_init else FULL_PPM)
    if setpoint:
        change = Change(module)
        change.ao[setpoint[0]] = setpoint[1]
        module.apply(change)
        exchange.put(b">")


def _set_power_on(exchange: "Exchange") -> None:
    module, setpoint = exchange.module, _take_setpoint(exchange, FULL_PPM)
    if setpoint:
        module.set(**{module.model.ao_power_on[setpoint[0]]: setpoint[1]})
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
