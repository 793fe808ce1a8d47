"""The registers and commands of analog inputs."""

from array import array

from wjio.heap import heap_lock, heap_unlock
from wjio.kernels import put_readings
from wjio.module.calibration import SPAN, ZERO
from wjio.module.change import Change
from wjio.module.ranges import FULL_PPM
from wjio.module.refusal import ILLEGAL_VALUE, RefusedError
from wjio.module.settings import Setting
from wjio.protocol.fields import Field, Stored

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from wjio.interfaces import WritableBytes
    from wjio.module.io_module import IoModule
    from wjio.module.settings import Settings
    from wjio.protocol.ascii import Exchange


class Readings(Field):
    """Inputs as integers: 0 at `zero_ppm`, and at full scale 0x7FFF or each one's `scales`."""

    def __init__(
        self,
        address: int,
        name: str,
        count: int,
        zero_ppm: int = 0,
        signed: bool = False,
        scales: "Sequence[Setting]" = (),
    ) -> None:
        super().__init__(address, name, count)
        self.scales = scales
        self.view = array("i", [zero_ppm, FULL_PPM - zero_ppm, int(signed)] + [0x7FFF] * count)

    def follow(self, settings: "Settings") -> None:
        for channel, setting in enumerate(self.scales):
            self.view[3 + channel] = settings[setting.name]

    def put(
        self, module: "IoModule", index: int, end: int, reply: "WritableBytes", at: int
    ) -> bool:
        inputs = module.ai
        channels = inputs.open & (1 << end) - (1 << index)
        put_readings(reply, at, inputs.levels_ppm, channels, self.view)
        return not channels & inputs.unmeasured


class CalibrationPoints(Field):
    readable = False
    writable = True

    def stage(self, change: Change, index: int, value: int) -> None:
        if value not in (0xFF00, 0xFFFF):
            raise RefusedError(ILLEGAL_VALUE)
        point = ZERO if value == 0xFF00 else SPAN
        change.points.append(change.module.ai.calibration_point(index, point))


class ChannelMask(Stored):
    def read(self, module: "IoModule", index: int) -> int:
        return channel_mask(module)


def input_fields(count: int, fastest_rate_code: int = 9) -> "list[Field]":
    return [
        CalibrationPoints(100, "calibrate", count),
        Stored(203, (Setting("rate", 2, 0, fastest_rate_code),)),
        ChannelMask(220, (Setting("channel_mask", 0xFF, 0, 0xFF),)),
    ]


def channel_mask(module: "IoModule") -> int:
    """Return the mask as masters see it: a channel that the board lacks is closed."""
    mask: int = module.settings.values["channel_mask"] & ~module.ai.absent
    return mask


def put_all_inputs(exchange: "Exchange") -> bool:
    """Begin the reply to #AA, or refuse and return False."""
    inputs, display = exchange.module.ai, exchange.module.model.display
    if inputs.unmeasured or not display:
        exchange.refuse()
        return False
    exchange.put_byte(0x3E)
    opened, levels_ppm = inputs.open, inputs.levels_ppm
    for channel in range(inputs.count):
        if opened >> channel & 1:
            display.put(exchange, channel, levels_ppm[channel])
        else:
            exchange.put(b"         ", display.width(channel))
    return True


def put_input(exchange: "Exchange", channel: int) -> None:
    inputs, display = exchange.module.ai, exchange.module.model.display
    if display and (inputs.open & ~inputs.unmeasured) >> channel & 1:
        exchange.put_byte(0x3E)
        display.put(exchange, channel, inputs.levels_ppm[channel])
    else:
        exchange.refuse()


def read_inputs(exchange: "Exchange") -> None:
    heap_lock()
    put_all_inputs(exchange)
    heap_unlock()


def read_input(exchange: "Exchange") -> None:
    put_input(exchange, exchange.take(1))


def set_rate(exchange: "Exchange") -> None:
    exchange.module.set(rate=exchange.take(1))
    exchange.accept()


def read_rate(exchange: "Exchange") -> None:
    exchange.accept()
    exchange.put_digits(exchange.module.settings["rate"], 1, 10)
