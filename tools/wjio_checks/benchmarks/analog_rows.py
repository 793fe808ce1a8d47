"""The rows about sampling."""

from functools import partial
from pathlib import Path

from wjio_checks.benchmarks import pico_analog
from wjio_checks.benchmarks.rows import Measure, Row


def _rates(runtime: Path) -> list[Row]:
    codes = range(len(pico_analog.NOMINAL_RATES_PER_S))
    worst = max(abs(error) for code in codes for error in pico_analog.rate_errors(runtime, code))
    title = "Fresh readings at all ten rates, while polled, one ADC 10% slow"
    return [Row(title, f"within {worst:.2%}", "within 1%", worst <= 0.01)]


def _one_adc(runtime: Path) -> list[Row]:
    rate = pico_analog.one_chip_rate_per_s(runtime)
    return [Row("Fresh readings at 1000 SPS, all on one ADC", f"{rate:.0f} a second")]


def _hum(runtime: Path, hz: int) -> list[Row]:
    slow_db, fast_db = (pico_analog.hum_rejection_db(runtime, hz, baud) for baud in (9600, 115200))
    ours = f"{slow_db:.0f} dB polled at 9600; {fast_db:.0f} dB at 115200"
    title = f"Rejection of {hz} Hz at the factory rate"
    return [Row(title, ours, "60 dB", min(slow_db, fast_db) >= 60)]


def _accuracy(runtime: Path) -> list[Row]:
    before, after = pico_analog.calibrated_error(runtime)
    ours = f"{after:.3%} ({before:.2%} before)"
    return [Row("Error after calibration, worst chips", ours, "0.02% of full scale", after <= 2e-4)]


MEASURES: dict[str, Measure] = {
    "rates": _rates,
    "one-adc": _one_adc,
    "hum-50": partial(_hum, hz=50),
    "hum-60": partial(_hum, hz=60),
    "accuracy": _accuracy,
}
