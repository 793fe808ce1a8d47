"""A TCP port that carries the line's bytes as they are, like a serial device server."""

import os
import socket
import time
from contextlib import suppress
from urllib.parse import urlsplit

from wjio_tools.errors import UserError
from wjio_tools.sim.lines.line import READ_BYTES, Line

_LOOPBACK = "127.0.0.1"
_MOST_CLIENTS = 16
_LINGER_S = 0.5  # for the reply to a client that has closed its sending side, as `nc` does
_LONGEST_REQUEST_S = 1  # a client that never stops talking must not keep the others waiting


class TcpPort(Line):
    """Clients take turns, as through a gateway. When full, the one that is longest idle goes.

    The speaker has the turn, and gets all replies. Others' requests wait for `pass_turn`.
    """

    def __init__(self, url: str) -> None:
        host, port = _parse_url(url)
        is_v6 = ":" in host
        try:
            family = socket.AF_INET6 if is_v6 else socket.AF_INET
            self._server = socket.create_server((host, port), family=family)
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "unknown host"
            raise UserError(
                f"cannot listen on {url}: {cause}; name a free port of this computer"
            ) from error
        self._server.setblocking(False)
        self.name = f"socket://{f'[{host}]' if is_v6 else host}:{self._server.getsockname()[1]}"
        self._clients: list[socket.socket] = []  # the longest idle first
        self._speaker: socket.socket | None = None
        self._is_answered = False
        self._waiting: dict[socket.socket, bytes] = {}  # the longest waiting first
        self._waiting_since_s = 0.0
        self._ended_s: dict[socket.socket, float] = {}

    def sources(self) -> list[int]:
        unread = self._ended_s.keys() | self._waiting.keys()
        return [each.fileno() for each in (self._server, *self._clients) if each not in unread]

    def read(self, ready: list[int]) -> bytes:
        for client, ended_s in list(self._ended_s.items()):
            if client is not self._speaker or time.monotonic() > ended_s + _LINGER_S:
                self._drop(client)
        heard = b""
        for client in [each for each in self._clients if each.fileno() in ready]:
            if not (data := self._receive(client)):
                continue
            if self._may_speak(client):
                heard, self._speaker, self._is_answered = data, client, False
            else:
                if not self._waiting:
                    self._waiting_since_s = time.monotonic()
                self._waiting[client] = data
        if self._server.fileno() in ready:
            self._accept()
        return heard

    def has_waiting_client(self) -> bool:
        return bool(self._waiting)

    def pass_turn(self) -> bytes:
        self._speaker, self._is_answered = next(iter(self._waiting)), False
        self._waiting_since_s = time.monotonic()
        return self._waiting.pop(self._speaker)

    def write(self, data: bytes) -> None:
        self._is_answered = True
        if self._speaker:
            with suppress(OSError):
                self._speaker.send(data)

    def close(self) -> None:
        for each in (self._server, *self._clients):
            each.close()

    def _may_speak(self, client: socket.socket) -> bool:
        """While others wait, the speaker may only finish its request."""
        if self._speaker not in (None, client):
            return False
        is_overdue = time.monotonic() > self._waiting_since_s + _LONGEST_REQUEST_S
        return not (self._waiting and (self._is_answered or is_overdue))

    def _receive(self, client: socket.socket) -> bytes:
        try:
            data = client.recv(READ_BYTES)
        except OSError:
            data = b""
        if data:
            self._clients.remove(client)
            self._clients.append(client)
        else:
            self._ended_s[client] = time.monotonic()
        return data

    def _accept(self) -> None:
        with suppress(OSError):  # it has left again
            client = self._server.accept()[0]
            self._clients.append(client)
            client.setblocking(False)
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        if len(self._clients) > _MOST_CLIENTS:
            self._drop(self._clients[0])

    def _drop(self, client: socket.socket) -> None:
        self._clients.remove(client)
        self._ended_s.pop(client, None)
        self._waiting.pop(client, None)
        client.close()


def _parse_url(url: str) -> tuple[str, int]:
    with suppress(ValueError):
        parts = urlsplit(url)
        if parts.port is not None:
            return parts.hostname or _LOOPBACK, parts.port
    raise UserError(f"{url!r} needs a port from 0 to 65535, as in socket://{_LOOPBACK}:5020")
