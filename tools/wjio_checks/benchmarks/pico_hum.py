"""How much of a tone shows in the readings of the emulated Pico, while a master polls."""

import math
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from wjio_checks.benchmarks.modbus import READ_EIGHT, registers
from wjio_checks.benchmarks.pico_analog import MA_PER_COUNT, NOMINAL_RATES_PER_S, start_wj30
from wjio_tools.circuits.input_filter import filter_gain

BAND_EDGES_HZ = (49, 51, 59, 61)
"""The filter's nulls are at 50 and 60 Hz, so it is at its worst here."""
TONES_HZ = (100, 150, 250, 399.7, 799.7)
"""With conversions 2.5 ms apart, the last two look like a slow drift."""

_MIDDLE_MA, _TONE_MA = 10, 9
_WIDEST_FILTER_RANGE = "A1"


def tone(frequency_hz: float, turns: float = 0) -> Callable[[int], float]:
    return lambda at_us: (
        _MIDDLE_MA + _TONE_MA * math.sin(math.tau * (frequency_hz * at_us / 1e6 + turns))
    )


def rejection_db(counts: Iterable[int]) -> float:
    """Return how far the worst of these readings of a `tone` is below the tone itself."""
    worst_ma = max(abs(count * MA_PER_COUNT - _MIDDLE_MA) for count in counts)
    return 20 * math.log10(_TONE_MA / worst_ma)


def input_filter_db(frequency_hz: float) -> float:
    return -20 * math.log10(filter_gain(frequency_hz, _WIDEST_FILTER_RANGE))


def rejections_db(
    runtime: Path,
    frequencies_hz: Sequence[float],
    mask: int,
    rate_code: int = 2,
    baud: int = 115200,
    readings: int = 6,
) -> list[float]:
    """Return the worst of at least that many readings, for each frequency in turn."""
    channels = [channel for channel in range(8) if mask >> channel & 1]
    module = start_wj30(runtime, baud, f"rate={rate_code}", f"channel_mask={mask}")
    line, reading_us = module.pico.rs485, 1e6 / NOMINAL_RATES_PER_S[rate_code]
    round_us, results = len(channels) * reading_us, []
    for frequency_hz in frequencies_hz:
        module.circuit.signals[:] = [tone(frequency_hz, channel / 8) for channel in range(8)]
        list(line.poll(READ_EIGHT, 2 * round_us))  # the time that any change takes to settle
        polls = line.poll(READ_EIGHT, max(readings * reading_us - round_us, 0) + reading_us)
        results.append(rejection_db(registers(poll)[each] for poll in polls for each in channels))
    return results
