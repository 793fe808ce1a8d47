"""Shares the sample rate out among the ADCs, which convert at the same time."""

from wjio.compat import const
from wjio.hardware.ads1115 import Ads1115, selector
from wjio.hardware.scanner import FITTING_SLOTS, Scanner

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

    from wjio.interfaces import Clock
    from wjio.module.io_module import IoModule

_PERIODS_US = (400_000, 200_000, 100_000, 50_000, 25_000, 12_500, 6250, 3125, 2000, 1000)
"""The time between two readings, by rate code."""
_SHORTEST_FILTERED_US = const(50_000)  # Less is too few periods of the mains.
_LONGEST_FILTERED_US = const(100_000)  # More would narrow the nulls; several are averaged instead.
_MOST_WINDOWS = const(4)
_SLOT_US = const(2500)  # leaves a chip that is 10% slow the time to catch up after a reply


class Sampler:
    def __init__(self, clock: "Clock", i2c: "I2C", module: "IoModule", averaging: bool) -> None:
        self._module = module
        self._averaging = averaging
        self._planned = (-1, -1)
        by_address: dict[int, Scanner] = {}
        for channel, wiring in enumerate(module.ai.wirings):
            if wiring and "written" not in wiring:
                address = wiring["address"]
                if address not in by_address:
                    adc = Ads1115(i2c, address)
                    by_address[address] = Scanner(clock, adc, module.ai, module.health)
                by_address[address].selectors[channel] = selector(wiring["mux"], wiring["pga"])
        self.scanners = [by_address[address] for address in sorted(by_address)]
        self._counted_from_us = [-1] * len(self.scanners)
        self._rates = [0] * len(self.scanners)
        self.follow(True)

    def follow(self, settings_changed: bool) -> None:
        """Plan anew if the rate or the enabled channels have changed."""
        if settings_changed and self.scanners:
            self._plan()  # a function of its own, since entering it allocates

    def _plan(self) -> None:
        inputs = self._module.ai
        opened, rate = inputs.open & ~inputs.written, self._module.settings["rate"]
        if (opened, rate) == self._planned:
            return
        self._planned = (opened, rate)
        round_us = _PERIODS_US[rate] * bin(opened).count("1")
        for index, scanner in enumerate(self.scanners):
            scanner.channels = [each for each in sorted(scanner.selectors) if opened >> each & 1]
            period_us = round_us // max(len(scanner.channels), 1)
            window_us = min(period_us, _LONGEST_FILTERED_US)
            slots = max(window_us // _SLOT_US, 1) if self._averaging else 1
            slot_us = window_us // slots
            windows, phase_us = 0, slot_us
            if slots > 1 and window_us >= _SHORTEST_FILTERED_US:
                # A chip that has the time rests for half of it, which leaves the processor free.
                windows = max(1, min(period_us // (2 * window_us), _MOST_WINDOWS))
                slots, phase_us = slots - FITTING_SLOTS, period_us + slot_us
            phase_us = phase_us * index // len(self.scanners)  # The chips take turns.
            scanner.plan(period_us, slots, slot_us, phase_us, windows)
            scanner.readings, self._counted_from_us[index], self._rates[index] = 0, -1, 0

    def has_fault(self) -> bool:
        for scanner in self.scanners:
            if scanner.failed:
                return True
        return False

    def measure_rate(self) -> None:
        """Update the real sample rate. Call it about once a second."""
        for index in range(len(self.scanners)):
            scanner = self.scanners[index]
            if scanner.failed:
                self._counted_from_us[index], self._rates[index] = -1, 0
            elif scanner.readings:
                # From one reading to another, so that a slow rate comes out exact too.
                if self._counted_from_us[index] >= 0:
                    from_us = self._counted_from_us[index]
                    span_us = scanner.clock.ticks_diff(scanner.reading_us, from_us)
                    self._rates[index] = 1_000_000_000 // max(span_us * 10 // scanner.readings, 1)
                self._counted_from_us[index] = scanner.reading_us
            scanner.readings = 0
        total = 0
        for per_100_s in self._rates:
            total += per_100_s
        self._module.health.readings_per_10_s = (total + 5) // 10
