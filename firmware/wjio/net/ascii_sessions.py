"""ASCII commands and uploads on a data connection, plain or in a WebSocket."""

from wjio.net.commands import Answerer, Commands
from wjio.net.uploads import Uploads

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.app import App
    from wjio.net.connection import Connection
    from wjio.net.pacer import Pacer
    from wjio.net.tasks import Tasks


class AsciiSessions:
    """All connections share its buffer for replies. An `upload_ms` of 0 means no uploads."""

    def __init__(self, app: "App", pacer: "Pacer", tasks: "Tasks", upload_ms: int) -> None:
        self._module = app.module
        self._pacer = pacer
        self._answerers = {True: Answerer(app.module, pacer)}  # by whether they may write
        self._uploads = Uploads(tasks, app.clock, self._answerers[True], upload_ms)

    async def plain(self, connection: "Connection") -> None:
        from wjio.net.plain_session import answer_stream

        try:
            self._uploads.add(connection, connection.send)
            await answer_stream(connection, self._new_commands(True))
        finally:
            self._uploads.remove(connection)

    async def websocket(self, connection: "Connection", http_port: int, longest_bytes: int) -> None:
        from wjio.net.websocket import ClosedError, WebSocket

        websocket = WebSocket(connection)
        may_write = await websocket.accept(http_port)
        try:
            self._uploads.add(connection, websocket.send)
            while True:  # A message ends a command, so an idle client needs no Commands.
                message = await websocket.receive(longest_bytes) + b"\r"
                for reply in self._new_commands(may_write).replies_to(message):
                    await websocket.send(reply)
                message = reply = b""  # An idle client would hold them.
        except ClosedError as closed:
            status = closed.args[0]
        finally:
            self._uploads.remove(connection)
        await websocket.close(status)

    def _new_commands(self, may_write: bool) -> Commands:
        if may_write not in self._answerers:
            self._answerers[may_write] = Answerer(self._module, self._pacer, may_write)
        return Commands(self._module, self._pacer, shared=self._answerers[may_write])
