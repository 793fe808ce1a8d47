"""Eight inputs, four digital inputs, some digital outputs and one 0 to 4.8 V output."""

from wjio.compat import const
from wjio.heap import heap_lock, heap_unlock
from wjio.module.change import Change
from wjio.module.ranges import LIVE_ZERO_PPM
from wjio.module.refusal import ILLEGAL_VALUE, RefusedError
from wjio.module.settings import Setting, per_channel
from wjio.protocol.fields import Field, Live, Stored, StoredForAll, with_bit
from wjio.tables.inputs import Readings, channel_mask, input_fields, put_all_inputs, put_input
from wjio.tables.own_block import StoredLong

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.module.io_module import IoModule
    from wjio.module.ranges import SignalRange
    from wjio.protocol.ascii import Exchange

AI_COUNT = const(8)
DI_COUNT = const(4)
AO_FULL_MV = const(4800)
_COMMA = const(0x2C)
_DATA_LEAD = const(0x3E)  # >


class StoredBits(Stored):
    """One setting, with a bit of it at each address."""

    def __init__(self, address: int, setting: Setting, count: int) -> None:
        super().__init__(address, (setting,))
        self.end = address + count

    def read(self, module: "IoModule", index: int) -> int:
        return super().read(module, 0) >> index & 1

    def stage(self, change: Change, index: int, value: int) -> None:
        change.settings[self.name] = with_bit(change.setting(self.name), index, value)


class DigitalOutputs(Field):
    writable = True

    def read(self, module: "IoModule", index: int) -> int:
        return module.do >> index & 1

    def stage(self, change: Change, index: int, value: int) -> None:
        if value > 1:
            raise RefusedError(ILLEGAL_VALUE)
        mask = change.module.do if change.do is None else change.do
        change.do = mask & ~(1 << index) | value << index  # `with_bit`, without the cost of a call


def digital_fields(do_count: int) -> "list[Field]":
    """Return the coils, which are registers too."""
    power_on = Setting("do_power_on", 0, 0, (1 << do_count) - 1)
    return [
        Live(30, "di", DI_COUNT, _read_di),
        DigitalOutputs(40, "do", do_count),
        StoredBits(40 + do_count, power_on, do_count),
    ]


def other_fields(signal_range: "SignalRange") -> "list[Field]":
    scales = per_channel("ai%d_scale", AI_COUNT, 10000, 1, 0x7FFF)
    loop_scales = per_channel("ai%d_loop_scale", AI_COUNT, 10000, 1, 0x7FFF)
    return input_fields(AI_COUNT) + [
        Readings(0, "ai", AI_COUNT),
        Readings(20, "ai_loop", AI_COUNT, LIVE_ZERO_PPM),
        Live(
            50, "ao", 1, lambda module, _: module.ao[0].value if module.ao[0].dac else 0, stage_ao
        ),
        Stored(51, (Setting("ao_power_on_mv", 0, 0, AO_FULL_MV),)),
        Readings(60, "ai_scaled", AI_COUNT, scales=scales),
        Readings(80, "ai_loop_scaled", AI_COUNT, LIVE_ZERO_PPM, scales=loop_scales),
        StoredForAll(159, scales, "all_scales"),
        Stored(160, scales, "ai_scale"),
        StoredForAll(179, loop_scales, "all_loop_scales"),
        Stored(180, loop_scales, "ai_loop_scale"),
        Live(
            1040,
            "di_pulses",
            2 * DI_COUNT,
            lambda module, n: module.di.pulse_words[n],
            _stage_pulses,
        ),
        Stored(1105, (Setting("di_debounce_ms", 0, 0, 10000),)),
        Stored(1106, (Setting("di_count_mask", 0, 0, (1 << DI_COUNT) - 1),)),
        Stored(1112, (Setting("display_digits", signal_range.digits, 1, 5),)),
        StoredLong(1113, Setting("display_full_scale", signal_range.counts, 0, 99999)),
    ]


def read_all(exchange: "Exchange") -> None:
    module = exchange.module
    heap_lock()
    if module.di.unsupplied:
        exchange.refuse()
    elif put_all_inputs(exchange):
        do_count, values, output = module.model.do_count, module.settings.values, module.ao[0]
        exchange.put_digits(module.di.state(), DI_COUNT, 2, _COMMA)
        exchange.put_digits(module.do, do_count, 2, _COMMA)
        exchange.put_digits(values["do_power_on"], do_count, 2, _COMMA)
        if output.dac:
            exchange.put_digits(output.value, 4, 10, _COMMA)
        else:
            exchange.put(b",    ")
        exchange.put_digits(values["ao_power_on_mv"], 4, 10, _COMMA)
    heap_unlock()


def read_one(exchange: "Exchange") -> None:
    module, channel = exchange.module, exchange.take(1)
    if channel == 8 and not module.di.unsupplied:
        exchange.put_digits(module.di.state(), DI_COUNT, 2, _DATA_LEAD)
    elif channel == 9:
        exchange.put_digits(module.do, module.model.do_count, 2, _DATA_LEAD)
    elif channel == 10 and module.ao[0].dac:
        exchange.put_digits(module.ao[0].value, 4, 10, _DATA_LEAD)
    else:
        put_input(exchange, channel)


def set_display(exchange: "Exchange", **settings: int) -> None:
    """DNNNNN and the channel mask, in four digits or, as the manuals' examples have it, three."""
    exchange.module.set(
        display_digits=exchange.take(1, 10),
        display_full_scale=exchange.take(5, 10),
        channel_mask=exchange.take(exchange.left()),
        **settings,
    )
    exchange.accept()


def read_display(exchange: "Exchange") -> None:
    values = exchange.module.settings.values
    exchange.accept()
    exchange.put_digits(values["data_format"], 1, 10)
    exchange.put_digits(values["display_digits"], 1, 10)
    exchange.put_digits(values["display_full_scale"], 5, 10)
    exchange.put_digits(channel_mask(exchange.module), 4, 16)


def _read_di(module: "IoModule", index: int) -> "int | None":
    return None if module.di.unsupplied >> index & 1 else module.di.state() >> index & 1


def stage_ao(change: Change, index: int, value_mv: int) -> None:
    if not 0 <= value_mv <= AO_FULL_MV:
        raise RefusedError(ILLEGAL_VALUE)
    change.ao[index] = value_mv


def _stage_pulses(change: Change, index: int, value: int) -> None:
    def preset() -> None:
        change.module.di.pulse_words[index] = value

    change.then.append(preset)
