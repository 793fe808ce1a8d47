"""An ESP32's TCP takes 1.5 KB of ESP-IDF's heap for each segment, however short it is.

It keeps that until the peer acknowledges it, so the uploads to one client that has vanished could
take 25 KB, and leave the network's driver none. Gathered into whole segments, they take 5 KB.

A packet that has come in takes 1.7 KB until it is read, and each reply brings the next request. So
while that heap is short, a reply lets the other connections read first.
"""

import select
import socket

from wjio.compat import const
from wjio.net.esp32_heap import idf_free_bytes
from wjio.net.tcp import Tcp

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wjio.interfaces import Bytes

_SHORT_BYTES = const(23_000)  # the 15 KB that are to stay, this packet, and a browser's three
_MOST_REFUSALS = const(4)  # of one write, which then has waited about 7 ms


class Esp32Tcp(Tcp):
    quick_looks = 8
    _is_stream = False

    def __init__(self, sock: "Any") -> None:
        super().__init__(sock)
        self.write = self._write_in_turn
        self._refusals = 0

    def offer(self, data: "Bytes", is_stream: bool) -> "int | None":
        if is_stream != self._is_stream:
            self._is_stream = is_stream
            self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, int(not is_stream))
        if is_stream:
            poller = select.poll()  # One that was kept would cost each client RAM.
            poller.register(self.socket, select.POLLOUT)
            if not poller.poll(0):  # It stops counting as writable when its buffer is half full.
                return None
        count: int | None = (self.socket.write if is_stream else self.write)(data, len(data))
        return count

    def _write_in_turn(self, data: "Bytes", length: int) -> "int | None":
        if self._refusals < _MOST_REFUSALS and idf_free_bytes() < _SHORT_BYTES:
            self._refusals += 1
            return None
        self._refusals = 0
        count: int | None = self.socket.write(data, length)
        return count
