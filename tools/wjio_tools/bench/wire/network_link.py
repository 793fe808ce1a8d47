"""WJ80's data port: plain TCP, a WebSocket or UDP."""

import select
import socket
from contextlib import ExitStack
from urllib.parse import urlsplit

from websockets.exceptions import WebSocketException
from websockets.sync.client import connect

from wjio_tools.bench.wire.link import Link, LinkError
from wjio_tools.errors import UserError

_CONNECT_TIMEOUT_S = 3
_READ_BYTES = 1024


def split_host(text: str) -> tuple[str, int | None]:
    try:
        parts = urlsplit(f"//{text}")
        if parts.hostname and parts.netloc == text and "@" not in text and parts.port != 0:
            parts.hostname.encode("idna")
            return parts.hostname, parts.port
    except ValueError:
        pass
    raise UserError(f"--host cannot be {text!r}; write HOST or HOST:PORT, with IPv6 in brackets")


def join_host(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


class TcpLink(Link):
    def __init__(self, host: str, port: int, timeout_s: float) -> None:
        super().__init__(join_host(host, port), timeout_s)
        try:
            self._socket = socket.create_connection((host, port), _CONNECT_TIMEOUT_S)
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        except OSError as error:
            raise LinkError(
                f"cannot connect to {self.name}: {error.strerror or error}; "
                "check the address, and that the port is the module's local port"
            ) from error

    def close(self) -> None:
        self._socket.close()

    def _write(self, data: bytes) -> None:
        try:
            self._socket.sendall(data)
        except OSError as error:
            raise self._lost() from error

    def _read(self, wait_s: float) -> bytes:
        try:
            if not select.select([self._socket], [], [], wait_s)[0]:
                return b""
            if data := self._socket.recv(_READ_BYTES):
                return data
        except OSError as error:
            raise self._lost() from error
        raise self._lost()

    def _lost(self) -> LinkError:
        return LinkError(f"lost the connection to {self.name}; check its power and the network")


class WebSocketLink(TcpLink):
    def __init__(self, host: str, port: int, timeout_s: float) -> None:
        super().__init__(host, port, timeout_s)
        self._stack = ExitStack()
        try:
            opening = connect(
                f"ws://{self.name}/",
                sock=self._socket,
                compression=None,
                open_timeout=2 * timeout_s,
                close_timeout=timeout_s,
                ping_interval=None,
            )
            self._websocket = self._stack.enter_context(opening)
        except (OSError, EOFError, WebSocketException) as error:
            self._socket.close()
            raise self._lost() from error

    def close(self) -> None:
        self._stack.close()

    def _write(self, data: bytes) -> None:
        try:
            self._websocket.send(data.decode("ascii"))
        except (OSError, WebSocketException) as error:
            raise self._lost() from error

    def _read(self, wait_s: float) -> bytes:
        try:
            message = self._websocket.recv(wait_s, decode=False)
        except TimeoutError:
            return b""
        except (OSError, WebSocketException) as error:
            raise self._lost() from error
        return message.removesuffix(b"\r") + b"\r"  # A message is a whole reply.


class UdpLink(Link):
    """Datagrams may overtake each other, so each request leaves from a port of its own."""

    def __init__(self, host: str, port: int, timeout_s: float) -> None:
        super().__init__(join_host(host, port), timeout_s)
        self._request = b""
        try:
            self._peer = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)[0]
            self._socket = self._open()
        except OSError as error:
            raise self._unreachable(error) from error

    def close(self) -> None:
        self._socket.close()

    def _open(self) -> socket.socket:
        opened = socket.socket(self._peer[0], socket.SOCK_DGRAM)
        try:
            opened.connect(self._peer[-1])
        except OSError:
            opened.close()
            raise
        return opened

    def _write(self, data: bytes) -> None:
        try:
            if data != self._request:
                previous, self._socket, self._request = self._socket, self._open(), data
                previous.close()
            self._socket.send(data)
        except OSError as error:
            raise self._unreachable(error) from error

    def _read(self, wait_s: float) -> bytes:
        try:
            if not select.select([self._socket], [], [], wait_s)[0]:
                return b""
            return self._socket.recv(_READ_BYTES).removesuffix(b"\r") + b"\r"
        except OSError as error:
            raise self._unreachable(error) from error

    def _unreachable(self, error: OSError) -> LinkError:
        return LinkError(f"cannot reach {self.name}: {error.strerror or error}; check the address")
