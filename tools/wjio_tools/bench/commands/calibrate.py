"""`wjio calibrate`."""

from collections.abc import Iterator
from typing import Annotated

import typer

from wjio_tools.bench.calibration.inputs import calibrate_input
from wjio_tools.bench.calibration.outputs import calibrate_output
from wjio_tools.bench.calibration.points import Outcome, print_outcomes
from wjio_tools.bench.connection import open_module
from wjio_tools.bench.module import Module
from wjio_tools.bench.target import Target, with_target
from wjio_tools.catalog.signals import range_scale, signal_scales
from wjio_tools.errors import UserError


@with_target
def calibrate(
    target: Target,
    channels: Annotated[
        list[str] | None,
        typer.Argument(metavar="[CHANNEL]...", help="ai0, or WJ31's ao0. All that are open."),
    ] = None,
    patience_s: Annotated[
        float,
        typer.Option("--patience", metavar="SECONDS", min=0, help="For a steady reading."),
    ] = 30,
) -> None:
    """Calibrate zero and span, step by step, and show the error before and after."""
    with open_module(target) as module:
        module.require_range(may_guess=False)
        chosen = _choose(module, [name.lower() for name in channels or []])
        outcomes: list[Outcome] = []
        try:
            for channel in chosen:
                for outcome in _calibrate(module, channel, patience_s):
                    outcomes.append(outcome)  # noqa: PERF402
        finally:  # Points that were taken stay, so they are shown also after a failure.
            if outcomes:
                print_outcomes(outcomes, range_scale(module.model))


def _choose(module: Module, names: list[str]) -> list[str]:
    model = module.model
    kind = "ai" if model.ai_count else "ao"
    able = [name for name in signal_scales(model) if name.startswith(kind)]
    readings = module.signals.read_signals()
    for name in names:
        if name not in able:
            raise UserError(f"{model.name} cannot calibrate {name!r}; use {', '.join(able)}")
        if readings[name].value is None:
            raise UserError(f"{name} has no value ({readings[name].note}); see `wjio selftest`")
    if not (names := names or [name for name in able if readings[name].value is not None]):
        raise UserError("no channel is open; see `wjio selftest`")
    by_ascii = (kind == "ao" or not module.modbus) and module.ascii
    if not (by_ascii.has("calibrate_zero") if by_ascii else kind == "ai"):
        needs = "Modbus" if by_ascii else "ASCII"
        cure = "start it with INIT on" if module.station.link.baud else "change its work mode"
        raise UserError(f"a {model.name} is calibrated over {needs}; {cure}")
    if kind == "ao" and module.read_settings(["safe_timeout_ms"]).get("safe_timeout_ms"):
        raise UserError("safe_timeout_ms would move the output meanwhile; set it to 0 first")
    return names


def _calibrate(module: Module, channel: str, patience_s: float) -> Iterator[Outcome]:
    if channel.startswith("ai"):
        return calibrate_input(module, channel, patience_s)
    assert module.ascii
    return calibrate_output(module.ascii, channel, range_scale(module.model))
