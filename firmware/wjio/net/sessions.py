"""What is said on a data connection: Modbus, or ASCII with uploads, plain or in a WebSocket."""

import asyncio

from wjio.compat import const
from wjio.net.commands import Commands
from wjio.net.connection import REQUEST_MS
from wjio.net.http import HttpError, HttpStream
from wjio.net.origin import is_from_own_page
from wjio.protocol.mbap import LONGEST_ADU, MbapFramer
from wjio.protocol.pdu import PduServer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable
    from typing import Any

    from wjio.app import App
    from wjio.net.connection import Connection
    from wjio.net.pacer import Pacer
    from wjio.net.tasks import Tasks

    Sender = Callable[[bytes], Awaitable[None]]

LONGEST_MESSAGE = const(256)
"""Of a WebSocket message or a datagram."""
_CHUNK_BYTES = const(64)
_QUIET_MS = const(30)
_LONGEST_STREAK = const(16)  # of reads, before the other tasks get a turn
_UPLOAD_COMMAND = b"#00"
_BROWSER_METHODS = (b"GET", b"HEAD", b"POST", b"OPTIONS")


class Sessions:
    """`modbus`, `plain` and `websocket` each serve one connection to its end."""

    def __init__(self, app: "App", pacer: "Pacer", tasks: "Tasks", http_port: int) -> None:
        self._module = module = app.module
        self._clock = app.clock
        self._pacer = pacer
        self._tasks = tasks
        self._http_port = http_port
        self._pdu, self._reply = PduServer(module), bytearray(LONGEST_ADU)
        self._upload_ms: int = module.settings["upload"] and module.settings["upload_ms"]

    async def modbus(self, connection: "Connection") -> None:
        reply, pacer, streak = self._reply, self._pacer, 0
        framer = MbapFramer(self._module, self._pdu, reply)
        while True:
            # A master that polls without pause is spared most task switches.
            count = connection.readinto_soon(framer.room()) if streak < _LONGEST_STREAK else None
            streak += 1
            if count is None:
                count, streak = await connection.readinto(framer.room()), 0
            framer.size += connection.heard(count)
            while framer.size:
                with pacer:
                    length = framer.answer()
                if length < 0:
                    return
                if not length:
                    connection.left_ms = connection.left_ms or REQUEST_MS
                    break
                connection.left_ms = 0
                sent = connection.write_now(reply, length)
                if sent != length:
                    await connection.send(reply[sent or 0 : length])

    async def plain(self, connection: "Connection") -> None:
        commands = Commands(self._module, self._pacer)
        await self._with_uploads(
            connection, commands, connection.send, self._read_plain, connection
        )

    async def websocket(self, connection: "Connection") -> None:
        from microdot.websocket import WebSocket, WebSocketError

        stream = HttpStream(connection)
        websocket: Any = WebSocket(await stream.read_request())
        websocket.max_message_length = LONGEST_MESSAGE
        try:
            await websocket.handshake()
        except HttpError:
            await stream.refuse(400)

        async def send(reply: bytes) -> None:
            await websocket.send(reply.decode())
            await stream.flush()

        may_write = is_from_own_page(websocket.request, self._http_port)
        commands = Commands(self._module, self._pacer, may_write)
        websocket.request = stream  # It needs only `sock` from now on, and the rest is large.
        try:
            await self._with_uploads(connection, commands, send, self._read_messages, websocket)
        except (WebSocketError, UnicodeError):  # closed, too long, in fragments, or not UTF-8
            await websocket.close()
            await stream.flush()

    async def _read_plain(
        self, connection: "Connection", commands: Commands, send: "Sender"
    ) -> None:
        chunk, is_first = bytearray(_CHUNK_BYTES), True
        while True:
            if commands.is_burst:
                await asyncio.sleep_ms(_QUIET_MS)
                count = connection.readinto_now(chunk)
                if not count and (reply := commands.on_quiet()):
                    await send(reply)
            else:
                count = await connection.readinto(chunk)
            data = bytes(chunk[: connection.heard(count)])
            # Any web site can make a browser send text of its choice here, but only behind this.
            if is_first and data.split(b" /")[0] in _BROWSER_METHODS:
                return
            is_first = is_first and not data
            for reply in commands.replies_to(data):
                await send(reply)

    async def _read_messages(self, websocket: "Any", commands: Commands, send: "Sender") -> None:
        while True:
            message = await websocket.receive()
            data = message.encode() if isinstance(message, str) else message
            for reply in commands.replies_to(data + b"\r"):
                await send(reply)

    async def _with_uploads(
        self,
        connection: "Connection",
        commands: Commands,
        send: "Sender",
        read: "Callable[[Any, Commands, Sender], Awaitable[None]]",
        source: object,
    ) -> None:
        uploads = self._upload_ms and self._tasks.start(self._upload, connection, commands, send)
        try:
            await read(source, commands, send)
        finally:
            if uploads:
                uploads.cancel()

    async def _upload(self, connection: "Connection", commands: Commands, send: "Sender") -> None:
        clock = self._clock
        due_ms = clock.ticks_ms()
        try:
            while True:
                due_ms = clock.ticks_add(due_ms, self._upload_ms)
                wait_ms = clock.ticks_diff(due_ms, clock.ticks_ms())
                if wait_ms < 0:  # Those that were missed are not made up for.
                    due_ms, wait_ms = clock.ticks_ms(), 0
                await asyncio.sleep_ms(wait_ms)
                await send(commands.ask(_UPLOAD_COMMAND))
        except (OSError, MemoryError):
            connection.drop()
