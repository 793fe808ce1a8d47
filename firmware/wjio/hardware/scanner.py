"""Scans the open channels of one ADC, without ever waiting for it."""

from wjio.compat import const
from wjio.module.averaging import SLOT_SHIFT, WindowMean
from wjio.scheduler import FAULTY_STEP_US, STEP_US, UNLIMITED_US, Task

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.hardware.ads1115 import Ads1115
    from wjio.interfaces import Clock
    from wjio.module.analog_inputs import AnalogInputs
    from wjio.module.health import Health

_ADS1015_DONE_US = const(400)  # a relabelled ADS1015 is done by now,
_ADS1115_BUSY_US = const(1000)  # and a real ADS1115 is not done before this
_REPOLL_US = const(50)
_MOST_POLLS = const(100)
_RETRY_US = const(100_000)
_LONGEST_BACKLOG_US = const(50_000)


class Scanner(Task):
    """Gives one reading every period, going round its channels.

    A reading is the mean of one or more conversions, a slot apart. A conversion takes three steps
    of one I2C transfer each: start, poll, read.
    """

    def __init__(
        self, clock: "Clock", adc: "Ads1115", inputs: "AnalogInputs", health: "Health"
    ) -> None:
        super().__init__(clock, self._rest)
        self.selectors: dict[int, int] = {}  # for every channel that is wired to this chip
        self.channels: list[int] = []  # the open ones
        self.failed = False
        self.readings = 0  # since the sampler last took the count
        self.reading_us = 0  # when the latest one's last conversion started
        self._adc = adc
        self._inputs = inputs
        self._health = health
        self._mean = WindowMean()
        self._conversion_us = _ADS1015_DONE_US  # learned from the chip, to spare polls
        self._is_identified = False
        self._channel = self._turn = self._polls = self._started_us = self._window_us = 0
        self._period_us = self._slots = self._slot_us = self._slot = self._phase_us = 0
        # Bound once: binding a method allocates.
        self._start_step, self._poll_step = self._start, self._poll
        self._read_first_step, self._read_step = self._read_first, self._read
        self._when_done = self._read_step

    def plan(self, period_us: int, slots: int, slot_us: int, phase_us: int) -> None:
        """Begin anew on `channels`."""
        self._period_us, self._slots, self._slot_us = period_us, slots, slot_us
        self._phase_us = phase_us
        self.failed = self.failed and bool(self.channels)
        self.step = self._wake if self.channels else self._rest
        self.wait(0)

    def fail(self, error: OSError) -> None:
        self._inputs.fail(sum(1 << channel for channel in self.channels))
        if not self.failed:
            self._health.chip_faults = self._health.chip_faults + 1 & 0xFFFF
        self.failed = True
        self._conversion_us, self._is_identified = _ADS1015_DONE_US, False  # it may be replaced
        self.step, self.step_us = self._wake, FAULTY_STEP_US
        self.wait(_RETRY_US)

    def _rest(self) -> None:
        self.wait(UNLIMITED_US)

    def _wake(self) -> None:
        # A start is ignored while an earlier conversion runs, whose result would then be taken
        # for the wrong channel. So let that one end first.
        self._adc.stop()
        self._polls = 0
        self.step, self.step_us = self._await_rest, STEP_US

    def _await_rest(self) -> None:
        if self._adc.is_done():
            self._choose_unmeasured()
        else:
            self._poll_again()

    def _choose_unmeasured(self) -> None:
        """Give each channel without a reading one conversion at once; then begin the scan."""
        self.step = self._start_step
        self._when_done = self._read_first_step
        for channel in self.channels:
            if self._inputs.unmeasured >> channel & 1:
                self._channel = channel
                return
        self.failed = False
        self._when_done = self._read_step
        self._turn = self._slot = 0
        self._channel = self.channels[0]
        self.wait(self._phase_us)
        self._window_us = self.due_us

    def _start(self) -> None:
        self._adc.start(self.selectors[self._channel])
        self._started_us = started_us = self.ticks_us()
        self.due_us = self.ticks_add(started_us, self._conversion_us)
        self._polls = 0
        self.step = self._poll_step

    def _poll(self) -> None:
        is_done = self._adc.is_done()
        if not self._is_identified:
            self._identify(is_done)
        if is_done:
            self.step = self._when_done
            if self._conversion_us > _ADS1115_BUSY_US:
                self._conversion_us -= 1
        else:
            self._conversion_us += _REPOLL_US
            self._poll_again()

    def _poll_again(self) -> None:
        self._polls += 1
        if self._polls > _MOST_POLLS:
            raise OSError("conversion never ends")
        self.wait(_REPOLL_US)

    def _identify(self, is_done: bool) -> None:
        # A poll that comes late finds either kind done, and leaves the question to the next.
        if not is_done:
            self._conversion_us, self._is_identified = _ADS1115_BUSY_US, True
        elif self.ticks_diff(self.ticks_us(), self._started_us) < _ADS1115_BUSY_US:
            self._health.has_ads1015 = self._is_identified = True

    def _read_first(self) -> None:
        self._inputs.store(self._channel, self._adc.read() * 16)
        self._choose_unmeasured()

    def _read(self) -> None:
        self.step = self._start_step
        if self._slots == 1:
            self._finish(self._adc.read() * 16)
        else:
            self._average(self._adc.read())

    def _average(self, code: int) -> None:
        offset_us = self.ticks_diff(self._started_us, self._window_us)
        position = (min(offset_us, self._slots * self._slot_us - 1) << SLOT_SHIFT) // self._slot_us
        if self._slot:
            self._mean.add(code, position)
        else:
            self._mean.begin(code, position)
        self._slot = (position >> SLOT_SHIFT) + 1  # slots that have passed are skipped
        if self._slot < self._slots:
            self.due_us = self.ticks_add(self._window_us, self._slot * self._slot_us)
        else:
            self._slot = 0
            self._finish(self._mean.finish(self._slots))

    def _finish(self, code: int) -> None:
        self._inputs.store(self._channel, code)
        self.readings += 1
        self.reading_us = self._started_us
        self._turn = (self._turn + 1) % len(self.channels)
        self._channel = self.channels[self._turn]
        # A late reading is made up for, but not one from long ago.
        window_us = self.ticks_add(self._window_us, self._period_us)
        if self.ticks_diff(self._started_us, window_us) > _LONGEST_BACKLOG_US:
            window_us = self._started_us
        self.due_us = self._window_us = window_us
