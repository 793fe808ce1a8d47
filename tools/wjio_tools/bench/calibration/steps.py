"""Which channels can be calibrated now, and one step of that, with its verdict."""

from collections.abc import Sequence

from wjio_tools.bench.calibration.inputs import take_input_point
from wjio_tools.bench.calibration.outputs import Meter, take_output_point
from wjio_tools.bench.calibration.points import CalibrationError, Outcome, nominal_points
from wjio_tools.bench.module import Module
from wjio_tools.catalog.signals import range_scale, signal_scales
from wjio_tools.errors import UserError


def choose_channels(module: Module, names: Sequence[str]) -> list[str]:
    """Without names, they are all that have a value."""
    module.require_range(may_guess=False)
    model, names = module.model, [name.lower() for name in names]
    kind = "ai" if model.ai_count else "ao"
    able = [name for name in signal_scales(model) if name.startswith(kind)]
    readings = module.signals.read_signals(able)
    for name in names:
        if name not in able:
            raise UserError(f"{model.name} cannot calibrate {name!r}; use {', '.join(able)}")
        if readings[name].value is None:
            raise UserError(f"{name} has no value ({readings[name].remark}); see `wjio selftest`")
    if not (names := names or [name for name in able if readings[name].value is not None]):
        raise UserError("no channel is enabled; see `wjio selftest`")
    by_ascii = (kind == "ao" or not module.modbus) and module.ascii
    if not (by_ascii.has("calibrate_zero") if by_ascii else kind == "ai" and module.modbus):
        needs = "ASCII" if kind == "ao" else "Modbus"
        is_serial = module.station.link.baud
        cure = (
            "start it with INIT on, and give --address 0" if is_serial else "change its work mode"
        )
        raise UserError(f"a {model.name} is calibrated over {needs}; {cure}")
    if kind == "ao" and module.read_settings(["safe_timeout_ms"]).get("safe_timeout_ms"):
        raise UserError("safe_timeout_ms would move the output meanwhile; set it to 0 first")
    return names


def take_point(
    module: Module, channel: str, point: str, meter: Meter | None, patience_s: float
) -> Outcome:
    (channel,) = choose_channels(module, [channel])
    scale = range_scale(module.model)
    if point not in nominal_points(scale):
        raise UserError(f"the point cannot be {point!r}; use zero or span")
    if channel.startswith("ai"):
        outcome = take_input_point(module, channel, point, patience_s)
    elif meter and module.ascii:
        outcome = take_output_point(module.ascii, channel, scale, point, meter)
    else:
        raise UserError(f"{channel} is an output; give meter=, a function that measures it")
    if not outcome.is_good:
        raise CalibrationError(outcome, scale)
    return outcome
