"""The connections of one port, up to a limit."""

import asyncio
import socket
import sys

from wjio.compat import const
from wjio.net.connection import Connection
from wjio.net.tcp import Tcp

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wjio.interfaces import Clock
    from wjio.net.connection import Handler
    from wjio.net.tasks import Tasks

ANY_HOST = "0.0.0.0"
_BACKLOG = const(32)
_RETRY_MS = const(5)
_QUEUE_PATIENCE = const(50)  # times as long: a browser that is not idle has ended by then
_DATA_CLIENT_BYTES = const(13_000)  # About 10 KB of a free heap are gaps too small to use.
BROWSER_BYTES = const(36_000)  # two calls at their largest, beside the 20 KB that are to stay free


class Pool:
    """When it is full, or the memory is, one that is failing goes, or else the longest idle.

    That one gets `patience_ms`, since it may be about to end. On an ESP32, the memory is full for
    a further member unless `needed_bytes` are free.
    """

    def __init__(
        self,
        tasks: "Tasks",
        clock: "Clock",
        limit: int,
        patience_ms: int,
        needed_bytes: int = _DATA_CLIENT_BYTES,
    ) -> None:
        self.members: list[Connection] = []  # the longest idle first
        self._tasks = tasks
        self._clock = clock
        self._limit = limit
        self._patience_ms = patience_ms
        self._needed_bytes = needed_bytes
        self._tcp_class = _tcp_class()
        self._heap = _heap_guard()

    async def accept(self, listener: "Any", handler: "Handler") -> None:
        while True:
            try:
                await until_readable(listener)
                await self._make_room()
                self.add(listener.accept()[0], handler)
            except (OSError, MemoryError):  # It has left again, or the runtime has no room.
                await asyncio.sleep_ms(_RETRY_MS)

    def add(self, sock: "Any", handler: "Handler") -> Connection:
        """If this fails, the socket is closed."""
        try:
            connection = Connection(self._tcp_class(sock), self._clock, self.members)
            connection.start(self._tasks, handler)
        except (OSError, MemoryError):
            sock.close()
            raise
        return connection

    def tick(self, elapsed_ms: int) -> None:
        if self._heap and self._heap.tick(elapsed_ms):
            self.drop_all()
        for index in range(len(self.members) - 1, -1, -1):
            self.members[index].tick(elapsed_ms)

    def drop_all(self) -> None:
        while self.members:
            self.members[0].drop()

    async def _make_room(self) -> None:
        left_ms, limit = self._patience_ms, self._limit
        if self._heap and not self._heap.has_free(self._needed_bytes):
            limit = len(self.members) or 1
        if limit < max(self._limit, 2):  # Newcomers then queue, or each would end the one before.
            left_ms *= _QUEUE_PATIENCE
        while len(self.members) >= limit:
            leaver = max(self.members, key=lambda member: member.is_failing)  # the first of equals
            if left_ms <= 0 or leaver.idle_ms() >= self._patience_ms:
                leaver.drop()
            else:
                await asyncio.sleep_ms(_RETRY_MS)
                left_ms -= _RETRY_MS


def open_port(port: int, kind: int) -> "Any":
    """Return a socket that takes connections or datagrams, and never blocks."""
    sock = socket.socket(socket.AF_INET, kind)
    try:
        sock.setblocking(False)
        if kind == socket.SOCK_STREAM:
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        sock.bind(address_of(ANY_HOST, port))
        if kind == socket.SOCK_STREAM:
            sock.listen(_BACKLOG)
    except OSError:
        sock.close()
        raise
    return sock


def address_of(host: str, port: int) -> "Any":
    """The host is always a number, so no name server is asked, and this does not block."""
    return socket.getaddrinfo(host, port)[0][-1]


def until_readable(sock: "Any") -> "Any":
    return asyncio.StreamReader(sock).read(0)


def _heap_guard() -> "Any":
    try:
        esp32 = __import__("esp32")
    except ImportError:
        return None
    if not hasattr(esp32, "idf_heap_info"):  # a folder of that name
        return None
    from wjio.net.esp32_heap import Esp32Heap

    return Esp32Heap(esp32)


def _tcp_class() -> "type[Tcp]":
    """A board loads only its own."""
    platform: str = sys.platform
    if platform == "esp32":
        from wjio.net.tcp_esp32 import Esp32Tcp

        return Esp32Tcp
    if platform == "rp2":
        from wjio.net.tcp_rp2 import Rp2Tcp, has_known_layout

        if has_known_layout():
            return Rp2Tcp
        print("tcp: unknown lwIP; a client that vanishes can hold the others up for 10 s")
    return Tcp
