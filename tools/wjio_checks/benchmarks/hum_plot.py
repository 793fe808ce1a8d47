"""The hum filter's response, measured on the virtual board. It redraws docs/hum.svg."""

import struct
from collections.abc import Sequence
from pathlib import Path

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wjio_checks.benchmarks.modbus import READ_EIGHT
from wjio_checks.benchmarks.pico_analog import NOMINAL_RATES_PER_S
from wjio_checks.benchmarks.pico_hum import input_filter_db, rejection_db, tone
from wjio_checks.soak.rig import describe, make_module

PLOT = Path("docs/hum.svg")
"""From the project's folder, where `make bench` runs."""

_MAINS_HZ = [45 + step / 2 for step in range(41)]
# Not quite 400 and 800, where every reading would catch the tone at the same phase.
_WIDE_HZ = sorted({*(10 ** (step / 30) for step in range(91)), 50, 60, 399, 799})
_RATES = {2: ("10 SPS (factory)", "#0b62a4"), 3: ("20 SPS", "#c8590a")}
_READINGS = 3  # at each of three phases
_POLL_US = 7000
_FLOOR_DB = 80  # about one count of the register


def measure(rate_code: int, frequencies_hz: Sequence[float]) -> list[float]:
    """Return each tone's rejection on a WJ30 with one channel enabled, polled every 7 ms."""
    config, circuit = describe(f"rate={rate_code}", "channel_mask=1", "baud=115200")
    module = make_module((config | {"averaging": True}, circuit))
    module.power_cycle()
    uart, reading_us = module.board.machine.uart, int(1e6 / NOMINAL_RATES_PER_S[rate_code])

    def read() -> int:
        uart.receive(READ_EIGHT, 0)
        module.run_for(_POLL_US)
        return int(struct.unpack_from(">H", uart.get_written_data(), 3)[0])

    results = []
    for frequency_hz in frequencies_hz:
        counts = []
        for turns in (0, 1 / 6, 1 / 3):  # Some tones meet every reading at the same phase.
            from_us = (module.board.clock.now_us() // reading_us + 1) * reading_us
            module.board.set_input("ai0", tone(frequency_hz, turns - frequency_hz * from_us / 1e6))
            module.run_until(from_us + reading_us)
            polls = [read() for _ in range((1 + _READINGS) * reading_us // _POLL_US)]
            counts += polls[reading_us // _POLL_US + 1 :]
        results.append(min(rejection_db(counts), _FLOOR_DB))
    return results


def main() -> None:
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    wide, mains = figure.subplots(1, 2, sharey=True, width_ratios=(3, 2))
    for rate_code, (label, colour) in _RATES.items():
        wide_db = measure(rate_code, _WIDE_HZ)
        wide.semilogx(_WIDE_HZ, wide_db, color=colour, label=label)
        mains.plot(_MAINS_HZ, measure(rate_code, _MAINS_HZ), color=colour)
        both = [(db + input_filter_db(hz), hz) for db, hz in zip(wide_db, _WIDE_HZ, strict=True)]
        wide.semilogx(_WIDE_HZ, [db for db, _ in both], ":", color=colour)
        least_db, hz = min(each for each in both if each[1] >= 100)
        print(f"{label}: from 100 Hz up, {least_db:.0f} dB with the input filter, at {hz:.0f} Hz")
    wide.plot([], [], ":", color="black", label="with the input filter (calculated)")
    _label(wide, mains)
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "hum"}):
        figure.savefig(PLOT, metadata={"Date": None, "Creator": None})
    print(f"wrote {PLOT}")


def _label(wide: Axes, mains: Axes) -> None:
    wide.set(title="WJ30, one channel, polled (virtual board)", ylabel="Rejection (dB)")
    wide.set(xlim=(1, 1000), ylim=(_FLOOR_DB + 2, -3))
    wide.xaxis.set_major_formatter("{x:g}")
    wide.legend(loc="lower left", fontsize="small")
    mains.set(title="Around the mains, firmware alone", xlim=(45, 65))
    for middle_hz in (50, 60):
        mains.axvspan(middle_hz - 1, middle_hz + 1, color="#dddddd")
    for axes in (wide, mains):
        axes.set_xlabel("Frequency (Hz)")
        axes.grid(color="#eeeeee")
