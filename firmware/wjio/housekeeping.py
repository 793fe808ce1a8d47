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
    from wjio.scheduler import Steps

_ROUND_US = const(200_000)
_ROUNDS_PER_SECOND = const(5)
_STORING_POLL_US = const(5000)


class Timekeeper(Task):
    """Gives the module its ticks, counts uptime and feeds the watchdog."""

    def __init__(self, clock: "Clock", module: "IoModule", watchdog: "Watchdog") -> None:
        super().__init__(clock, self._tick(module, watchdog))
        self._health = module.health
        self._watchdog = watchdog

    def catch_up(self) -> None:
        super().catch_up()
        if self._watchdog.was_fed:  # Until then the module was starting, and served nobody.
            self._health.sampling_stalled = True

    def wake(self, settings_changed: bool) -> None:
        """Tick now: a write may have started something that needs faster ticks."""
        self.due_us = self.after(0)

    def _tick(self, module: "IoModule", watchdog: "Watchdog") -> "Steps":
        ticks_ms, ticks_diff = self.clock.ticks_ms, self.clock.ticks_diff
        ticked_ms, second_ms = ticks_ms(), 0
        while True:
            now_ms = ticks_ms()
            elapsed_ms, ticked_ms = max(ticks_diff(now_ms, ticked_ms), 0), now_ms
            second_ms += elapsed_ms
            if second_ms >= 1000:
                module.health.uptime_s += second_ms // 1000
                second_ms %= 1000
            watchdog.feed()
            yield self.after(1000 * module.tick(elapsed_ms))


class ChipWatch(Task):
    """Goes round the chips: checks each DAC, frees a held bus, and takes the sample rate."""

    def __init__(
        self, clock: "Clock", module: "IoModule", bus: "I2cBus", sampler: "Sampler"
    ) -> None:
        super().__init__(clock, self._go_round(module, bus, sampler))

    def _go_round(self, module: "IoModule", bus: "I2cBus", sampler: "Sampler") -> "Steps":
        health, failed_outputs, rounds = module.health, 0, 0
        while True:
            bit, pause_us = 1, _ROUND_US
            for output in module.ao:
                output.check()
                if output.failed != bool(failed_outputs & bit):
                    failed_outputs ^= bit
                    health.chip_faults = health.chip_faults + output.failed & 0xFFFF
                if output.storing:
                    pause_us = _STORING_POLL_US
                bit <<= 1
                yield self.due_us
            rounds = (rounds + 1) % _ROUNDS_PER_SECOND
            if not rounds:
                sampler.measure_rate()
            has_fault = failed_outputs or sampler.has_fault()
            if has_fault and self.step_us == FAULTY_STEP_US:
                bus.clear()
            self.step_us = FAULTY_STEP_US if has_fault else STEP_US
            yield self.after(pause_us)
