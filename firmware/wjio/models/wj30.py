"""WJ30: eight analog inputs, four digital inputs, four digital outputs and one analog output."""

from wjio.models.model import Model
from wjio.module.display import Display
from wjio.module.refusal import ILLEGAL_VALUE, RefusedError
from wjio.tables import inputs, mixed_io, serial_line
from wjio.tables.factory_reset import factory_reset, factory_reset_field
from wjio.tables.own_block import data_format_field

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.module.ranges import SignalRange
    from wjio.protocol.ascii import Exchange

RANGES = ("A1", "A2", "A3", "A4", "A8", "U1", "U2", "U4", "U8")
_DO_COUNT = 4


def describe(signal_range: "SignalRange") -> Model:
    coils = mixed_io.digital_fields(_DO_COUNT)
    return Model(
        "WJ30",
        signal_range,
        coils=coils,
        registers=coils
        + mixed_io.other_fields(signal_range)
        + serial_line.line_fields()
        + [factory_reset_field(), data_format_field()],
        commands=(  # They are tried in this order, so those of a master's cycle come first.
            (b"#aa", mixed_io.read_all),
            (b"#aah", mixed_io.read_one),
            (b"$aa5hhhh", _set_do),
            (b"$aa7hhhh", _set_ao),
            (b"%aahhhhhhhh", serial_line.configure),
            (b"$aa0hhhhhhhhhh", mixed_io.set_display),
            (b"$aa0hhhhhhhhh", mixed_io.set_display),
            (b"$aa1", mixed_io.read_display),
            (b"$aa2", serial_line.read_configuration),
            (b"$aa3h", inputs.set_rate),
            (b"$aa4", inputs.read_rate),
            (b"$aa6hhhh", _set_do_power_on),
            (b"$aa8hhhh", _set_ao_power_on),
            (b"$aa900", factory_reset),
            (b"$aaM", serial_line.read_name),
        ),
        takes_unterminated=True,
        display=Display(signal_range),
        ai_count=mixed_io.AI_COUNT,
        di_count=mixed_io.DI_COUNT,
        do_count=_DO_COUNT,
        ao_power_on=("ao_power_on_mv",),
        ao_full=mixed_io.AO_FULL_MV,
        output_range="AO",
    )


def _set_do(exchange: "Exchange") -> None:
    change = exchange.change.clear()
    change.do = exchange.take(4, 2)
    if change.do < 0:
        raise RefusedError(ILLEGAL_VALUE)
    exchange.module.apply(change)
    exchange.accept()


def _set_do_power_on(exchange: "Exchange") -> None:
    exchange.module.set(do_power_on=exchange.take(4, 2))
    exchange.accept()


def _set_ao(exchange: "Exchange") -> None:
    change = exchange.change.clear()
    mixed_io.stage_ao(change, 0, exchange.take(4, 10))
    exchange.module.apply(change)
    exchange.accept()


def _set_ao_power_on(exchange: "Exchange") -> None:
    exchange.module.set(ao_power_on_mv=exchange.take(4, 10))
    exchange.accept()
