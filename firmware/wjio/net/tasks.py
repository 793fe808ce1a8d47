"""The service's asyncio tasks. asyncio alone would print a task's exception and go on."""

import asyncio

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable, Coroutine
    from typing import Any


class Tasks:
    def __init__(self) -> None:
        self._running: list[Any] = []
        self._failure: Exception | None = None

    def start(self, function: "Callable[..., Awaitable[None]]", *arguments: object) -> "Any":
        return self.adopt(self._watch(function, arguments))

    def adopt(self, steps: "Coroutine[Any, Any, None]") -> "Any":
        """Start a task that calls `fail` itself, which takes less RAM."""
        self._forget_ended()
        task = asyncio.create_task(steps)
        self._running.append(task)
        return task

    def fail(self, error: Exception) -> None:
        self._failure = error

    def look_after(self) -> None:
        """Raise what a task raised, and let go of those that have ended."""
        if self._failure:
            raise self._failure
        self._forget_ended()

    def cancel(self) -> None:
        while self._running:
            try:
                self._running.pop().cancel()
            except RuntimeError:
                pass  # MicroPython takes the one that Ctrl-C ended for the caller.

    def _forget_ended(self) -> None:
        for index in range(len(self._running) - 1, -1, -1):
            if self._running[index].done():
                self._running.pop(index)

    async def _watch(self, function: "Callable[..., Awaitable[None]]", arguments: "Any") -> None:
        try:
            await function(*arguments)
        except Exception as error:  # noqa: BLE001 - it goes to the supervisor
            self.fail(error)
