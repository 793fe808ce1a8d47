"""`machine.Timer`, as far as one soft one-shot timer goes."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from wjio_tools.virtual.clock import Clock


class Timer:
    """Calling it gives the timer. Its callback runs only inside `run_until`."""

    ONE_SHOT = 0

    def __init__(self, clock: "Clock") -> None:
        self.id: int | None = None
        self._clock = clock
        self._callback: Callable[[Timer], None] | None = None
        self._due_us = 0

    def __call__(self, id: int) -> "Timer":
        self.id = id
        return self

    def init(
        self, *, mode: int, period: int, tick_hz: int, callback: "Callable[[Timer], None]"
    ) -> None:
        self._due_us = self._clock.now_us() + period * 1_000_000 // tick_hz
        self._callback = callback

    def deinit(self) -> None:
        self._callback = None

    def run_until(self, end_us: int) -> None:
        """Let time pass, and make each callback at the moment that it is due."""
        clock = self._clock
        while self._callback and self._due_us <= end_us:
            clock.sleep_us(max(0, self._due_us - clock.now_us()))
            callback, self._callback = self._callback, None
            callback(self)
        clock.sleep_us(max(0, end_us - clock.now_us()))
