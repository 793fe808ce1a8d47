"""The rows about sampling."""

from functools import partial
from pathlib import Path

from wjio_checks.benchmarks import pico_analog, pico_hum
from wjio_checks.benchmarks.rows import Measure, Row


def _rates(runtime: Path) -> list[Row]:
    codes = range(len(pico_analog.NOMINAL_RATES_PER_S))
    worst = max(abs(error) for code in codes for error in pico_analog.rate_errors(runtime, code))
    title = "Fresh readings at all ten rates, while polled, one ADC 10% slow"
    return [Row(title, f"within {worst:.2%}", "within 1%", worst <= 0.01)]


def _one_adc(runtime: Path) -> list[Row]:
    rate = pico_analog.one_chip_rate_per_s(runtime)
    return [Row("Fresh readings at 1000 SPS, all on one ADC", f"{rate:.0f} a second")]


def _hum(runtime: Path, mask: int, baud: int, channels: str) -> list[Row]:
    down_db = min(pico_hum.rejections_db(runtime, pico_hum.BAND_EDGES_HZ, mask, baud=baud))
    title = f"Hum from 49 to 51 and 59 to 61 Hz, factory rate, {channels}, polled at {baud}"
    return [Row(title, f"{down_db:.0f} dB", "60 dB", down_db >= 60)]


def _hum_at_20_sps(runtime: Path) -> list[Row]:
    down_db = min(pico_hum.rejections_db(runtime, pico_hum.BAND_EDGES_HZ, 1, rate_code=3))
    title = "The same hum at 20 SPS, one channel"
    return [Row(title, f"{down_db:.0f} dB", "40 dB", down_db >= 40)]


def _tones(runtime: Path) -> list[Row]:
    firmware_db = pico_hum.rejections_db(runtime, pico_hum.TONES_HZ, 1, readings=2)
    down_db, hz = min(
        (db + pico_hum.input_filter_db(hz), hz)
        for db, hz in zip(firmware_db, pico_hum.TONES_HZ, strict=True)
    )
    title = "Tones from 100 Hz to 1 kHz, with the input filter (calculated), factory rate"
    return [Row(title, f"{down_db:.0f} dB, at {hz:.0f} Hz", "25 dB", down_db >= 25)]


def _accuracy(runtime: Path) -> list[Row]:
    before, after = pico_analog.calibrated_error(runtime)
    ours = f"{after:.3%} ({before:.2%} before)"
    return [Row("Error after calibration, worst chips", ours, "0.02% of full scale", after <= 2e-4)]


MEASURES: dict[str, Measure] = {
    "rates": _rates,
    "one-adc": _one_adc,
    "hum-eight": partial(_hum, mask=0xFF, baud=115200, channels="eight channels"),
    "hum-one": partial(_hum, mask=0x01, baud=115200, channels="one channel"),
    "hum-9600": partial(_hum, mask=0x07, baud=9600, channels="three channels"),
    "hum-20sps": _hum_at_20_sps,
    "hum-tones": _tones,
    "accuracy": _accuracy,
}
