"""`machine.Timer` with soft callbacks, after machine_timer.c of both ports."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from wjio_tools.virtual.clock import Clock
    from wjio_tools.virtual.runtime import Runtime

_QUEUE_DEPTH = 8  # of soft interrupts; what does not fit is lost
_CALLBACK_US = 20  # the least that one takes
_ESP32_TIMERS = 4
_USE_COUNT_WRAP = 256


class Timer:
    def __init__(self, timers: "Timers", id: int) -> None:
        self.id = id
        self.callback: Callable[[Timer], None] | None = None
        self.due_us = 0
        self.period_us = 0  # 0 for a single shot
        self._timers = timers

    def init(
        self, *, mode: int, period: int, tick_hz: int, callback: "Callable[[Timer], None]"
    ) -> None:
        delay_us = max(1, period * 1_000_000 // tick_hz)
        self.due_us = self._timers.clock.now_us() + delay_us
        self.period_us = delay_us if mode == Timers.PERIODIC else 0
        self.callback = callback
        self._timers.count_start(self)

    def deinit(self) -> None:
        self.callback = None


class Timers:
    """Calling it gives a timer. Callbacks run only inside `run_until`."""

    ONE_SHOT, PERIODIC = 0, 1

    def __init__(self, clock: "Clock", runtime: "Runtime", stop_time: "Callable[[], None]") -> None:
        self.clock = clock
        self.is_dead = False  # no callback comes, whatever is started
        self.busy_us = 0  # spent in callbacks
        self._runtime = runtime
        self._stop_time = stop_time
        self._made: list[Timer] = []
        self.deinit()

    def __call__(self, id: int) -> Timer:
        runtime = self._runtime
        has_virtual = not runtime.is_esp32 or runtime.version >= (1, 29)
        if not (has_virtual if id == -1 else runtime.is_esp32 and 0 <= id < _ESP32_TIMERS):
            raise ValueError("Timer doesn't exist")
        for timer in self._made:
            if timer.id == id != -1:
                return timer
        self._made.append(Timer(self, id))
        return self._made[-1]

    def deinit(self) -> None:
        """Put all as a reset leaves them."""
        self._made, self.is_dead, self._group_0_uses = [], False, 1

    def count_start(self, started: Timer) -> None:
        """On an ESP32 from 1.26 to 1.28, each start of an even timer counts as a new user of
        timer group 0. When that count wraps, the group is reset: timers 0 and 1, the clock and
        the watchdog."""
        runtime = self._runtime
        if runtime.is_esp32 and (1, 26) <= runtime.version <= (1, 28) and not started.id & 1:
            if not self._group_0_uses:
                self._stop_time()
                for timer in self._made:
                    if timer.id < 2 and timer is not started:
                        timer.deinit()
            self._group_0_uses = (self._group_0_uses + 1) % _USE_COUNT_WRAP

    def run_until(self, end_us: int) -> None:
        """Let time pass, and make each callback once it is due and the one before has ended."""
        clock = self.clock
        while clock.now_us() < end_us and not self.is_dead:
            timer = None
            for each in self._made:
                if each.callback and each.due_us <= (timer.due_us if timer else end_us):
                    timer = each
            if not timer or not (callback := timer.callback):
                break
            clock.sleep_us(max(0, timer.due_us - clock.now_us()))
            from_us = clock.now_us()
            if timer.period_us:
                waiting = (from_us - timer.due_us) // timer.period_us + 1
                timer.due_us += timer.period_us * (1 + max(0, waiting - _QUEUE_DEPTH))
            else:
                timer.callback = None
            clock.sleep_us(_CALLBACK_US)
            callback(timer)
            self.busy_us += clock.now_us() - from_us
        clock.sleep_us(max(0, end_us - clock.now_us()))
