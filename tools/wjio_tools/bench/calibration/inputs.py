"""Calibrates an input from a signal that the user applies."""

import time
from collections.abc import Iterator
from statistics import fmean

from wjio_tools.bench.calibration.points import Outcome, ask, check_near, nominal_points
from wjio_tools.bench.module import Module
from wjio_tools.bench.printing import say
from wjio_tools.catalog.registers import OVER_RANGE
from wjio_tools.catalog.settings import RATES_SPS
from wjio_tools.catalog.signals import range_scale
from wjio_tools.errors import UserError

_STEADY_READINGS = 4
_STEADY_SPREAD = 0.0005  # of full scale: half the manuals' accuracy
_SHORTEST_PAUSE_S = 0.1


def calibrate_input(module: Module, channel: str, patience_s: float) -> Iterator[Outcome]:
    scale = range_scale(module.model)
    for point, nominal in nominal_points(scale).items():
        ask(f"Apply {scale.text(nominal)} to {channel}, and press Enter")
        before = _steady_reading(module, channel, patience_s)
        check_near(channel, before, nominal, scale)
        if before in (0, scale.full) and before == nominal:
            say(f"{channel} reads the end of its range, which may hide an error beyond it")
        module.signals.calibrate(int(channel[2:]), point)
        yield Outcome(channel, point, nominal, before, _steady_reading(module, channel, patience_s))


def _steady_reading(module: Module, channel: str, patience_s: float) -> float:
    """Return the mean of several readings that agree, each from another round of the scan."""
    scale, pause_s = range_scale(module.model), _round_s(module)
    deadline_s = time.monotonic() + patience_s
    values: list[float] = []
    while True:
        time.sleep(pause_s)
        reading = module.signals.read_signals()[channel]
        if reading.value is None:
            raise UserError(f"{channel} gives no reading ({reading.note}); see `wjio selftest`")
        values = [*values[1 - _STEADY_READINGS :], reading.value]
        if len(values) < _STEADY_READINGS:
            continue
        if max(values) - min(values) <= _STEADY_SPREAD * scale.full:
            if reading.note == OVER_RANGE:
                say(f"{channel} is over its range")
            return round(fmean(values), 9)
        if time.monotonic() > deadline_s:
            raise UserError(
                f"{channel} did not settle: it moves between {scale.text(min(values))} and "
                f"{scale.text(max(values))}; steady the source, or set a slower rate"
            )


def _round_s(module: Module) -> float:
    settings = module.read_settings(["rate", "channel_mask"])
    open_count = (settings["channel_mask"] & (1 << module.model.ai_count) - 1).bit_count()
    rate_sps = dict(enumerate(RATES_SPS)).get(settings["rate"], RATES_SPS[0])
    return float(max(open_count / rate_sps, _SHORTEST_PAUSE_S))
