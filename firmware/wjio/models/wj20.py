"""WJ20: two analog inputs."""

from wjio.models.model import Model
from wjio.module.calibration import SPAN, ZERO
from wjio.module.change import Change
from wjio.module.display import Display
from wjio.module.ranges import LIVE_ZERO_PPM
from wjio.module.refusal import ILLEGAL_VALUE, RefusedError
from wjio.module.settings import per_channel
from wjio.protocol.fields import Stored
from wjio.tables import inputs, serial_line
from wjio.tables.factory_reset import factory_reset_field
from wjio.tables.inputs import Readings
from wjio.tables.own_block import data_format_field

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.module.ranges import SignalRange
    from wjio.protocol.ascii import Exchange

RANGES = ("A1", "A2", "A3", "A4", "A8", "U1", "U2", "U8")
_AI_COUNT = 2


def describe(signal_range: "SignalRange") -> Model:
    scales = per_channel("ai%d_scale", _AI_COUNT, 10000, 1, 0x7FFF)
    return Model(
        "WJ20",
        signal_range,
        registers=inputs.input_fields(_AI_COUNT)
        + serial_line.line_fields()
        + [
            Readings(0, "ai", _AI_COUNT),
            Readings(20, "ai_loop", _AI_COUNT, LIVE_ZERO_PPM),
            Readings(60, "ai_scaled", _AI_COUNT, scales=scales),
            Stored(160, scales, "ai_scale"),
            serial_line.protocol_field("modbus"),
            data_format_field(),
            factory_reset_field(in_manual=False),
        ],
        commands=(
            (b"#aa", inputs.read_inputs),
            (b"#aah", inputs.read_input),
            (b"%aahhhhhhhh", serial_line.configure),
            (b"$aa0h", lambda exchange: _calibrate(exchange, SPAN)),
            (b"$aa1h", lambda exchange: _calibrate(exchange, ZERO)),
            (b"$aa2", serial_line.read_configuration),
            (b"$aa3h", inputs.set_rate),
            (b"$aa4", inputs.read_rate),
            (b"$aa5hh", _set_channel_mask),
            (b"$aa6", _read_channel_mask),
            (b"$aaM", serial_line.read_name),
            (b"$aaPh", serial_line.set_protocol),
        ),
        display=Display(signal_range),
        ai_count=_AI_COUNT,
    )


def _calibrate(exchange: "Exchange", point: int) -> None:
    module, channel = exchange.module, exchange.take(1)
    if channel >= _AI_COUNT:
        raise RefusedError(ILLEGAL_VALUE)
    change = Change(module)
    change.points.append(module.ai.calibration_point(channel, point))
    module.apply(change)
    exchange.accept()


def _set_channel_mask(exchange: "Exchange") -> None:
    exchange.module.set(channel_mask=exchange.take(2))
    exchange.accept()


def _read_channel_mask(exchange: "Exchange") -> None:
    exchange.accept()
    exchange.put_digits(inputs.channel_mask(exchange.module), 2, 16)
