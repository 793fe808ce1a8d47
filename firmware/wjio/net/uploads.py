"""Sends the reply to #00 to every client, unasked and at a fixed interval."""

import asyncio

from wjio.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable
    from typing import Any

    from wjio.interfaces import Clock
    from wjio.net.commands import Answerer
    from wjio.net.connection import Connection
    from wjio.net.tasks import Tasks

    Sender = Callable[[bytes], Awaitable[None]]

_LONGEST_GAP_MS = const(10)


class Uploads:
    """One task keeps time for all. Each send has its own, so a slow client holds up no other.

    With a period of 0 it sends nothing.
    """

    def __init__(
        self, tasks: "Tasks", clock: "Clock", answerer: "Answerer", period_ms: int
    ) -> None:
        self._tasks = tasks
        self._clock = clock
        self._answerer = answerer
        self._period_ms = period_ms
        self._senders: dict[Connection, Sender] = {}
        self._sending: dict[Connection, Any] = {}  # tasks
        self._timekeeper: Any = None

    def add(self, connection: "Connection", send: "Sender") -> None:
        if self._period_ms:
            self._senders[connection] = send
            self._timekeeper = self._timekeeper or self._tasks.start(self._keep_time)

    def remove(self, connection: "Connection") -> None:
        self._senders.pop(connection, None)
        if task := self._sending.pop(connection, None):
            task.cancel()
        if self._timekeeper and not self._senders:
            self._timekeeper.cancel()
            self._timekeeper = None

    async def _keep_time(self) -> None:
        clock = self._clock
        due_ms = clock.ticks_ms()
        while True:
            due_ms = clock.ticks_add(due_ms, self._period_ms)
            wait_ms = clock.ticks_diff(due_ms, clock.ticks_ms())
            if wait_ms < 0:  # Those that were missed are not made up for.
                due_ms, wait_ms = clock.ticks_ms(), 0
            await asyncio.sleep_ms(wait_ms)
            try:
                await self._send_to_all(self._answerer.ask(b"#00"))
            except MemoryError:
                pass  # The next may fit.

    async def _send_to_all(self, reply: bytes) -> None:
        for connection in list(self._senders):
            if connection in self._senders and connection not in self._sending:
                self._sending[connection] = self._tasks.start(self._send, connection, reply)
                # It usually ends at once, so only one takes RAM. Its packet does until it is
                # acknowledged, so the next waits a little.
                await asyncio.sleep_ms(min(self._period_ms >> 5, _LONGEST_GAP_MS))

    async def _send(self, connection: "Connection", reply: bytes) -> None:
        try:
            await self._senders[connection](reply)
        except (OSError, MemoryError):
            connection.drop()
        finally:
            self._sending.pop(connection, None)
