"""What is said on a data connection: Modbus, or ASCII with uploads, plain or in a WebSocket."""

from wjio.compat import const
from wjio.protocol.fields import constant

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable

    from wjio.app import App
    from wjio.net.ascii_sessions import AsciiSessions
    from wjio.net.connection import Connection
    from wjio.net.modbus_session import ModbusSessions
    from wjio.net.pacer import Pacer
    from wjio.net.tasks import Tasks

LONGEST_MESSAGE = const(256)
"""Of a WebSocket message, with all its fragments, or of a datagram."""


class Sessions:
    """`modbus`, `plain` and `websocket` each serve one connection to its end.

    A work mode needs just one protocol, so its code and buffers come with the first client.
    """

    def __init__(self, app: "App", pacer: "Pacer", tasks: "Tasks", http_port: int) -> None:
        self._app = app
        self._pacer = pacer
        self._tasks = tasks
        self._http_port = http_port
        module = app.module
        module.model.add_registers([constant(1180, "http_port", http_port)])
        self._upload_ms: int = module.settings["upload"] and module.settings["upload_ms"]
        self._modbus: ModbusSessions | None = None
        self._ascii: AsciiSessions | None = None

    def modbus(self, connection: "Connection") -> "Awaitable[None]":
        if not self._modbus:
            from wjio.net.modbus_session import ModbusSessions

            self._modbus = ModbusSessions(self._app.module, self._pacer)
        return self._modbus.serve(connection)

    def plain(self, connection: "Connection") -> "Awaitable[None]":
        return self._ascii_sessions().plain(connection)

    def websocket(self, connection: "Connection") -> "Awaitable[None]":
        return self._ascii_sessions().websocket(connection, self._http_port, LONGEST_MESSAGE)

    def _ascii_sessions(self) -> "AsciiSessions":
        if not self._ascii:
            from wjio.net.ascii_sessions import AsciiSessions

            self._ascii = AsciiSessions(self._app, self._pacer, self._tasks, self._upload_ms)
        return self._ascii
