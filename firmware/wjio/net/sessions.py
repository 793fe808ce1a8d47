"""What is said on a data connection: Modbus, or ASCII with uploads, plain or in a WebSocket."""

import asyncio

from wjio.compat import const
from wjio.net.commands import Answerer, Commands
from wjio.net.connection import REQUEST_MS
from wjio.net.origin import is_from_browser
from wjio.net.websocket import ClosedError, WebSocket
from wjio.protocol.fields import constant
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
"""Of a WebSocket message, with all its fragments, or of a datagram."""
_CHUNK_BYTES = const(64)
_QUIET_MS = const(30)
_LONGEST_STREAK = const(16)  # of reads, before the other tasks get a turn
_UPLOAD_COMMAND = b"#00"


class Sessions:
    """`modbus`, `plain` and `websocket` each serve one connection to its end."""

    def __init__(self, app: "App", pacer: "Pacer", tasks: "Tasks", http_port: int) -> None:
        self._module = module = app.module
        self._clock = app.clock
        self._pacer = pacer
        self._tasks = tasks
        self._http_port = http_port
        model: Any = module.model
        model.add_registers([constant(1180, "http_port", http_port)])
        # Each is made when its first client comes: a work mode needs only some.
        self._modbus: tuple[PduServer, bytearray] | None = None
        self._answerers: dict[bool, Answerer] = {}
        self._upload_ms: int = module.settings["upload"] and module.settings["upload_ms"]

    async def modbus(self, connection: "Connection") -> None:
        self._modbus = self._modbus or (PduServer(self._module), bytearray(LONGEST_ADU))
        (pdu, reply), pacer, streak = self._modbus, self._pacer, 0
        framer = MbapFramer(self._module, pdu, reply)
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
        commands, chunk, is_first = self._new_commands(True), bytearray(_CHUNK_BYTES), True
        uploads = self._start_uploads(connection, commands, connection.send)
        try:
            while True:
                if commands.is_burst:
                    await asyncio.sleep_ms(_QUIET_MS)
                    count = connection.readinto_now(chunk)
                    if not count and (reply := commands.on_quiet()):
                        await connection.send(reply)
                else:
                    count = await connection.readinto(chunk)
                data = bytes(chunk[: connection.heard(count)])
                if is_first and is_from_browser(data):
                    return
                is_first = is_first and not data
                for reply in commands.replies_to(data):
                    await connection.send(reply)
        finally:
            if uploads:
                uploads.cancel()

    async def websocket(self, connection: "Connection") -> None:
        websocket = WebSocket(connection)
        commands = self._new_commands(await websocket.accept(self._http_port))
        uploads = self._start_uploads(connection, commands, websocket.send)
        try:
            while True:
                for reply in commands.replies_to(await websocket.receive(LONGEST_MESSAGE) + b"\r"):
                    await websocket.send(reply)
        except ClosedError as closed:
            status = closed.args[0]
        finally:
            if uploads:
                uploads.cancel()
        await websocket.close(status)

    def _new_commands(self, may_write: bool) -> Commands:
        if may_write not in self._answerers:
            self._answerers[may_write] = Answerer(self._module, self._pacer, may_write)
        return Commands(self._module, self._pacer, shared=self._answerers[may_write])

    def _start_uploads(self, connection: "Connection", commands: Commands, send: "Sender") -> "Any":
        """Return their task, if there are any."""
        return self._upload_ms and self._tasks.start(self._upload, connection, commands, send)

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
