"""Takes a connection's bytes as lines or by count, and never holds many of them."""

from wjio.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.net.connection import Connection

_CHUNK = bytearray(128)  # for all: a read fills it, and it is emptied before any other task runs
_LINGER_MS = const(250)


class Reader:
    """Every wait raises EOFError once the client has gone."""

    def __init__(self, connection: "Connection") -> None:
        self.connection = connection
        self.unread = b""

    async def fill(self) -> None:
        count = self.connection.heard(await self.connection.readinto(_CHUNK))
        self.unread += memoryview(_CHUNK)[:count]

    async def take(self, count: int) -> bytes:
        while len(self.unread) < count:
            await self.fill()
        taken, self.unread = self.unread[:count], self.unread[count:]
        return taken

    async def hang_up(self, reply: bytes) -> None:
        """Reply, and end the connection. Closing on unread bytes would reset it, reply and all."""
        self.connection.left_ms, self.connection.farewell = _LINGER_MS, b""
        await self.connection.send(reply)
        while True:
            self.unread = b""
            await self.fill()
