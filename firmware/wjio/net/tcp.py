"""A connection's socket. Each port's TCP has traps of its own, and a subclass that avoids them."""

import asyncio
import socket

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wjio.interfaces import Bytes


class Tcp:
    """Reads and writes return a count of bytes, or None. Only `readinto` waits."""

    quick_looks = 100  # reads that take about as long as a switch of tasks

    def __init__(self, sock: "Any") -> None:
        sock.setblocking(False)
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket = sock
        self.readinto: Any = asyncio.StreamReader(sock).readinto
        self.readinto_now, self.write = sock.readinto, sock.write

    def offer(self, data: "Bytes", is_stream: bool) -> "int | None":
        """In a stream, write follows write without a word from the peer."""
        count: int | None = self.write(data, len(data))
        return count

    def is_hoarding(self) -> bool:
        """Return whether its unread data holds buffers that other connections need."""
        return False

    def set_expendable(self, is_expendable: bool) -> None:
        """Say whether the stack may end this connection when it has no room for a new one."""
