"""Everything that runs on time and is not sampling."""

from wjio.compat import const
from wjio.scheduler import FAULTY_STEP_US, STEP_US, Task

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.hardware.i2c_bus import I2cBus
    from wjio.hardware.sampler import Sampler
    from wjio.hardware.watchdog import Watchdog
    from wjio.interfaces import Clock
    from wjio.module.io_module import IoModule

_ROUND_US = const(200_000)
_STORING_POLL_US = const(5000)


class Timekeeper(Task):
    """Gives the module its ticks, counts uptime and feeds the watchdog."""

    def __init__(self, clock: "Clock", module: "IoModule", watchdog: "Watchdog") -> None:
        super().__init__(clock, self._tick)
        self._module = module
        self._watchdog = watchdog
        self._ticks_ms = clock.ticks_ms
        self._ticked_ms = clock.ticks_ms()
        self._second_ms = 0

    def wake(self, settings_changed: bool) -> None:
        """Tick now: a write may have started something that needs faster ticks."""
        self.wait(0)

    def _tick(self) -> None:
        now_ms = self._ticks_ms()
        elapsed_ms = self.ticks_diff(now_ms, self._ticked_ms)
        self._ticked_ms = now_ms
        self._second_ms += elapsed_ms
        if self._second_ms >= 1000:
            self._module.health.uptime_s += self._second_ms // 1000
            self._second_ms %= 1000
        self._watchdog.feed()
        self.wait(1000 * self._module.tick(elapsed_ms))


class ChipWatch(Task):
    """Goes round the chips: checks each DAC, frees a held bus, and takes the sample rate."""

    def __init__(
        self, clock: "Clock", module: "IoModule", bus: "I2cBus", sampler: "Sampler | None"
    ) -> None:
        super().__init__(clock, self._check_next)
        self._module = module
        self._bus = bus
        self._sampler = sampler
        self._turn = 0
        self._rounds = 0
        self._failed_outputs = 0

    def _check_next(self) -> None:
        if self._turn < len(self._module.ao):
            self._check_output(self._turn)
            self._turn += 1
        else:
            self._turn = 0
            self._end_round()

    def _check_output(self, channel: int) -> None:
        output, health = self._module.ao[channel], self._module.health
        output.check()
        if output.failed != bool(self._failed_outputs >> channel & 1):
            self._failed_outputs ^= 1 << channel
            health.chip_faults = health.chip_faults + output.failed & 0xFFFF

    def _end_round(self) -> None:
        has_fault = bool(self._failed_outputs)
        if self._sampler:
            for scanner in self._sampler.scanners:
                has_fault = has_fault or scanner.failed
            self._rounds = (self._rounds + 1) % 5
            if not self._rounds:
                self._sampler.measure_rate()
        if has_fault and self.step_us == FAULTY_STEP_US:
            self._bus.clear()
        self.step_us = FAULTY_STEP_US if has_fault else STEP_US
        self.wait(_ROUND_US)
        for output in self._module.ao:
            if output.storing:
                self.wait(_STORING_POLL_US)
