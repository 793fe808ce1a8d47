"""Scans the enabled channels of one ADC. Other work goes on while it converts."""

from wjio.compat import const
from wjio.hardware.ads1115 import POLL_US
from wjio.module.hum_filter import HUM_TERMS, HumFilter
from wjio.scheduler import FAULTY_STEP_US, STEP_US, UNLIMITED_US, Task

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.hardware.ads1115 import Ads1115
    from wjio.interfaces import Clock
    from wjio.module.analog_inputs import AnalogInputs
    from wjio.module.health import Health
    from wjio.scheduler import Steps

FITTING_SLOTS = const(2)
"""The time that the hum filter gets for its arithmetic, after each window."""
_ADS1015_DONE_US = const(400)  # a relabelled ADS1015 is done by now
_RETRY_US = const(100_000)
_LONGEST_BACKLOG_US = const(50_000)  # a late reading is made up for, but not one from long ago


class Scanner(Task):
    """Gives one reading every period, going round its channels.

    A reading is one conversion, or the mean of several that are a slot apart. Given the time, it
    is the mean of one or more windows of such conversions, each through the hum filter.
    """

    def __init__(
        self, clock: "Clock", adc: "Ads1115", inputs: "AnalogInputs", health: "Health"
    ) -> None:
        self.selectors: dict[int, int] = {}  # for every channel that is wired to this chip
        self.channels: list[int] = []  # the enabled ones
        self.failed = False
        self.readings = 0  # since the sampler last took the count
        self.reading_us = 0  # when the latest one was taken
        self._adc = adc
        self._inputs = inputs
        self._health = health
        self._period_us = self._slots = self._slot_us = self._phase_us = self._windows = 0
        super().__init__(clock, self._run())

    def plan(
        self, period_us: int, slots: int, slot_us: int, phase_us: int, windows: int = 0
    ) -> None:
        """Begin anew on `channels`. Without `windows`, the hum filter is not used."""
        self._period_us, self._slots, self._slot_us = period_us, slots, slot_us
        self._phase_us, self._windows = phase_us, windows
        self.failed = self.failed and bool(self.channels)
        self.begin(self._run())

    def fail(self, error: OSError) -> None:
        for channel in self.channels:
            self._inputs.fail(1 << channel)
        if not self.failed:
            self._health.chip_faults = self._health.chip_faults + 1 & 0xFFFF
        self.failed = True
        self.begin(self._run())
        self.due_us, self.step_us = self.after(_RETRY_US), FAULTY_STEP_US

    def catch_up(self) -> None:
        if not self.failed:
            for channel in self.channels:
                self._inputs.expire(1 << channel)
        self.begin(self._run())

    def _run(self) -> "Steps":
        while not self.channels:
            yield self.after(UNLIMITED_US)
        yield from self._scan_singly() if self._slots == 1 else self._scan_averaging()

    def _take_first_readings(self) -> "Steps":
        """Give each channel one conversion at once, so that no run of new plans leaves it stale."""
        adc, is_ads1015 = self._adc, True
        # A start is ignored while an earlier conversion runs, whose result would then be taken
        # for the wrong channel. So let that one end first.
        adc.stop()
        self.step_us = STEP_US
        while adc.collect() is None:
            yield self.after(POLL_US)
        for channel in self.channels:
            yield self.due_us
            adc.start(self.selectors[channel])
            self.clock.sleep_us(_ADS1015_DONE_US)  # A later step might come too late to tell.
            while (code := adc.collect()) is None:
                is_ads1015 = False
                yield self.after(_ADS1015_DONE_US)
            is_ads1015 = is_ads1015 and not code & 15  # it has 12 bits
            self._inputs.store(channel, code * 16, self.clock.ticks_us())
        self._health.has_ads1015 |= is_ads1015
        self.failed = False
        yield self.after(self._phase_us)

    def _scan_singly(self) -> "Steps":
        adc, channels, selectors = self._adc, self.channels, self.selectors
        start, collect, store = adc.start, adc.collect, self._inputs.store
        ticks_us, ticks_add = self.clock.ticks_us, self.clock.ticks_add
        ticks_diff, count, turn = self.clock.ticks_diff, len(channels), 0
        yield from self._take_first_readings()  # Nothing allocates from here on.
        start(selectors[channels[0]])
        planned_us = started_us = ticks_us()
        while True:
            yield ticks_add(started_us, adc.conversion_us)
            while (code := collect()) is None:
                yield self.after(POLL_US)
            channel, turn, taken_us = channels[turn], (turn + 1) % count, started_us
            planned_us = ticks_add(planned_us, self._period_us)
            late_us = ticks_diff(ticks_us(), planned_us)
            if late_us < 0:
                store(channel, code * 16, taken_us)
                yield planned_us
            start(selectors[channels[turn]])
            self.reading_us = started_us = ticks_us()
            self.readings += 1
            if late_us >= 0:  # The chip is put to work first, and so catches up.
                store(channel, code * 16, taken_us)
                if late_us > _LONGEST_BACKLOG_US:
                    planned_us = started_us

    def _scan_averaging(self) -> "Steps":
        adc, slots, slot_us = self._adc, self._slots, self._slot_us
        ticks_us, ticks_add = self.clock.ticks_us, self.clock.ticks_add
        ticks_diff, windows = self.clock.ticks_diff, self._windows or 1
        hum = HumFilter(slots * slot_us) if self._windows else None
        pitch_us = (slots + FITTING_SLOTS) * slot_us
        middle_us = ((windows - 1) * pitch_us + slots * slot_us) // 2
        yield from self._take_first_readings()
        planned_us = ticks_us()
        while True:
            for channel in self.channels:
                total = count = 0
                for window in range(windows):
                    window_us = ticks_add(planned_us, window * pitch_us)
                    yield window_us
                    adc.start(self.selectors[channel])
                    started_us, due_us = ticks_us(), 1
                    while due_us:
                        offset_us = min(ticks_diff(started_us, window_us), slots * slot_us - 1)
                        # A result waits in the chip for the next slot. Those past are skipped.
                        due_us = (offset_us // slot_us + 1) % slots * slot_us
                        yield ticks_add(started_us, max(due_us - offset_us, adc.conversion_us))
                        while (code := adc.collect()) is None:
                            yield self.after(POLL_US)
                        if due_us:
                            adc.start(self.selectors[channel])
                            started_us = ticks_us()
                        if hum:
                            yield started_us
                            hum.add(code, offset_us, ticks_diff(started_us, window_us))
                        else:
                            total, count = total + code * 16, count + 1
                    if hum:
                        for term in range(HUM_TERMS):
                            yield started_us
                            hum.take_out(term)
                        yield started_us
                        total, count = total + hum.finish(), count + 1
                at_us = ticks_add(planned_us, middle_us)
                self._inputs.store(channel, (total + count // 2) // count, at_us)
                self.readings += 1
                self.reading_us = started_us
                planned_us = ticks_add(planned_us, self._period_us)
                if ticks_diff(started_us, planned_us) > _LONGEST_BACKLOG_US:
                    planned_us = started_us
