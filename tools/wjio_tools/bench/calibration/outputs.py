"""Calibrates an output by what the user's meter shows."""

from collections.abc import Iterator

from wjio_tools.bench.access.by_ascii import ByAscii
from wjio_tools.bench.calibration.points import Outcome, ask, check_near, nominal_points
from wjio_tools.bench.printing import say
from wjio_tools.bench.values import parse_quantity
from wjio_tools.bench.wire.link import RejectedError
from wjio_tools.catalog.points import FULL_OUTPUT_CODE
from wjio_tools.catalog.signals import Scale
from wjio_tools.errors import UserError

_MOST_TRIMS = 5


def calibrate_output(access: ByAscii, channel: str, scale: Scale) -> Iterator[Outcome]:
    """The output gets its value back in the end, also after a failure."""
    previous = access.read_signals()[channel].value
    assert previous is not None
    ask(f"Put a meter on {channel}, and take its load off: it goes to full scale. Press Enter")
    try:
        for point, nominal in nominal_points(scale).items():
            yield _trim(access, channel, scale, point, nominal)
    finally:
        access.write_point(channel, min(previous, scale.full))


def _trim(access: ByAscii, channel: str, scale: Scale, point: str, nominal: float) -> Outcome:
    step = (scale.full - scale.lowest) / FULL_OUTPUT_CODE
    setpoint = nominal
    access.write_point(channel, setpoint)
    before = shown = _ask_meter(channel, nominal, scale)
    for _ in range(_MOST_TRIMS):
        if abs(shown - nominal) <= step:
            break
        wanted = max(setpoint + nominal - shown, scale.lowest)
        if wanted == setpoint:
            say(f"{channel} can go no lower")
            break
        _command(access, channel, setpoint := wanted, step)
        shown = _ask_meter(channel, nominal, scale)
    else:
        raise UserError(f"{channel} does not follow, so its {point} was not taken; check the meter")
    # The module takes whatever it puts out as the point, and a restart would have changed that.
    _command(access, channel, setpoint, step)
    access.calibrate(int(channel[2:]), point)
    access.write_point(channel, nominal)
    return Outcome(channel, point, nominal, before, _ask_meter(channel, nominal, scale))


def _command(access: ByAscii, channel: str, setpoint: float, step: float) -> None:
    try:
        access.write_point(channel, setpoint)
        if abs((access.read_signals()[channel].value or 0) - setpoint) <= step:
            return
    except RejectedError:
        pass
    raise UserError(
        f"{channel} is low, and must be driven beyond full scale; that takes a data_format other "
        "than hex, INIT on and --address 0, and reaches 5%"
    )


def _ask_meter(channel: str, nominal: float, scale: Scale) -> float:
    while True:
        answer = ask(f"What does the meter on {channel} show, in {scale.unit}")
        if (value := parse_quantity(answer, scale)) is not None:
            check_near(channel, value, nominal, scale)
            return value
        say(f"type a number such as {scale.number(nominal)}")
