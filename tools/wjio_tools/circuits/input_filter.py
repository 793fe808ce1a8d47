"""The low-pass filter of an analog input: one resistance and one capacitor, before the buffer."""

from dataclasses import dataclass
from math import hypot, pi

from wjio_tools.boards import Board, load_board
from wjio_tools.boards.analog import input_front_end
from wjio_tools.boards.schema import InputFrontEnd
from wjio_tools.circuits.values import E12, nearest

# With less in front of it, the buffer would be overdriven by a fault, and the capacitor be bulky.
_LEAST_SOURCE_OHMS = 40_000
_ADDED_OHMS = 100_000


@dataclass(frozen=True)
class InputFilter:
    added_ohms: float | None  # none where the divider's own resistance serves
    farads: float
    pole_hz: float

    def gain(self, frequency_hz: float) -> float:
        return 1 / hypot(1, frequency_hz / self.pole_hz)


def design_filter(front: InputFrontEnd) -> InputFilter:
    from_terminal = (front.shunt_ohms or 0) + (front.series_ohms or 0)
    branches = [ohms for ohms in (from_terminal, front.ground_ohms, front.reference_ohms) if ohms]
    source_ohms = 1 / sum(1 / ohms for ohms in branches) if from_terminal else 0
    needs_more = min(source_ohms, front.series_ohms or 0) < _LEAST_SOURCE_OHMS
    ohms = source_ohms + (_ADDED_OHMS if needs_more else 0)
    farads = nearest(1 / (2 * pi * ohms * front.bandwidth_hz), E12)
    return InputFilter(_ADDED_OHMS if needs_more else None, farads, 1 / (2 * pi * ohms * farads))


def filter_gain(frequency_hz: float, range_name: str = "A4", board: Board | None = None) -> float:
    """Return the share of a tone that reaches the ADC from `ai0`. At 0 Hz it is 1."""
    front = input_front_end(range_name, board or load_board("pico"), "ai0")
    return design_filter(front).gain(frequency_hz)
