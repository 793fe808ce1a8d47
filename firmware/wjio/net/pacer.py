"""Runs the scheduler from a timer, so that sampling keeps its rate whatever the network does.

A soft timer's callback runs between any two bytecodes, also while a socket call blocks.
"""

from wjio.compat import const
from wjio.heap import release_heap
from wjio.scheduler import UNLIMITED_US

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.app import App

_MOST_STEPS = const(4)  # in one callback,
_SHORTEST_PAUSE_US = const(100)  # and then the network gets a turn
_HUNG_MS = const(12_000)  # an RP2's send can block for 10 s, and that is no reason to restart


class Pacer:
    """Use the module only inside `with pacer`, and never wait there: no step runs meanwhile.

    Call `beat` from the event loop. Without it the steps end, and so does feeding the watchdog.
    """

    def __init__(self, app: "App", timer_id: int) -> None:
        self._app = app
        self._inputs = app.module.ai
        self._timer = app.machine.Timer(timer_id)
        self._one_shot = app.machine.Timer.ONE_SHOT
        self._callback = self._take_steps  # bound once, since binding allocates
        self._beat_ms = 0
        self._is_held = self._is_owed = self._has_fired = self._is_stopped = False
        self._failure: BaseException | None = None
        app.module.listeners.append(self._owe)

    def __enter__(self) -> None:
        self._is_held = True
        if self._inputs.awaited:  # A channel that was just opened is measured within a few ms.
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
        self._beat_ms = self._app.clock.ticks_ms()
        if not self._has_fired:  # A full queue of soft interrupts loses a callback.
            self._fire_in(1)
        self._has_fired = False

    def stop(self) -> None:
        self._is_stopped = True  # A callback may be queued already.
        self._timer.deinit()

    def _owe(self, settings_changed: bool) -> None:
        """A write may have made a step due sooner than the timer is."""
        self._is_owed = True

    def _take_steps(self, _: object) -> None:
        try:
            self._has_fired = True
            clock, scheduler = self._app.clock, self._app.scheduler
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
                self._fire_in(max(idle_us, _SHORTEST_PAUSE_US))
        except BaseException as error:  # noqa: BLE001 - MicroPython would drop it, even Ctrl-C
            self._is_stopped, self._failure = True, error

    def _fire_in(self, delay_us: int) -> None:
        self._timer.init(  # type: ignore[call-overload]
            mode=self._one_shot, period=delay_us, tick_hz=1_000_000, callback=self._callback
        )
