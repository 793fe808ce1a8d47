"""Stands in for a board's `socket`: real sockets, but at addresses that suit the host."""

import errno
import socket
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_ANY_ADDRESS = "0.0.0.0"
_FACTORY_REMOTE_HOST = "192.168.0.201"  # some stranger's computer, on many a network
_FIRST_UNPRIVILEGED_PORT = 1024
_LOW_PORT_SHIFT = 5000
_SEND_BUFFER_BYTES = 6400  # an RP2's, so that a stalled reader shows as soon as it would there
_SO_SNDBUF = 7 if sys.platform == "linux" else 0x1001


class HostSockets:
    """`ports` holds "bind", "http" and "data". Without "data", the module's own port is used."""

    IPPROTO_TCP, TCP_NODELAY = 6, 1  # The Unix port does not name them.

    def __init__(self, ports: "dict[str, Any]", socket_class: "Any" = socket.socket) -> None:
        self.data_port = 0  # the real one, once the firmware has asked for it
        self.latest_port = 0
        self._ports = ports
        self._socket_class = socket_class

    def __getattr__(self, name: str) -> "Any":
        return getattr(socket, name)

    def may_reach(self, host: str) -> bool:
        is_open = not self._ports["bind"].startswith("127.")
        return host.startswith("127.") or (is_open and host != _FACTORY_REMOTE_HOST)

    def getaddrinfo(self, host: str, port: int) -> "Any":
        if host == _ANY_ADDRESS:
            host = self._ports["bind"]
            if port != self._ports["http"]:
                shift = _LOW_PORT_SHIFT if port < _FIRST_UNPRIVILEGED_PORT else 0
                port = self.data_port = self._ports["data"] or port + shift
            self.latest_port = port
        elif not self.may_reach(host):
            raise OSError(errno.EHOSTUNREACH)
        return socket.getaddrinfo(host, port)

    def socket(self, family: int, kind: int) -> "Any":
        made = self._socket_class(family, kind)
        if kind == socket.SOCK_STREAM:
            made.setsockopt(socket.SOL_SOCKET, _SO_SNDBUF, _SEND_BUFFER_BYTES)
        return made
