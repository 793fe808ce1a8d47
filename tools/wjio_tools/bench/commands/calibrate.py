"""`wjio calibrate`."""

from typing import Annotated

import typer

from wjio_tools.bench.api import CalibrationError, Connection, Outcome, open_connection
from wjio_tools.bench.calibration.inputs import ask_to_apply, hold_s
from wjio_tools.bench.calibration.outputs import ask_for_meter, typed_meter
from wjio_tools.bench.calibration.points import nominal_points, print_outcomes
from wjio_tools.bench.calibration.steps import choose_channels
from wjio_tools.bench.printing import note, say
from wjio_tools.bench.target import Target, with_target
from wjio_tools.catalog.signals import range_scale


@with_target
def calibrate(
    target: Target,
    channels: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[CHANNEL]...", help="An input, or a WJ31's output. Default: all enabled ones."
        ),
    ] = None,
    patience_s: Annotated[
        float,
        typer.Option(
            "--patience", metavar="SECONDS", min=0, help="How long a reading may take to settle."
        ),
    ] = 30,
) -> None:
    """Calibrate zero and span, step by step, and judge the error that is left.

    Start a WJ31 with INIT on: only then can an output that is too low be raised.

    Examples:
      wjio calibrate ai1 --port COM3
      wjio calibrate ao0 --address 0 --port /dev/ttyUSB0
    """
    with open_connection(target) as module:
        chosen = choose_channels(module.module, channels or [])
        if not module.model.ai_count and not module.module.station.in_init:
            note("an output that is too low can only be raised with INIT on and --address 0")
        outcomes: list[Outcome] = []
        try:
            for channel in chosen:
                _calibrate(module, channel, patience_s, outcomes)
        except CalibrationError as error:
            outcomes.append(error.outcome)
            raise
        finally:  # Points that were taken stay, so they are shown also after a failure.
            if outcomes:
                print_outcomes(outcomes, range_scale(module.model))


def _calibrate(module: Connection, channel: str, patience_s: float, done: list[Outcome]) -> None:
    scale, is_input = range_scale(module.model), channel.startswith("ai")
    if not is_input:
        ask_for_meter(channel)
    for point in nominal_points(scale):
        if is_input:
            ask_to_apply(channel, point, scale, hold_s(module.module))
        meter = None if is_input else typed_meter(channel, scale)
        done.append(module.calibrate(channel, point, meter=meter, patience=patience_s))
        say(f"Done: the {point} of {channel} is good." + " You may change the signal." * is_input)
