"""`socket` on lwIP, after extmod/modlwip.c for an RP2 and ports/esp32/modsocket.c for an ESP32.

Only sockets that do not block are modelled.
"""

import errno
from collections.abc import Callable
from itertools import count
from typing import Any

from wjio_checks.lan.lwip import ESP32, RP2, Lwip, Pcb, State
from wjio_checks.lan.packets import COMPUTER_IP, Datagram

_ESP32_SOCKETS = 10
_RUNTIMES_UDP_PORTS = (68, 5353)  # DHCP and mDNS
_WRITE_TRIES, _WRITE_PAUSE_MS = 200, 50
_Address = tuple[str, int]


class Sockets:
    """Stands in for the module. `block` lets milliseconds pass in which no task runs."""

    AF_INET, SOCK_STREAM, SOCK_DGRAM = 2, 1, 2
    SOL_SOCKET, SO_REUSEADDR, IPPROTO_TCP, TCP_NODELAY = 1, 4, 6, 64

    def __init__(self, lwip: Lwip, block: Callable[[float], None]) -> None:
        self.lwip = lwip
        self.block = block
        self.open: list[TcpSocket | UdpSocket] = []
        self.free_ports = count(49152)

    def socket(self, family: int, kind: int) -> "TcpSocket | UdpSocket":
        self.require_room()
        if kind == self.SOCK_DGRAM:
            return UdpSocket(self)
        if not (pcb := self.lwip.allocate()):
            raise OSError(errno.ENOMEM, "no connection is free")
        return TcpSocket(self, pcb)

    def getaddrinfo(self, host: str, port: int) -> list[tuple[int, int, int, str, _Address]]:
        return [(self.AF_INET, self.SOCK_STREAM, 0, "", (host, port))]

    def require_room(self) -> None:
        if self.lwip.build is ESP32 and len(self.open) == _ESP32_SOCKETS:
            raise OSError(errno.ENFILE, "no socket is free")

    def hear(self, datagram: Datagram) -> None:
        for sock in self.open:
            if isinstance(sock, UdpSocket) and sock.port == datagram.target_port:
                sock.waiting.append(datagram)


class _Socket:
    def __init__(self, sockets: Sockets) -> None:
        self.port = 0
        self._sockets = sockets
        self._lwip = sockets.lwip

    def setblocking(self, is_blocking: bool) -> None:
        if is_blocking:
            raise NotImplementedError


class TcpSocket(_Socket):
    def __init__(self, sockets: Sockets, pcb: Pcb) -> None:
        super().__init__(sockets)
        self.pcb = pcb
        self.backlog = 0
        sockets.open.append(self)

    def setsockopt(self, level: int, option: int, value: int) -> None:
        if option == Sockets.TCP_NODELAY:
            self.pcb.is_nodelay = bool(value)

    def bind(self, address: _Address) -> None:
        self.port = address[1]

    def listen(self, backlog: int) -> None:
        if self.port in self._lwip.backlogs:
            raise OSError(errno.EADDRINUSE, "another listener has this port")
        self._lwip.abort(self.pcb)  # Listeners come from a pool of their own.
        self.backlog, self._lwip.backlogs[self.port] = backlog, []

    def accept(self) -> "tuple[TcpSocket, _Address]":
        if not self.is_readable():
            raise OSError(errno.EAGAIN, "nobody is waiting")
        pcb = self._lwip.backlogs[self.port].pop(0)
        try:
            self._sockets.require_room()
        except OSError:
            self._lwip.close(pcb)
            raise
        pcb.is_accepted = True
        return TcpSocket(self._sockets, pcb), (COMPUTER_IP, pcb.ports[1])

    def connect(self, address: _Address) -> None:
        self._lwip.connect(self.pcb, (next(self._sockets.free_ports), address[1]))
        raise OSError(errno.EINPROGRESS, "connecting")

    def is_connected(self) -> bool:
        return self in self._sockets.open and self.pcb in self._lwip.pcbs

    def is_readable(self) -> bool:
        if self.backlog:
            return bool(self._lwip.backlogs.get(self.port))
        return bool(self.pcb.incoming) or self.pcb.has_seen_end or not self.is_connected()

    def is_writable(self) -> bool:
        """As an ESP32 says it: not from half full on."""
        build, pcb = self._lwip.build, self.pcb
        is_low = build.send_buffer_bytes - pcb.queued_bytes <= 2 * build.mss_bytes + 1
        return not (is_low or 2 * len(pcb.queue) >= build.queue_length) or not self.is_connected()

    def readinto(self, buffer: Any, length: int = 0xFFFF) -> int | None:
        self._require_connection()
        data, incoming = b"", self.pcb.incoming
        while incoming and (wanted := min(length, len(buffer)) - len(data)):
            packet = incoming.pop(0)
            data += packet[:wanted]
            if packet[wanted:]:
                incoming.insert(0, packet[wanted:])
        buffer[: len(data)] = data
        return len(data) if data or self.pcb.has_seen_end else None

    def write(self, data: bytes, length: int | None = None) -> int | None:
        lwip = self._lwip
        data = bytes(data[:length])[: lwip.build.send_buffer_bytes - self.pcb.queued_bytes]
        for _ in range(_WRITE_TRIES):
            self._require_connection()
            if self.pcb.state == State.SYN_SENT or not data:
                return None
            if lwip.write(self.pcb, data):
                return len(data)
            if lwip.build is not RP2:
                return None
            self._sockets.block(_WRITE_PAUSE_MS)
        raise OSError(errno.ENOMEM, "lwIP has no memory")

    def close(self) -> None:
        if self in self._sockets.open:
            self._sockets.open.remove(self)
            if self.backlog:
                for pcb in self._lwip.backlogs.pop(self.port):
                    self._lwip.abort(pcb)
            else:
                self._lwip.close(self.pcb)

    def _require_connection(self) -> None:
        if not self.is_connected():
            raise OSError(errno.ECONNRESET, "the connection is gone")


class UdpSocket(_Socket):
    def __init__(self, sockets: Sockets) -> None:
        super().__init__(sockets)
        self.waiting: list[Datagram] = []
        self._has_ended = False
        sockets.open.append(self)

    def bind(self, address: _Address) -> None:
        self._has_ended = False
        if address[1] in _RUNTIMES_UDP_PORTS:
            raise OSError(errno.EADDRINUSE, "the runtime has this port")
        self.port = address[1]

    def is_readable(self) -> bool:
        return bool(self.waiting)

    def recvfrom(self, longest_bytes: int) -> tuple[bytes, _Address]:
        if self._has_ended:
            return b"", ("0.0.0.0", 0)
        datagram = self.waiting.pop(0)
        self._has_ended = self._lwip.build is ESP32 and not datagram.data
        return datagram.data[:longest_bytes], (COMPUTER_IP, datagram.source_port)

    def sendto(self, data: bytes, address: _Address) -> None:
        if address[0] == COMPUTER_IP:
            self._lwip.transmit(Datagram(self.port, address[1], data))

    def close(self) -> None:
        if self in self._sockets.open:
            self._sockets.open.remove(self)


class Select:
    """Stands in for the module, as far as asking one socket whether it is writable goes."""

    POLLOUT = 4

    class poll:  # noqa: N801 - the module's own name for it
        def register(self, sock: TcpSocket, events: int) -> None:
            self._socket = sock

        def poll(self, timeout_ms: int) -> list[tuple[TcpSocket, int]]:
            return [(self._socket, Select.POLLOUT)] if self._socket.is_writable() else []
