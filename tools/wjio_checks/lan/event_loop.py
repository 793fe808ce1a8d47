"""MicroPython's `asyncio`, as far as the firmware uses it, on a virtual clock."""

from collections.abc import Callable, Coroutine, Generator
from types import coroutine
from typing import Any

_Wait = float | Callable[[], bool]  # a time in milliseconds, or a socket's `is_readable`


class CancelledError(BaseException):
    pass


class Task:
    def __init__(self, loop: "EventLoop", steps: Coroutine[_Wait, None, None]) -> None:
        self.wait: _Wait = loop.now_ms()
        self._loop = loop
        self._steps = steps
        self._is_cancelled = False

    def done(self) -> bool:
        return self not in self._loop.tasks

    def cancel(self) -> None:
        if self is self._loop.running:
            raise RuntimeError("can't cancel self")
        self.wait, self._is_cancelled = self._loop.now_ms(), True

    def step(self) -> None:
        is_cancelled, self._is_cancelled = self._is_cancelled, False
        try:
            self.wait = (
                self._steps.throw(CancelledError) if is_cancelled else self._steps.send(None)
            )
        except (StopIteration, CancelledError):
            self._loop.tasks.remove(self)

    def discard(self) -> None:
        self._steps.close()


class _Stream:
    def __init__(self, sock: Any) -> None:
        self._socket = sock

    @coroutine
    def read(self, count: int) -> Generator[_Wait, None, bytes]:
        yield self._socket.is_readable
        if count:
            raise NotImplementedError
        return b""

    @coroutine
    def readinto(self, buffer: object) -> Generator[_Wait, None, int | None]:
        yield self._socket.is_readable
        count: int | None = self._socket.readinto(buffer)
        return count


class EventLoop:
    """Stands in for the module."""

    CancelledError = CancelledError
    StreamReader = _Stream

    def __init__(self, now_ms: Callable[[], float]) -> None:
        self.now_ms = now_ms
        self.tasks: list[Task] = []
        self.running: Task | None = None

    def create_task(self, steps: Coroutine[_Wait, None, None]) -> Task:
        self.tasks.append(Task(self, steps))
        return self.tasks[-1]

    @coroutine
    def sleep_ms(self, duration_ms: int) -> Generator[_Wait, None, None]:
        yield self.now_ms() + duration_ms

    def next_due_ms(self) -> float:
        for task in self.tasks:
            if callable(task.wait) and task.wait():
                task.wait = self.now_ms()
        return min(map(_due_ms, self.tasks))

    def run_next(self) -> None:
        self.running = min(self.tasks, key=_due_ms)
        try:
            self.running.step()
        finally:
            self.running = None


def _due_ms(task: Task) -> float:
    return float("inf") if callable(task.wait) else task.wait
