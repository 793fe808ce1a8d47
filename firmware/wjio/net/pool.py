"""The connections of one port, up to a limit."""

import asyncio
import socket

from wjio.compat import const
from wjio.net.connection import Connection

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wjio.interfaces import Clock
    from wjio.net.connection import Handler
    from wjio.net.tasks import Tasks

_BACKLOG = const(32)
_RETRY_MS = const(5)


class Pool:
    """When it is full, the longest idle goes. One that may be about to end gets `patience_ms`."""

    def __init__(self, tasks: "Tasks", clock: "Clock", limit: int, patience_ms: int) -> None:
        self.members: list[Connection] = []  # the longest idle first
        self._tasks = tasks
        self._clock = clock
        self._limit = limit
        self._patience_ms = patience_ms

    async def accept(self, listener: "Any", handler: "Handler") -> None:
        while True:
            await until_readable(listener)
            await self._make_room()
            try:
                self.add(listener.accept()[0], handler)
            except (OSError, MemoryError):  # It has left again, or the runtime has no room.
                await asyncio.sleep_ms(_RETRY_MS)

    def add(self, sock: "Any", handler: "Handler") -> Connection:
        connection = Connection(sock, self._clock, self.members)
        connection.task = self._tasks.start(connection.run, handler)
        return connection

    def tick(self, elapsed_ms: int) -> None:
        for index in range(len(self.members) - 1, -1, -1):
            self.members[index].tick(elapsed_ms)

    def drop_all(self) -> None:
        while self.members:
            self.members[0].drop()

    async def _make_room(self) -> None:
        waited_ms = 0
        while len(self.members) >= self._limit:
            if max(waited_ms, self.members[0].idle_ms()) >= self._patience_ms:
                self.members[0].drop()
            else:
                await asyncio.sleep_ms(_RETRY_MS)
                waited_ms += _RETRY_MS


def open_port(port: int, kind: int) -> "Any":
    """Return a socket that takes connections or datagrams, and never blocks."""
    sock = socket.socket(socket.AF_INET, kind)
    sock.setblocking(False)
    if kind == socket.SOCK_STREAM:
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    sock.bind(socket.getaddrinfo("0.0.0.0", port)[0][-1])
    if kind == socket.SOCK_STREAM:
        sock.listen(_BACKLOG)
    return sock


def until_readable(sock: "Any") -> "Any":
    return asyncio.StreamReader(sock).read(0)
