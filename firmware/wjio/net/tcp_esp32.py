"""An ESP32's TCP takes 1.5 KB of ESP-IDF's heap for each segment, however short it is.

It keeps that until the peer acknowledges it, so the uploads to one client that has vanished could
take 25 KB, and leave the network's driver none. Gathered into whole segments, they take 5 KB.
"""

import select
import socket

from wjio.net.tcp import Tcp

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.interfaces import Bytes


class Esp32Tcp(Tcp):
    quick_looks = 8
    _is_stream = False

    def offer(self, data: "Bytes", is_stream: bool) -> "int | None":
        if is_stream != self._is_stream:
            self._is_stream = is_stream
            self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, int(not is_stream))
        if is_stream:
            poller = select.poll()  # One that was kept would cost each client RAM.
            poller.register(self.socket, select.POLLOUT)
            if not poller.poll(0):  # It stops counting as writable when its buffer is half full.
                return None
        return super().offer(data, is_stream)
