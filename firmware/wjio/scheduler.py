"""Runs background work in short steps, between the bytes of a request.

Tasks are plain generators: one asyncio task switch costs an RP2040 as much as a whole step.
"""

from wjio.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from wjio.interfaces import Clock

    Steps = Generator[int, None, None]
    """Each step ends by yielding the tick, in microseconds, at which the next one is due."""

STEP_US = const(500)
"""How long a step may take on an RP2040: time to collect a conversion and start the next."""
FAULTY_STEP_US = const(10_000)
"""How long a step may take while the bus times out."""
UNLIMITED_US = const(1_000_000)
_STALL_US = const(1_000_000)  # ten times the longest pause between two turns
_READS_PER_TICK = const(1000)  # far more than any processor makes in a microsecond


class ClockStoppedError(Exception):
    """Nothing that waits for a time will run again, so only a restart helps."""


def is_ticking(clock: "Clock") -> bool:
    """Tell it by counting, which needs no second clock."""
    first_us = clock.ticks_us()
    for _ in range(_READS_PER_TICK):
        if clock.ticks_us() != first_us:
            return True
    return False


class Task:
    def __init__(self, clock: "Clock", steps: "Steps") -> None:
        self.clock = clock
        self.step_us = STEP_US
        self.begin(steps)

    def begin(self, steps: "Steps") -> None:
        """Drop whatever was under way, and take the first of `steps` as soon as possible."""
        self.resume = steps.send
        self.due_us: int = self.clock.ticks_us()

    def after(self, delay_us: int) -> int:
        due_us: int = self.clock.ticks_add(self.clock.ticks_us(), delay_us)
        return due_us

    def catch_up(self) -> None:
        """Called after a stall, or after the clock has jumped."""
        self.due_us = self.clock.ticks_us()

    def fail(self, error: OSError) -> None:
        """Begin anew, since a step raised OSError. Only a task that expects it overrides this."""
        raise error


class Scheduler:
    """It also notices when its turns, or the clock itself, have stood still."""

    def __init__(self, clock: "Clock", tasks: "list[Task]") -> None:
        self._clock = clock
        self._tasks = tasks
        self._ticks_us = clock.ticks_us
        self._ticks_diff = clock.ticks_diff
        self._turn_us = clock.ticks_us()  # when the latest turn began
        turns = self._take_turns()
        next(turns)
        self.step = turns.send
        """step(spare_us) runs at most one step, which is due and fits into that time."""

    def check(self) -> None:
        """Call it before a request is served, so that it gets no reading from before a stall.

        Raises ClockStoppedError.
        """
        if not is_ticking(self._clock):
            raise ClockStoppedError("the clock has stopped")
        if not 0 <= self._ticks_diff(self._ticks_us(), self._turn_us) < _STALL_US:
            self._turn_us = self._ticks_us()
            for task in self._tasks:
                task.catch_up()

    def _take_turns(self) -> "Generator[None, int, None]":
        tasks, ticks_us, ticks_diff = self._tasks, self._ticks_us, self._ticks_diff
        waits = 0
        while True:
            spare_us = yield
            if spare_us < STEP_US:
                waits = waits + 1 & 0xFF
                if not waits:  # The caller may be waiting for a clock that has stopped.
                    self.check()
                continue
            now_us = ticks_us()
            if not 0 < now_us - self._turn_us < _STALL_US:  # `check` allows for a wrap.
                self.check()
            self._turn_us = now_us
            for task in tasks:
                if ticks_diff(now_us, task.due_us) >= 0 and task.step_us <= spare_us:
                    try:
                        task.due_us = task.resume(None)
                    except OSError as error:
                        task.fail(error)
                    spare_us = yield
                    now_us = ticks_us()

    def idle_us(self) -> int:
        """Return how long no step will be due."""
        now_us, idle_us = self._ticks_us(), UNLIMITED_US
        for task in self._tasks:
            left_us = self._ticks_diff(task.due_us, now_us)
            if left_us <= 0:
                return 0
            if left_us < idle_us:
                idle_us = left_us
        return idle_us
