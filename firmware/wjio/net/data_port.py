"""The five work modes: who opens the connection, and which session runs on it."""

import asyncio
import errno
import socket

from wjio.compat import const
from wjio.net.pool import Pool, address_of, open_port
from wjio.net.sessions import Sessions
from wjio.tables.network import WORK_MODES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wjio.app import App
    from wjio.interfaces import Config
    from wjio.net.connection import Connection
    from wjio.net.pacer import Pacer
    from wjio.net.tasks import Tasks

_PATIENCE_MS = const(50)
_FIRST_BACK_OFF_MS = const(500)
_LONGEST_BACK_OFF_MS = const(16_000)
_SILENT_SERVER_MS = const(300_000)  # there is no keepalive to show that it has gone
_POLL_MS = const(100)
_REOPEN_MS = const(5000)


class DataPort:
    """A port that cannot be opened is tried again. The page must stay up, to choose another."""

    def __init__(self, app: "App", pacer: "Pacer", tasks: "Tasks", config: "Config") -> None:
        self._module = module = app.module
        self._pacer = pacer
        self._mode = WORK_MODES[module.settings["work_mode"]]
        self._port: int = module.settings["local_port"]
        self._remote = module.settings["remote_host"], module.settings["remote_port"]
        self._sessions = Sessions(app, pacer, tasks, config["http_port"])
        self.pool = Pool(tasks, app.clock, config["data_clients"], _PATIENCE_MS)
        self.socket: Any = None
        self.error: OSError | None = None  # why the port is not open
        if self._mode != "tcp_client":
            self._open()

    async def serve(self) -> None:
        sessions = self._sessions
        if self.error:
            print("local_port", self._port, "cannot be opened, so choose another:", self.error)
        while self.error:
            await asyncio.sleep_ms(_REOPEN_MS)
            self._open()
        if self._mode == "udp":
            from wjio.net.datagrams import answer_datagrams

            await answer_datagrams(self.socket, self._module, self._pacer)
        elif self._mode == "tcp_client":
            await self._stay_connected()
        else:
            handlers = {"websocket": sessions.websocket, "modbus_tcp": sessions.modbus}
            await self.pool.accept(self.socket, handlers.get(self._mode, sessions.plain))

    def _open(self) -> None:
        kind = socket.SOCK_DGRAM if self._mode == "udp" else socket.SOCK_STREAM
        try:
            self.socket, self.error = open_port(self._port, kind), None
        except OSError as error:
            self.error = error

    async def _stay_connected(self) -> None:
        back_off_ms = _FIRST_BACK_OFF_MS
        while True:
            if connection := self._dial():
                while self.pool.members:
                    if connection.idle_ms() > _SILENT_SERVER_MS:
                        connection.drop()
                    await asyncio.sleep_ms(_POLL_MS)
                if connection.has_carried_data:
                    back_off_ms = _FIRST_BACK_OFF_MS
            await asyncio.sleep_ms(back_off_ms)
            back_off_ms = min(2 * back_off_ms, _LONGEST_BACK_OFF_MS)

    def _dial(self) -> "Connection | None":
        """The session begins at once: it meets a refusal as it would a later reset."""
        try:
            return self.pool.add(_start_connecting(address_of(*self._remote)), self._sessions.plain)
        except (OSError, MemoryError):
            return None


def _start_connecting(address: object) -> "Any":
    sock: Any = socket.socket(socket.AF_INET, socket.SOCK_STREAM)
    try:
        sock.setblocking(False)
        sock.connect(address)
    except OSError as error:
        if error.errno != errno.EINPROGRESS:
            sock.close()
            raise
    return sock
