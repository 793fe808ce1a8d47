"""Calibrates an output by what the user's meter shows."""

from collections.abc import Callable, Iterator

from wjio_tools.bench.access.by_ascii import ByAscii
from wjio_tools.bench.calibration.points import Outcome, ask, check_near, nominal_points
from wjio_tools.bench.notes import warn
from wjio_tools.bench.printing import say
from wjio_tools.bench.station import INIT_ASCII_ADDRESS
from wjio_tools.bench.wire.link import RejectedError
from wjio_tools.catalog.points import FULL_OUTPUT_CODE
from wjio_tools.catalog.signals import Scale
from wjio_tools.errors import UserError
from wjio_tools.quantity_text import parse_quantity

_MOST_TRIMS = 5
_ACCURACY = 0.002  # of full scale, as in the manual

Meter = Callable[[], float]
"""Returns what a meter at the output shows now, in the output's unit."""


def calibrate_output(access: ByAscii, channel: str, scale: Scale) -> Iterator[Outcome]:
    """Take both points, as a dialogue."""
    ask_for_meter(channel)
    for point in nominal_points(scale):
        yield take_output_point(access, channel, scale, point, typed_meter(channel, scale))


def ask_for_meter(channel: str) -> None:
    ask(f"Put a meter on {channel}, and take its load off: it goes to full scale. Press Enter")


def typed_meter(channel: str, scale: Scale) -> Meter:
    def read() -> float:
        while True:
            answer = ask(f"What does the meter on {channel} show, in {scale.unit}")
            if (value := parse_quantity(answer, scale)) is not None:
                return value
            say(f"type a number such as {scale.number(scale.full)}")

    return read


def take_output_point(
    access: ByAscii, channel: str, scale: Scale, point: str, meter: Meter
) -> Outcome:
    """The output gets its value back in the end, also after a failure."""
    previous = access.read_signals()[channel].value
    assert previous is not None
    try:
        return _trim(access, channel, scale, point, meter)
    finally:
        access.write_point(channel, min(previous, scale.full))


def _trim(access: ByAscii, channel: str, scale: Scale, point: str, meter: Meter) -> Outcome:
    nominal = nominal_points(scale)[point]

    def measure() -> float:
        check_near(channel, value := meter(), nominal, scale)
        return value

    step = (scale.full - scale.lowest) / FULL_OUTPUT_CODE
    setpoint = nominal
    access.write_point(channel, setpoint)
    before = shown = measure()
    for _ in range(_MOST_TRIMS):
        if abs(shown - nominal) <= step:
            break
        wanted = max(setpoint + nominal - shown, scale.lowest)
        if wanted == setpoint:
            warn(f"{channel} can go no lower")
            break
        _command(access, channel, setpoint := wanted, step)
        shown = measure()
    else:
        raise UserError(f"{channel} does not follow, so its {point} was not taken; check the meter")
    # The module takes whatever it puts out as the point, and a restart would have changed that.
    _command(access, channel, setpoint, step)
    access.calibrate(int(channel[2:]), point)
    access.write_point(channel, nominal)
    return Outcome(channel, point, nominal, before, meter(), _ACCURACY * scale.full)


def _command(access: ByAscii, channel: str, setpoint: float, step: float) -> None:
    try:
        access.write_point(channel, setpoint)
        if abs((access.read_signals()[channel].value or 0) - setpoint) <= step:
            return
    except RejectedError:
        pass
    if access.client.address != INIT_ASCII_ADDRESS:
        raise UserError(
            f"{channel} is low, and only INIT lets it go beyond full scale to be trimmed; switch "
            f"INIT on, power-cycle the module, and run `wjio calibrate {channel} --address 0`"
        )
    raise UserError(
        f"{channel} is low, and can be raised by 5% at most, with INIT on and a data_format other "
        "than hex; check those, and then its circuit"
    )
