"""The five work modes: who opens the connection, and which session runs on it."""

import asyncio
import errno
import socket

from wjio.compat import const
from wjio.net.commands import Commands
from wjio.net.pool import Pool, open_port, until_readable
from wjio.net.sessions import LONGEST_MESSAGE, Sessions
from wjio.tables.network import WORK_MODES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wjio.app import App
    from wjio.interfaces import Config
    from wjio.net.pacer import Pacer
    from wjio.net.tasks import Tasks

_PATIENCE_MS = const(50)
_FIRST_BACK_OFF_MS = const(500)
_LONGEST_BACK_OFF_MS = const(16_000)
_SILENT_SERVER_MS = const(300_000)  # there is no keepalive to show that it has gone
_POLL_MS = const(100)


class DataPort:
    def __init__(self, app: "App", pacer: "Pacer", tasks: "Tasks", config: "Config") -> None:
        self._module = module = app.module
        self._pacer = pacer
        self._mode = WORK_MODES[module.settings["work_mode"]]
        self._remote = module.settings["remote_host"], module.settings["remote_port"]
        self._sessions = Sessions(app, pacer, tasks, config["http_port"])
        self.pool = Pool(tasks, app.clock, config["data_clients"], _PATIENCE_MS)
        self.socket: Any = None
        self.error: OSError | None = None  # why the port is not open
        if self._mode != "tcp_client":
            kind = socket.SOCK_DGRAM if self._mode == "udp" else socket.SOCK_STREAM
            self.socket = open_port(module.settings["local_port"], kind)

    async def serve(self) -> None:
        sessions = self._sessions
        if self._mode == "udp":
            await self._answer_datagrams()
        elif self._mode == "tcp_client":
            await self._stay_connected()
        else:
            handlers = {"websocket": sessions.websocket, "modbus_tcp": sessions.modbus}
            await self.pool.accept(self.socket, handlers.get(self._mode, sessions.plain))

    async def _answer_datagrams(self) -> None:
        commands = Commands(self._module, self._pacer)
        while True:
            await until_readable(self.socket)
            try:
                data, sender = self.socket.recvfrom(LONGEST_MESSAGE + 1)
                if len(data) <= LONGEST_MESSAGE:  # Cut short, it might be another command.
                    for reply in commands.replies_to(data + b"\r"):
                        self.socket.sendto(reply, sender)
            except (OSError, MemoryError):  # UDP may lose a reply, but never a command's end.
                commands = Commands(self._module, self._pacer)

    async def _stay_connected(self) -> None:
        back_off_ms = _FIRST_BACK_OFF_MS
        while True:
            if sock := self._dial():
                # The session can begin at once: it meets a refusal as it would a later reset.
                connection = self.pool.add(sock, self._sessions.plain)
                while self.pool.members:
                    if connection.idle_ms() > _SILENT_SERVER_MS:
                        connection.drop()
                    await asyncio.sleep_ms(_POLL_MS)
                if connection.has_carried_data:
                    back_off_ms = _FIRST_BACK_OFF_MS
            await asyncio.sleep_ms(back_off_ms)
            back_off_ms = min(2 * back_off_ms, _LONGEST_BACK_OFF_MS)

    def _dial(self) -> "Any":
        """Return a socket that is connecting, or None."""
        sock = None
        try:
            address = socket.getaddrinfo(*self._remote)[0][-1]
            sock = socket.socket(socket.AF_INET, socket.SOCK_STREAM)
            sock.setblocking(False)
            sock.connect(address)
        except OSError as error:
            if sock and error.errno != errno.EINPROGRESS:
                sock.close()
                return None
        return sock
