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
_SILENT_TIMER_MS = const(1500)
_LONGEST_BEAT_MS = const(100)  # A longer one was held up, and the callbacks perhaps with it.
_HUNG_MS = const(12_000)  # an RP2's send can block for 10 s, and that is no reason to restart


class Pacer:
    """Use the module only inside `with pacer`, and never wait there: no step runs meanwhile.

    Call `beat` from the event loop. Without it the steps end, and so does feeding the watchdog.
    """

    def __init__(self, app: "App", timer_id: int) -> None:
        self._app = app
        self._inputs = app.module.ai
        self._timer = app.machine.Timer(timer_id)
        # A hardware timer is started once and ticks. On an ESP32 from 1.26 to 1.28, the 256th
        # start would reset the timer group that holds the clock and the watchdog.
        self._is_ticking = timer_id >= 0
        self._is_started = False
        self._mode = app.machine.Timer.PERIODIC if self._is_ticking else app.machine.Timer.ONE_SHOT
        self._due_us = self._fired_us = self._silent_ms = 0
        self._callback = self._take_steps  # bound once, since binding allocates
        self._beat_ms = 0
        self._is_held = self._is_owed = self._has_fired = self._is_stopped = False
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
        clock = self._app.clock
        previous_ms, self._beat_ms = self._beat_ms, clock.ticks_ms()
        if self._has_fired:
            self._silent_ms = 0
        else:
            self._silent_ms += min(
                abs(clock.ticks_diff(self._beat_ms, previous_ms)), _LONGEST_BEAT_MS
            )
            if self._silent_ms > _SILENT_TIMER_MS:
                raise RuntimeError("the timer has stopped")
            self._fire_in(1)  # A full queue of soft interrupts loses a callback.
        self._has_fired = False

    def stop(self) -> None:
        self._is_stopped = True  # A callback may be queued already.
        self._timer.deinit()

    def _check(self) -> None:
        try:
            self._app.scheduler.check()
        except ClockStoppedError as error:
            self._app.recover(error)  # at once: the event loop will never wake to pass it on

    def _owe(self, settings_changed: bool) -> None:
        """A write may have made a step due sooner than the timer is."""
        self._is_owed = True

    def _take_steps(self, _: object) -> None:
        try:
            self._has_fired = True
            clock, scheduler = self._app.clock, self._app.scheduler
            from_us = clock.ticks_us()
            if from_us == self._fired_us:
                self._check()
            self._fired_us = from_us
            # A due time beyond any that we set means that the clock was set back.
            if self._is_ticking and 0 < clock.ticks_diff(self._due_us, from_us) <= UNLIMITED_US:
                return
            if self._is_held:
                self._is_owed = True
            elif not self._is_stopped and (
                clock.ticks_diff(clock.ticks_ms(), self._beat_ms) < _HUNG_MS
            ):
                for _ in range(_MOST_STEPS):
                    scheduler.step(UNLIMITED_US)
                    idle_us = scheduler.idle_us()
                    if idle_us:
                        break
                # However slow the bus is, the network keeps a fifth of the time.
                share_us = clock.ticks_diff(clock.ticks_us(), from_us) >> 2
                self._fire_in(max(idle_us, share_us, _SHORTEST_PAUSE_US))
        except ClockStoppedError as error:
            self._app.recover(error)
        except BaseException as error:  # noqa: BLE001 - MicroPython would drop it, even Ctrl-C
            self._is_stopped, self._failure = True, error

    def _fire_in(self, delay_us: int) -> None:
        if self._is_ticking:
            clock = self._app.clock
            self._due_us = clock.ticks_add(clock.ticks_us(), delay_us)
            if self._is_started:
                return
            self._is_started, delay_us = True, _TICK_US
        self._timer.init(  # type: ignore[call-overload]
            mode=self._mode, period=delay_us, tick_hz=1_000_000, callback=self._callback
        )
