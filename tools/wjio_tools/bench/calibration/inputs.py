"""Calibrates an input from a signal that the user applies."""

import time
from collections.abc import Iterator
from statistics import fmean

from wjio_tools.bench.calibration.points import Outcome, ask, check_near, nominal_points
from wjio_tools.bench.module import Module
from wjio_tools.bench.notes import warn
from wjio_tools.bench.printing import say
from wjio_tools.catalog.registers import OVER_RANGE
from wjio_tools.catalog.settings import RATES_SPS
from wjio_tools.catalog.signals import Scale, range_scale
from wjio_tools.errors import UserError

_STEADY_READINGS = 4
_ACCURACY = 0.001  # of full scale, as in the manuals
_STEADY_SPREAD = _ACCURACY / 2
_SHORTEST_PAUSE_S = 0.1


def calibrate_input(module: Module, channel: str, patience_s: float) -> Iterator[Outcome]:
    """Take both points, as a dialogue."""
    for point in nominal_points(range_scale(module.model)):
        ask_to_apply(channel, point, range_scale(module.model), hold_s(module))
        yield take_input_point(module, channel, point, patience_s)


def ask_to_apply(channel: str, point: str, scale: Scale, duration_s: float) -> None:
    ask(f"Apply {scale.text(nominal_points(scale)[point])} to {channel}, and press Enter")
    say(f"Hold it there until this step is done. That takes about {duration_s:.0f} s.")


def hold_s(module: Module) -> float:
    """Return about how long one point takes, with a steady signal."""
    return 2 * _STEADY_READINGS * _round_s(module) + 1


def take_input_point(module: Module, channel: str, point: str, patience_s: float) -> Outcome:
    """The point's signal must be at the input from start to end."""
    scale = range_scale(module.model)
    nominal = nominal_points(scale)[point]
    before = _steady_reading(module, channel, patience_s)
    check_near(channel, before, nominal, scale)
    if before in (0, scale.full) and before == nominal:
        warn(f"{channel} reads the end of its range, which may hide an error beyond it")
    module.signals.calibrate(int(channel[2:]), point)
    try:
        after = _steady_reading(module, channel, patience_s)
    except UserError as error:
        raise UserError(f"the {point} was stored, but not checked: {error}") from error
    return Outcome(channel, point, nominal, before, after, _ACCURACY * scale.full)


def _steady_reading(module: Module, channel: str, patience_s: float) -> float:
    """Return the mean of several readings that agree, each from another round of the scan."""
    scale, pause_s = range_scale(module.model), _round_s(module)
    deadline_s = time.monotonic() + patience_s
    values: list[float] = []
    while True:
        time.sleep(pause_s)
        reading = module.signals.read_signals([channel])[channel]
        if reading.value is None:
            raise UserError(f"{channel} gives no reading ({reading.remark}); see `wjio selftest`")
        values = [*values[1 - _STEADY_READINGS :], reading.value]
        if len(values) < _STEADY_READINGS:
            continue
        if max(values) - min(values) <= _STEADY_SPREAD * scale.full:
            if reading.note == OVER_RANGE:
                warn(f"{channel} is over its range")
            return round(fmean(values), 9)
        if time.monotonic() > deadline_s:
            raise UserError(
                f"{channel} did not settle: it moves between {scale.text(min(values))} and "
                f"{scale.text(max(values))}; steady the source, or set a slower rate"
            )


def _round_s(module: Module) -> float:
    settings = module.read_settings(["rate", "channel_mask"])
    enabled = (settings["channel_mask"] & (1 << module.model.ai_count) - 1).bit_count()
    rate_sps = dict(enumerate(RATES_SPS)).get(settings["rate"], RATES_SPS[0])
    return float(max(enabled / rate_sps, _SHORTEST_PAUSE_S))
