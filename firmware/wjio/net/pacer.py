"""Runs the scheduler from a timer, so that sampling keeps its rate whatever the network does.

A soft timer's callback runs between any two bytecodes, also while a socket call blocks.
"""

from wjio.compat import const
from wjio.heap import release_heap
from wjio.scheduler import UNLIMITED_US, ClockStoppedError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.app import App

_MOST_STEPS = const(4)  # in one callback,
_SHORTEST_PAUSE_US = const(100)  # and then the network gets a turn
_TICK_US = const(500)  # a fifth of the distance between two averaged conversions
_SILENT_TIMER_US = const(1_500_000)
_LONGEST_BEAT_US = const(100_000)  # A longer one was held up, and the callbacks perhaps with it.
_HUNG_US = const(12_000_000)  # an RP2's send can block for 10 s, and that is no reason to restart


class Pacer:
    """Use the module only inside `with pacer`, and never wait there: no step runs meanwhile.

    Call `beat` from the event loop. Without it the steps end, and so does feeding the watchdog.
    """

    def __init__(self, app: "App", timer_id: int) -> None:
        self._app = app
        self._inputs = app.module.ai
        self._scheduler = app.scheduler
        self._ticks_us, self._ticks_diff = app.clock.ticks_us, app.clock.ticks_diff
        self._timer = app.machine.Timer(timer_id)
        # A hardware timer is started once and ticks. On an ESP32 from 1.26 to 1.28, the 256th
        # start would reset the timer group that holds the clock and the watchdog.
        self._is_ticking = timer_id >= 0
        self._mode = app.machine.Timer.PERIODIC if self._is_ticking else app.machine.Timer.ONE_SHOT
        self._callback = self._take_steps  # bound once, since binding allocates
        self._beat_us = self._fired_us = self._due_us = self._silent_us = 0
        self._is_held = self._is_owed = self._has_fired = False
        self._is_started = self._is_stopped = False
        self._failure: BaseException | None = None
        app.module.listeners.append(self._owe)

    def __enter__(self) -> None:
        self._is_held = True
        self._check()
        if self._inputs.awaited:  # after a stall, or just enabled: measured within a few ms
            self._app.settle()

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        if error:
            release_heap()
        self._is_held = False
        if self._is_owed:
            self._is_owed = False
            self._fire_in(1)

    def beat(self) -> None:
        """Start or keep the timer going. Raises what a step raised."""
        if self._failure:
            raise self._failure
        previous_us, self._beat_us = self._beat_us, self._ticks_us()
        if self._has_fired:
            self._has_fired, self._silent_us = False, 0
            return
        self._silent_us += min(abs(self._ticks_diff(self._beat_us, previous_us)), _LONGEST_BEAT_US)
        if self._silent_us > _SILENT_TIMER_US:
            raise RuntimeError("the timer has stopped")
        self._fire_in(1)  # A full queue of soft interrupts loses a callback.

    def stop(self) -> None:
        self._is_stopped = True  # A callback may be queued already.
        self._timer.deinit()

    def _check(self) -> None:
        try:
            self._scheduler.check()
        except ClockStoppedError as error:
            self._app.recover(error)  # at once: the event loop will never wake to pass it on

    def _owe(self, settings_changed: bool) -> None:
        """A write may have made a step due sooner than the timer is."""
        self._is_owed = True

    def _take_steps(self, _: object) -> None:
        try:
            self._has_fired, now_us = True, self._ticks_us()
            if now_us == self._fired_us:
                self._check()
            self._fired_us = now_us
            # A due time beyond any that we set means that the clock was set back.
            if self._is_ticking and 0 < self._ticks_diff(self._due_us, now_us) <= UNLIMITED_US:
                return
            if self._is_held:
                self._is_owed = True
            elif not self._is_stopped and self._ticks_diff(now_us, self._beat_us) < _HUNG_US:
                self._fire_in(self._step_while_due())
        except ClockStoppedError as error:
            self._app.recover(error)
        except BaseException as error:  # noqa: BLE001 - MicroPython would drop it, even Ctrl-C
            self._is_stopped, self._failure = True, error

    def _step_while_due(self) -> int:
        """Return how long to pause."""
        scheduler = self._scheduler
        for _ in range(_MOST_STEPS):
            scheduler.step(UNLIMITED_US)
            if pause_us := scheduler.idle_us():
                break
        if self._is_ticking:  # An ESP32's I2C may be slow. The network keeps a fifth of the time.
            pause_us = max(pause_us, self._ticks_diff(self._ticks_us(), self._fired_us) >> 2)
        return max(pause_us, _SHORTEST_PAUSE_US)

    def _fire_in(self, delay_us: int) -> None:
        if self._is_ticking:
            self._due_us = self._app.clock.ticks_add(self._ticks_us(), delay_us)
            if self._is_started:
                return
            self._is_started, delay_us = True, _TICK_US
        self._timer.init(  # type: ignore[call-overload]
            mode=self._mode, period=delay_us, tick_hz=1_000_000, callback=self._callback
        )
