"""WJ80: eight analog inputs, four digital inputs, two digital outputs and one analog output."""

from wjio.models.model import Model
from wjio.module.display import Display
from wjio.tables import inputs, mixed_io
from wjio.tables.network import ADDRESS_RULE, has_host_address, network_settings
from wjio.tables.own_block import data_format_field

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.module.ranges import SignalRange
    from wjio.protocol.ascii import Exchange

RANGES = ("A1", "A2", "A3", "A4", "A8", "U1", "U2", "U4", "U8")
_DO_COUNT = 2


def describe(signal_range: "SignalRange") -> Model:
    coils = mixed_io.digital_fields(_DO_COUNT)
    return Model(
        "WJ80",
        signal_range,
        coils=coils,
        registers=coils + mixed_io.other_fields(signal_range) + [data_format_field("from_4_ma")],
        commands=(
            (b"#00", mixed_io.read_all),
            (b"#00h", mixed_io.read_one),
            (b"$00", mixed_io.read_display),
            (b"$01hhhhhhhhhhh", _set_format_and_display),
            (b"$01hhhhhhhhhh", _set_format_and_display),
            (b"$02", inputs.read_rate),
            (b"$03h", inputs.set_rate),
        ),
        more_settings=network_settings("WJ80-RJ45"),
        takes_unterminated=True,
        display=Display(signal_range),
        ai_count=mixed_io.AI_COUNT,
        di_count=mixed_io.DI_COUNT,
        do_count=_DO_COUNT,
        ao_power_on=("ao_power_on_mv",),
        ao_full=mixed_io.AO_FULL_MV,
        output_range="AO",
        check=has_host_address,
        rule=ADDRESS_RULE,
        service="wjio.net.service",
    )


def _set_format_and_display(exchange: "Exchange") -> None:
    mixed_io.set_display(exchange, data_format=exchange.take(1))
