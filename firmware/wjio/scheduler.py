"""Runs background work in short steps, between the bytes of a request.

One asyncio task switch costs an RP2040 more than a whole step does here.
"""

from wjio.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from wjio.interfaces import Clock

STEP_US = const(200)
"""How long a step takes on an RP2040. One I2C transfer is all that fits."""
FAULTY_STEP_US = const(10_000)
"""How long a step may take while the bus times out."""
UNLIMITED_US = const(1_000_000)


class Task:
    """`step` is called once the tick `due_us` has passed. It sets both for the next time."""

    def __init__(self, clock: "Clock", step: "Callable[[], None]") -> None:
        self.ticks_us = clock.ticks_us
        self.ticks_add = clock.ticks_add
        self.ticks_diff = clock.ticks_diff
        self.step = step
        self.step_us = STEP_US
        self.due_us: int = clock.ticks_us()

    def wait(self, delay_us: int) -> None:
        self.due_us = self.ticks_add(self.ticks_us(), delay_us)

    def fail(self, error: OSError) -> None:
        """Take note that `step` raised OSError. Only a task that expects it overrides this."""
        raise error


class Scheduler:
    def __init__(self, clock: "Clock", tasks: "list[Task]") -> None:
        self._tasks = tasks
        self._ticks_us = clock.ticks_us
        self._ticks_diff = clock.ticks_diff

    def step(self, spare_us: int) -> bool:
        """Run one step that is due and fits into `spare_us`. Return whether there was one."""
        now_us = self._ticks_us()
        for task in self._tasks:
            if self._ticks_diff(now_us, task.due_us) >= 0 and task.step_us <= spare_us:
                try:
                    task.step()
                except OSError as error:
                    task.fail(error)
                return True
        return False

    def idle_us(self) -> int:
        """Return how long no step will be due."""
        now_us = self._ticks_us()
        idle_us = UNLIMITED_US
        for task in self._tasks:
            idle_us = min(idle_us, self._ticks_diff(task.due_us, now_us))
        return max(idle_us, 0)
