"""The service's asyncio tasks. asyncio alone would print a task's exception and go on."""

import asyncio

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable
    from typing import Any


class Tasks:
    def __init__(self) -> None:
        self._running: list[Any] = []
        self._failure: Exception | None = None

    def start(self, function: "Callable[..., Awaitable[None]]", *arguments: object) -> "Any":
        task = asyncio.create_task(self._watch(function, arguments))
        self._running = [each for each in self._running if not each.done()] + [task]
        return task

    def raise_failure(self) -> None:
        if self._failure:
            raise self._failure

    def cancel(self) -> None:
        while self._running:
            try:
                self._running.pop().cancel()
            except RuntimeError:
                pass  # MicroPython takes the one that Ctrl-C ended for the caller.

    async def _watch(self, function: "Callable[..., Awaitable[None]]", arguments: "Any") -> None:
        try:
            await function(*arguments)
        except Exception as error:  # noqa: BLE001 - it goes to the supervisor
            self._failure = error
