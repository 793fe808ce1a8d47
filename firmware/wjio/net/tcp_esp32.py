"""An ESP32's TCP takes 1.5 KB of ESP-IDF's heap for each segment, however short it is.

It keeps that until the peer acknowledges it, so the uploads to one client that has vanished could
take 25 KB, and leave the network's driver none. Gathered into whole segments, they take 5 KB.
"""

import select
import socket

from wjio.net.tcp import Tcp

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wjio.interfaces import Bytes


class Esp32Tcp(Tcp):
    quick_looks = 8

    def __init__(self, sock: "Any") -> None:
        super().__init__(sock)
        self._is_stream = False
        self._poller: Any = select.poll()
        self._poller.register(sock, select.POLLOUT)

    def offer(self, data: "Bytes", is_stream: bool) -> "int | None":
        if is_stream != self._is_stream:
            self._is_stream = is_stream
            self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, int(not is_stream))
        # It stops counting as writable when its buffer is half full.
        if is_stream and not self._poller.poll(0):
            return None
        return super().offer(data, is_stream)
