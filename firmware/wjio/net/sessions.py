"""What is said on a data connection: Modbus, or ASCII with uploads, plain or in a WebSocket."""

from wjio.compat import const
from wjio.net.commands import Answerer, Commands
from wjio.protocol.fields import constant

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable

    from wjio.app import App
    from wjio.net.connection import Connection
    from wjio.net.modbus_session import ModbusSessions
    from wjio.net.pacer import Pacer
    from wjio.net.tasks import Tasks
    from wjio.net.uploads import Sender, Uploads

LONGEST_MESSAGE = const(256)
"""Of a WebSocket message, with all its fragments, or of a datagram."""


class Sessions:
    """`modbus`, `plain` and `websocket` each serve one connection to its end.

    A work mode needs just one of them, so their code and buffers come with the first client.
    """

    def __init__(self, app: "App", pacer: "Pacer", tasks: "Tasks", http_port: int) -> None:
        self._module = module = app.module
        self._clock = app.clock
        self._pacer = pacer
        self._tasks = tasks
        self._http_port = http_port
        module.model.add_registers([constant(1180, "http_port", http_port)])
        self._modbus: ModbusSessions | None = None
        self._uploads: Uploads | None = None
        self._answerers: dict[bool, Answerer] = {}
        self._upload_ms: int = module.settings["upload"] and module.settings["upload_ms"]

    def modbus(self, connection: "Connection") -> "Awaitable[None]":
        if not self._modbus:
            from wjio.net.modbus_session import ModbusSessions

            self._modbus = ModbusSessions(self._module, self._pacer)
        return self._modbus.serve(connection)

    async def plain(self, connection: "Connection") -> None:
        from wjio.net.plain_session import answer_stream

        try:
            self._start_uploads(connection, connection.send)
            await answer_stream(connection, self._new_commands(True))
        finally:
            if self._uploads:
                self._uploads.remove(connection)

    async def websocket(self, connection: "Connection") -> None:
        from wjio.net.websocket import ClosedError, WebSocket

        websocket = WebSocket(connection)
        may_write = await websocket.accept(self._http_port)
        try:
            self._start_uploads(connection, websocket.send)
            while True:  # A message ends a command, so an idle client needs no Commands.
                message = await websocket.receive(LONGEST_MESSAGE)
                for reply in self._new_commands(may_write).replies_to(message + b"\r"):
                    await websocket.send(reply)
        except ClosedError as closed:
            status = closed.args[0]
        finally:
            if self._uploads:
                self._uploads.remove(connection)
        await websocket.close(status)

    def _answerer(self, may_write: bool) -> Answerer:
        if may_write not in self._answerers:
            self._answerers[may_write] = Answerer(self._module, self._pacer, may_write)
        return self._answerers[may_write]

    def _new_commands(self, may_write: bool) -> Commands:
        return Commands(self._module, self._pacer, shared=self._answerer(may_write))

    def _start_uploads(self, connection: "Connection", send: "Sender") -> None:
        if self._upload_ms and not self._uploads:
            from wjio.net.uploads import Uploads

            self._uploads = Uploads(self._tasks, self._clock, self._answerer(True), self._upload_ms)
        if self._uploads:
            self._uploads.add(connection, send)
