"""The server's end of a WebSocket (RFC 6455), for short messages."""

from binascii import b2a_base64
from hashlib import sha1

from wjio.compat import const
from wjio.net.connection import REQUEST_MS
from wjio.net.http import HttpStream, refusal
from wjio.net.origin import is_from_own_page

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable

_LONGEST_CONTROL = const(125)
_TWO_LENGTH_BYTES = const(126)
_HANDSHAKE_SALT = "258EAFA5-E914-47DA-95CA-C5AB0DC85B11"

# A frame's first byte. Control frames are never in fragments, so theirs include _FINAL.
_FINAL = const(0x80)
_CONTINUATION = const(0)
_TEXT = const(1)
_BINARY = const(2)
_CLOSE = const(0x88)
_PING = const(0x89)
_PONG = const(0x8A)
_MASKED = const(0x80)  # in its second byte

_NORMAL_CLOSURE = const(1000)
_GOING_AWAY = const(1001)
_PROTOCOL_ERROR = const(1002)
_NOT_UTF_8 = const(1007)
_TOO_SLOW_STATUS = const(1008)
_TOO_BIG = const(1009)


def _frame(first_byte: int, payload: bytes) -> bytes:
    size = len(payload)
    if size < _TWO_LENGTH_BYTES:
        return bytes((first_byte, size)) + payload
    return bytes((first_byte, _TWO_LENGTH_BYTES, size >> 8, size & 0xFF)) + payload


def _close_frame(status: int) -> bytes:
    return _frame(_CLOSE, status.to_bytes(2, "big"))


_GOING_AWAY_FRAME = _close_frame(_GOING_AWAY)
_TOO_SLOW_FRAME = _close_frame(_TOO_SLOW_STATUS)


class ClosedError(Exception):
    """args[0] is the status to give `WebSocket.close`."""


class WebSocket(HttpStream):
    async def accept(self, http_port: int) -> bool:
        """Answer the handshake. Return False if a page of another site made it."""
        request = await self.read_request()
        key = request.headers.get("sec-websocket-key")
        if not key or request.headers.get("upgrade", "").lower() != "websocket":
            await self.hang_up(refusal(400, "websocket_needed"))
        proof = b2a_base64(sha1(("%s%s" % (key, _HANDSHAKE_SALT)).encode()).digest()).strip()
        await self.connection.send(
            b"HTTP/1.1 101 Switching Protocols\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
            b"Sec-WebSocket-Accept: " + proof + b"\r\n\r\n"
        )
        return is_from_own_page(request, http_port)

    def send(self, text: bytes) -> "Awaitable[None]":
        return self.connection.send(_frame(_FINAL | _TEXT, text))

    async def receive(self, longest_bytes: int) -> bytes:
        """Return the next whole message, text or binary. Raises ClosedError."""
        connection, kind, message = self.connection, _CONTINUATION, b""
        while True:
            if not kind:  # A message may begin at any time, but then the rest must follow.
                connection.left_ms, connection.farewell = 0, _GOING_AWAY_FRAME
                while not self.unread:
                    await self.fill()
                connection.left_ms, connection.farewell = REQUEST_MS, _TOO_SLOW_FRAME
            first_byte, payload = await self._read_frame(longest_bytes - len(message))
            if first_byte in (_CLOSE, _PING, _PONG):
                await self._answer_control(first_byte, payload)
                continue
            opcode = first_byte & ~_FINAL
            if opcode not in ((_CONTINUATION,) if kind else (_TEXT, _BINARY)):
                raise ClosedError(_PROTOCOL_ERROR)
            kind, message = kind or opcode, message + payload
            if first_byte & _FINAL:
                if kind == _TEXT:
                    _require_text(message)
                return message

    async def close(self, status: int) -> None:
        if status in (_PROTOCOL_ERROR, _NOT_UTF_8, _TOO_BIG):  # The client may still be sending.
            await self.hang_up(_close_frame(status))
        self.connection.left_ms, self.connection.farewell = REQUEST_MS, b""
        await self.connection.send(_close_frame(status))

    async def _read_frame(self, room_bytes: int) -> "tuple[int, bytes]":
        """A frame that is not masked is taken too, for the simplest of clients."""
        first_byte, second_byte = await self.take(2)
        size = second_byte & ~_MASKED
        if size >= _TWO_LENGTH_BYTES:
            size = int.from_bytes(await self.take(2 if size == _TWO_LENGTH_BYTES else 8), "big")
        if first_byte in (_CLOSE, _PING, _PONG):
            if size > _LONGEST_CONTROL:
                raise ClosedError(_PROTOCOL_ERROR)
        elif size > room_bytes:
            raise ClosedError(_TOO_BIG)
        mask = await self.take(4) if second_byte & _MASKED else bytes(4)
        payload = bytearray(await self.take(size))
        for index in range(size):
            payload[index] ^= mask[index & 3]
        return first_byte, bytes(payload)

    async def _answer_control(self, first_byte: int, payload: bytes) -> None:
        if first_byte == _CLOSE:
            status = int.from_bytes(payload[:2], "big") if payload else _NORMAL_CLOSURE
            is_defined = 1000 <= status <= 1003 or 1007 <= status <= 1014 or 3000 <= status < 5000
            raise ClosedError(status if is_defined else _PROTOCOL_ERROR)
        if first_byte == _PING:
            await self.connection.send(_frame(_PONG, payload))


def _require_text(message: bytes) -> None:
    try:
        message.decode()
    except UnicodeError:
        raise ClosedError(_NOT_UTF_8)
