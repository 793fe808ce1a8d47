"""Sample rate and accuracy on the emulated Pico."""

from collections.abc import Callable
from pathlib import Path

from wjio_checks.benchmarks.modbus import READ_EIGHT, registers, request, write_register
from wjio_checks.emulator.module import EmulatedModule
from wjio_tools.virtual.faults import CHIP_STATES

NOMINAL_RATES_PER_S = (2.5, 5, 10, 20, 40, 80, 160, 320, 500, 1000)
"""By rate code, from the WJ30's manual."""

_CHANNELS = 8
_FULL_SCALE_MA = 20
MA_PER_COUNT = _FULL_SCALE_MA / 0x7FFF
_CALIBRATE, _ZERO, _SPAN = 100, 0xFF00, 0xFFFF
_READINGS_PER_10_S = 1007
_CATCH_UP_US = 200_000  # At first it makes up for the readings that its start delayed.


def start_wj30(
    runtime: Path, baud: int, *settings: str, clock_errors: tuple[float, ...] = (0, 0)
) -> EmulatedModule:
    module = EmulatedModule(runtime, "WJ30-A4", [f"baud={baud}", *settings], baud)
    for adc, clock_error in zip(module.circuit.adcs.values(), clock_errors, strict=True):
        adc.clock_error = clock_error
    module.await_start()
    module.pico.run_for(20_000)
    return module


class ReadingCounter:
    """Counts at the chips, without asking the firmware: one that moves on has given a reading."""

    def __init__(self, module: EmulatedModule) -> None:
        self._moves_us: list[list[int]] = [[], []]  # by chip
        self._channels = [-1, -1]
        module.circuit.signals[:] = [self._signal(channel) for channel in range(_CHANNELS)]

    def rates_per_s(self) -> list[float]:
        # The first is no move, but the conversion that was under way.
        return [(len(moves) - 2) * 1e6 / (moves[-1] - moves[1]) for moves in self._moves_us]

    def _signal(self, channel: int) -> Callable[[int], float]:
        def milliamperes(at_us: int) -> float:
            if self._channels[channel % 2] != channel:
                self._channels[channel % 2] = channel
                self._moves_us[channel % 2].append(at_us)
            return 4.1 + 2 * channel

        return milliamperes


def rate_errors(runtime: Path, code: int) -> list[float]:
    """Return the relative error of each chip's share, while polled. The second is 10% slow."""
    module = start_wj30(runtime, 115200, f"rate={code}", clock_errors=(0, -0.1))
    module.pico.run_for(_CATCH_UP_US)
    counter, share_per_s = ReadingCounter(module), NOMINAL_RATES_PER_S[code] / 2
    for exchange in module.pico.rs485.poll(READ_EIGHT, max(800_000, 3.1e6 / share_per_s)):
        registers(exchange)
    return [rate / share_per_s - 1 for rate in counter.rates_per_s()]


def one_chip_rate_per_s(runtime: Path) -> float:
    """Return the rate that the module reports at 1000 SPS, with only the even channels enabled."""
    line = start_wj30(runtime, 115200, "rate=9", "channel_mask=0x55").pico.rs485
    list(line.poll(READ_EIGHT, 2_200_000))  # It counts from one second to the next.
    return registers(line.exchange(request(3, _READINGS_PER_10_S, 1)))[0] / 10


def calibrated_error(runtime: Path) -> tuple[float, float]:
    """Return the worst error before and after calibration, as a share of full scale.

    At 1000 SPS nothing is averaged, so this is the noisiest case.
    """
    module = start_wj30(runtime, 115200, "rate=9")
    for adc in module.circuit.adcs.values():
        vars(adc).update(CHIP_STATES["adc"]["worst"])
    before = _sweep_error(module)
    for signal_ma, point in ((0, _ZERO), (_FULL_SCALE_MA, _SPAN)):
        _apply(module, signal_ma)
        for channel in range(_CHANNELS):
            write_register(module.pico, _CALIBRATE + channel, point)
    return before, _sweep_error(module)


def _apply(module: EmulatedModule, signal_ma: float) -> None:
    module.circuit.signals[:] = [signal_ma] * _CHANNELS
    module.pico.run_for(12_000)


def _sweep_error(module: EmulatedModule) -> float:
    worst_ma = 0.0
    for step in range(21):
        _apply(module, signal_ma := 0.1 + 0.99 * step)
        counts = registers(module.pico.rs485.exchange(READ_EIGHT))
        worst_ma = max(worst_ma, *(abs(count * MA_PER_COUNT - signal_ma) for count in counts))
    return worst_ma / _FULL_SCALE_MA
