"""As much of HTTP as the page and a WebSocket need: one request, bounded in size and time."""

import asyncio
import json

from wjio.compat import const
from wjio.net.borrowing import forget
from wjio.net.connection import REQUEST_MS
from wjio.net.reader import Reader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

SEGMENT_BYTES = const(512)
"""How much of a long reply is sent at once."""
_LONGEST_HEAD = const(32_768)  # It passes through, and only what we use of it is kept.
_LONGEST_KEPT = const(320)  # of one line; an Origin with the longest host name fits
_LONGEST_BODY = const(2048)
_USED_HEADERS = (
    b"authorization",
    b"content-length",
    b"content-type",
    b"expect",
    b"host",
    b"origin",
    b"sec-websocket-key",
    b"transfer-encoding",
    b"upgrade",
)


class HttpError(Exception):
    """args are the status, a key of MESSAGES, and the field to blame or None."""


def give_way() -> "Any":
    """Await this during a long reply, since a master may be waiting."""
    return asyncio.sleep_ms(0)


def head(status: int, content_type: str, length: int, more_lines: str = "") -> bytes:
    """HTTP/1.0 tells a client that the connection ends with this reply."""
    return (
        "HTTP/1.0 %d %s\r\nContent-Type: %s; charset=utf-8\r\nContent-Length: %d\r\n"
        "Cache-Control: no-store\r\nX-Content-Type-Options: nosniff\r\n%s\r\n"
        % (status, "OK" if status == 200 else "Refused", content_type, length, more_lines)
    ).encode()


def json_reply(status: int, data: "dict[str, Any]", more_lines: str = "") -> bytes:
    body = json.dumps(data).encode()
    return head(status, "application/json", len(body), more_lines) + body


def refusal(status: int, cause: str, field: "str | None" = None, more_lines: str = "") -> bytes:
    from wjio.net.messages import MESSAGES

    forget("messages")
    data = {"error": cause, "field": field, "message": MESSAGES[cause]}
    return json_reply(status, data, more_lines)


_TOO_SLOW = json_reply(408, {"error": "too_slow", "field": None, "message": "Send it within 3 s."})


class Request:
    """`headers` holds those that we use, by their names in lower case."""

    def __init__(self, line: bytes) -> None:
        words = line.decode().split()
        # A line that was cut short has lost its version, and no route is that long.
        if len(words) != (2 if len(line) > _LONGEST_KEPT else 3):
            raise ValueError
        path, _, self.query = words[1].partition("?")
        self.route = words[0] + " " + path
        self.headers: dict[str, str] = {}
        self.body = bytearray()
        self.json: dict[str, Any] | None = None  # the body, once it has been read

    def fields(self, known: "tuple[str, ...] | None") -> "dict[str, Any]":
        """`known` names those that it may have. With None, the caller checks them.

        What would otherwise be ignored is refused.
        """
        lacks_body = self.json is None and known is None
        if lacks_body or (self.query and self.route.startswith("POST")):
            raise HttpError(400, "json_object_needed", None)
        for name in self.json or ():
            if known is not None and name not in known:
                raise HttpError(400, "unknown_field", name)
        return self.json or {}


class HttpStream(Reader):
    _line_bytes = 0  # so far, in all lines

    async def read_request(self) -> Request:
        """Return a whole request. One that is broken is refused, which ends the connection."""
        connection = self.connection
        connection.left_ms, connection.farewell = REQUEST_MS, _TOO_SLOW
        try:
            request = Request(await self._line())
            await self._read_headers(request.headers)
            request.body = await self._read_body(request.headers)
        except HttpError as error:
            await self.hang_up(refusal(*error.args))
        except ValueError:
            await self.hang_up(refusal(400, "bad_request"))
        connection.left_ms, connection.farewell = 0, b""
        return request

    async def _line(self) -> bytes:
        """Return a line without its end. A long one is cut to one byte more than is kept."""
        line = b""
        while True:
            part, end, self.unread = self.unread.partition(b"\n")
            self._line_bytes += len(part) + len(end)
            if self._line_bytes > _LONGEST_HEAD:
                raise HttpError(431, "head_too_long", None)
            if len(line) <= _LONGEST_KEPT:
                line += part
            if end:
                return line[: _LONGEST_KEPT + 1].rstrip(b"\r")
            await self.fill()

    async def _read_headers(self, headers: "dict[str, str]") -> None:
        while line := await self._line():
            name, colon, value = line.partition(b":")
            is_cut = len(line) > _LONGEST_KEPT
            if name != name.strip() or not (colon or is_cut):  # It might hide one that we use.
                raise ValueError
            if name.lower() in _USED_HEADERS:
                key, text = name.lower().decode(), value.strip().decode()
                headers[key] = headers[key] + ", " + text if key in headers else text
                if is_cut or len(headers[key]) > _LONGEST_KEPT:
                    raise HttpError(431, "head_too_long", key)

    async def _read_body(self, headers: "dict[str, str]") -> bytearray:
        length = _body_size(headers.get("content-length", "0"), 10, 0)
        encoding = headers.get("transfer-encoding", "").lower()
        if encoding and (encoding != "chunked" or "content-length" in headers):
            raise HttpError(400, "unknown_encoding", None)
        if headers.get("expect", "").lower() == "100-continue":
            await self.connection.send(b"HTTP/1.1 100 Continue\r\n\r\n")
        body = bytearray(length)
        await self._read_into(body, 0)
        if not encoding:
            return body
        while length := _body_size((await self._line()).split(b";")[0].decode(), 16, len(body)):
            body.extend(bytes(length))
            await self._read_into(body, len(body) - length)
            if await self._line():
                raise ValueError
        await self._read_headers({})  # the trailer
        return body

    async def _read_into(self, body: bytearray, at: int) -> None:
        """Straight from the socket: a full heap may have no room for a second copy."""
        piece = await self.take(min(len(body) - at, len(self.unread)))
        body[at : at + len(piece)] = piece
        at += len(piece)
        while at < len(body):
            at += self.connection.heard(await self.connection.readinto(memoryview(body)[at:]))


def _body_size(digits: str, base: int, taken_bytes: int) -> int:
    """Return the size of a body or of its next chunk. `int` alone would take a sign, or 0x."""
    if digits.strip().lower().strip("0123456789abcdef"):
        raise ValueError
    size = int(digits, base)
    if taken_bytes + size > _LONGEST_BODY:
        raise HttpError(413, "body_too_long", None)
    return size
