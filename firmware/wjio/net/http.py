"""The stream that Microdot reads and writes. Microdot itself bounds neither size nor time.

Microdot is imported inside functions: loaded after our own code, it fills the gaps that loading
left in the heap, and the outputs do not wait for it.
"""

from wjio.compat import const
from wjio.net.connection import REQUEST_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wjio.interfaces import Bytes
    from wjio.net.connection import Connection

_LONGEST_LINE = const(2048)
_LONGEST_HEAD = const(4096)
_MOST_LINES = const(40)
_LONGEST_BODY = const(2048)
_CHUNK_BYTES = const(256)
SEGMENT_BYTES = const(512)
_LINGER_MS = const(250)
_REFUSAL = "HTTP/1.0 %d Refused\r\nContent-Length: 0\r\n\r\n"
_USED_HEADERS = (
    b"authorization",
    b"connection",
    b"content-length",
    b"content-type",
    b"host",
    b"origin",
    b"sec-websocket-key",
    b"upgrade",
)


class HttpError(Exception):
    """args[0] is the status to refuse with."""


class HttpStream:
    """Microdot writes line by line, so writes are held until `flush` or the next wait."""

    def __init__(self, connection: "Connection") -> None:
        self.sock = (self, self)  # as a request has it
        self._connection = connection
        self._unread = self._unsent = b""
        self._lines = self._head_bytes = 0

    async def read_request(self) -> "Any":
        """Return a whole request within the limits, or refuse it."""
        from microdot.microdot import Request

        connection = self._connection
        connection.left_ms, connection.farewell = REQUEST_MS, (_REFUSAL % 408).encode()
        status = 400
        try:
            request: Any = await Request.create(self, self, self, None)  # type: ignore[arg-type]
            if request and request.content_length <= _LONGEST_BODY:
                connection.left_ms, connection.farewell = 0, b""
                return request
            status = 413 if request else 400
        except HttpError as error:
            status = error.args[0]
        except (ValueError, IndexError):
            pass
        return await self.refuse(status)

    async def refuse(self, status: int) -> None:
        """Reply, and end the connection. Closing on unread bytes would reset it, reply and all."""
        self._connection.left_ms, self._connection.farewell = _LINGER_MS, b""
        self._unsent = (_REFUSAL % status).encode()
        while True:
            self._unread = b""
            await self._fill()

    def abort(self, status: int) -> None:
        """A WebSocket calls this of its request's application when the handshake is wrong."""
        raise HttpError(status)

    async def readline(self) -> bytes:
        """Return the next line of the head that matters to us."""
        while True:
            while not (end := self._unread.find(b"\n") + 1) and len(self._unread) <= _LONGEST_LINE:
                await self._fill()
            self._lines += 1
            self._head_bytes += end
            if not 0 < end <= _LONGEST_LINE:
                raise HttpError(414 if self._lines == 1 else 431)
            if self._lines > _MOST_LINES or self._head_bytes > _LONGEST_HEAD:
                raise HttpError(431)
            line = self._take(end)
            if self._lines == 1:  # No route takes a query, so it is not parsed.
                return b" ".join(word.split(b"?", 1)[0] for word in line.split())
            colon = line.find(b":")
            if colon < 0 or line[:colon].lower() in _USED_HEADERS:
                return line

    async def readexactly(self, count: int) -> bytes:
        if not 0 <= count <= _LONGEST_BODY:
            raise HttpError(413 if count > 0 else 400)
        while len(self._unread) < count:
            await self._fill()
        return self._take(count)

    async def read(self, count: int) -> bytes:
        """Return a WebSocket frame's start. It may come at any time, but the rest must follow."""
        self._connection.left_ms = 0
        while not self._unread:
            await self._fill()
        self._connection.left_ms = REQUEST_MS
        return await self.readexactly(count)

    async def awrite(self, data: "Bytes") -> None:
        if len(self._unsent) + len(data) > SEGMENT_BYTES:
            await self.flush()
        self._unsent += data

    async def flush(self) -> None:
        data, self._unsent = self._unsent, b""
        if data:
            await self._connection.send(data)

    async def _fill(self) -> None:
        await self.flush()
        chunk = bytearray(_CHUNK_BYTES)
        count = self._connection.heard(await self._connection.readinto(chunk))
        self._unread += memoryview(chunk)[:count]

    def _take(self, count: int) -> bytes:
        taken, self._unread = self._unread[:count], self._unread[count:]
        return taken
