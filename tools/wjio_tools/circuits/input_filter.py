"""The low-pass filter of an analog input: one pole, between the divider and the buffer."""

from dataclasses import dataclass
from math import hypot, pi

from wjio_tools.boards import Board, load_board
from wjio_tools.boards.analog import input_front_end
from wjio_tools.boards.schema import InputFrontEnd
from wjio_tools.circuits.values import E6, E24, at_most, in_parallel, nearest

# The resistor also limits what a miswired terminal can push into the buffer.
_LEAST_SERIES_OHMS = 40_000
_LEAST_TOTAL_OHMS = 100_000  # keeps the capacitor small


@dataclass(frozen=True)
class InputFilter:
    series_ohms: float
    farads: float
    parallel_ohms: float | None  # across the capacitor, for a gain below 1
    pole_hz: float

    def gain(self, frequency_hz: float) -> float:
        return 1 / hypot(1, frequency_hz / self.pole_hz)


def design_filter(front: InputFrontEnd) -> InputFilter:
    source_ohms = _source_ohms(front)
    seconds = 1 / (2 * pi * front.bandwidth_hz)
    farads = at_most(seconds / max(_LEAST_TOTAL_OHMS, source_ohms + _LEAST_SERIES_OHMS), E6)
    share = min(front.gain, 1)
    series_ohms = nearest(seconds / farads / share - source_ohms, E24)
    total_ohms = source_ohms + series_ohms
    parallel_ohms = total_ohms * share / (1 - share) if share < 1 else None
    pole_hz = 1 / (2 * pi * total_ohms * share * farads)
    return InputFilter(series_ohms, farads, parallel_ohms, pole_hz)


def filter_gain(frequency_hz: float, range_name: str = "A4", board: Board | None = None) -> float:
    """Return the share of a tone that reaches the ADC from `ai0`. At 0 Hz it is 1."""
    front = input_front_end(range_name, board or load_board("pico"), "ai0")
    return design_filter(front).gain(frequency_hz)


def _source_ohms(front: InputFrontEnd) -> float:
    """The resistance that the filter sees at the divider's tap."""
    to_terminal = (front.shunt_ohms or 0) + (front.series_ohms or 0)
    return in_parallel(to_terminal, front.ground_ohms, front.reference_ohms) if to_terminal else 0
