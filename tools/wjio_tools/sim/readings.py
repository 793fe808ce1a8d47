"""What is at a module's terminals, rounded as a meter would show it."""

import math
from collections.abc import Mapping
from typing import Any, TypedDict

from wjio_tools.sim.modules import Module

_INPUT_DECIMALS = 6


class Outputs(TypedDict):
    """`ao` is in mA or V, and None where the board has no DAC."""

    do: list[int]
    ao: list[float | None]


def shown_outputs(outputs: Mapping[str, list[Any]], module: Module) -> Outputs:
    readings: list[float | None] = []
    for value, wiring in zip(outputs["ao"], module.circuit["ao"], strict=True):
        if wiring:
            decimals = max(3, 3 - math.floor(math.log10(wiring["full_scale"])))
            readings.append(round(value, decimals) + 0.0)  # never -0.0
        else:
            readings.append(None)
    return {"do": outputs["do"], "ao": readings}


def shown_inputs(levels: Mapping[str, float], module: Module) -> dict[str, float]:
    """`levels` lacks the inputs that were never set."""
    shown = {}
    for name in module.input_limits():
        level = levels.get(name, 0)
        is_analog = name.startswith("ai")
        shown[name] = round(level, _INPUT_DECIMALS) + 0.0 if is_analog else int(level >= 0.5)
    return shown
