"""A connection's socket. Each port's TCP has traps of its own, and a subclass that avoids them."""

import socket

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wjio.interfaces import Bytes


class Tcp:
    """No call waits. `write(data, length)` and `offer` return how many bytes went, or None."""

    def __init__(self, sock: "Any") -> None:
        sock.setblocking(False)
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket = sock
        self.write = sock.write

    def offer(self, data: "Bytes", is_stream: bool) -> "int | None":
        """In a stream, write follows write without a word from the peer."""
        count: int | None = self.write(data, len(data))
        return count

    def set_expendable(self, is_expendable: bool) -> None:
        """Say whether the stack may end this connection when it has no room for a new one."""
