"""The five work modes: who opens the connection, and which session runs on it."""

import asyncio
import socket

from wjio.compat import const
from wjio.net.pool import Pool, open_port
from wjio.net.sessions import Sessions
from wjio.tables.network import WORK_MODES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wjio.app import App
    from wjio.interfaces import Config
    from wjio.net.pacer import Pacer
    from wjio.net.tasks import Tasks

_PATIENCE_MS = const(50)
_REOPEN_MS = const(5000)


class DataPort:
    """A port that cannot be opened is tried again. The page must stay up, to choose another."""

    def __init__(self, app: "App", pacer: "Pacer", tasks: "Tasks", config: "Config") -> None:
        self._module = module = app.module
        self._pacer = pacer
        self._mode = WORK_MODES[module.settings["work_mode"]]
        self._port: int = module.settings["local_port"]
        self._sessions = Sessions(app, pacer, tasks, config["http_port"])
        limit = config["data_clients"]
        if self._mode != "modbus_tcp":  # With their uploads, these take more memory.
            limit = min(limit, config.get("ascii_clients", limit))
        self.pool = Pool(tasks, app.clock, limit, _PATIENCE_MS)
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
            from wjio.net.dialer import stay_connected

            settings = self._module.settings
            remote = settings["remote_host"], settings["remote_port"]
            await stay_connected(self.pool, remote, sessions.plain)
        else:
            handlers = {"websocket": sessions.websocket, "modbus_tcp": sessions.modbus}
            await self.pool.accept(self.socket, handlers.get(self._mode, sessions.plain))

    def _open(self) -> None:
        kind = socket.SOCK_DGRAM if self._mode == "udp" else socket.SOCK_STREAM
        try:
            self.socket, self.error = open_port(self._port, kind), None
        except OSError as error:
            self.error = error
