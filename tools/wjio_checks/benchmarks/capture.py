"""Whether every reading at 1000 SPS reaches the host, on the emulated Pico at 115200 baud.

`python -m wjio_checks.benchmarks.capture SECONDS` runs it for another time than 60 s. That takes
the emulator about 25 minutes.
"""

import sys
from collections.abc import Callable, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from wjio import __version__
from wjio_checks.benchmarks.modbus import registers, request, write_register
from wjio_checks.emulator import find_runtime
from wjio_checks.emulator.module import EmulatedModule
from wjio_tools.capture.api import capture
from wjio_tools.part import load_model

_BAUD, _RATE_SPS, _CHANNELS = 115_200, 1000, 8
_ADAPTER_DELAY_US = 16_000  # the longest that a common USB adapter holds a reply back
_STEP_MA, _STEPS = 0.1, 190


class _Host:
    """The connection and the clock of a capture, in the emulator's time."""

    firmware, baud, bytes_per_register, most_registers = __version__, _BAUD, 2, 125

    def __init__(self, module: EmulatedModule) -> None:
        self.model = load_model("WJ30", "A4")
        self.slowest_reply_us = 0.0
        self._pico = module.pico

    def read_registers(self, address: int, count: int) -> list[int]:
        exchange = self._pico.rs485.exchange(request(3, address, count), pause_us=_ADAPTER_DELAY_US)
        self.slowest_reply_us = max(self.slowest_reply_us, exchange.reply_time_us)
        return list(registers(exchange))

    def write_registers(self, address: int, values: Sequence[int]) -> None:
        write_register(self._pico, address, *values)

    def time(self) -> float:
        return self._pico.mcu.clock.exact_us() / 1e6

    def sleep(self, duration_s: float) -> None:
        self._pico.run_for(duration_s * 1e6)


def _staircases() -> list[Callable[[int], float]]:
    """Each input steps up whenever its ADC turns to it, so a lost reading shows as a leap."""
    turns, latest = [0] * _CHANNELS, [-1, -1]

    def staircase(channel: int) -> Callable[[int], float]:
        def milliamperes(_at_us: int) -> float:
            turns[channel] += latest[channel % 2] != channel
            latest[channel % 2] = channel
            return _STEP_MA * (1 + turns[channel] % _STEPS)

        return milliamperes

    return [staircase(channel) for channel in range(_CHANNELS)]


class Result(NamedTuple):
    arrived: int
    lost: int  # counted at the chips
    gaps: int
    slowest_reply_us: float


def measure(runtime: Path, seconds: float) -> Result:
    module = EmulatedModule(runtime, "WJ30-A4", [f"baud={_BAUD}", "rate=9"], _BAUD)
    module.circuit.signals[:] = _staircases()
    module.await_start()
    module.pico.run_for(20_000)
    host = _Host(module)
    result = capture(host, seconds, allow_gaps=True, clock=host)
    lost = sum(
        (round((after - before) / _STEP_MA) - 1) % _STEPS
        for channel in range(_CHANNELS)
        for before, after in pairwise(result[f"ai{channel}"].values)
    )
    return Result(result.reading_count, lost, len(result.gaps), host.slowest_reply_us)


def main(seconds: float = 60) -> None:
    arrived, lost, gaps, slowest_reply_us = measure(find_runtime(), seconds)
    is_met = not lost and not gaps and abs(arrived / seconds / _RATE_SPS - 1) <= 0.01
    print("| Measure (emulated) | Target | wjio | Met | micropython-modbus |")
    print("|---|---|---|---|---|")
    print(
        f"| Readings that reach the host at 1000 SPS, in {seconds:g} s | all | "
        f"{arrived:,}; {lost} lost; {gaps} gaps | {'yes' if is_met else 'NO'} | keeps no readings |"
    )
    print(f"| Slowest reply to a fetch | | {slowest_reply_us / 1000:.2f} ms | | |")


if __name__ == "__main__":
    main(*map(float, sys.argv[1:2]))
