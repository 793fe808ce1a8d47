"""Runs on the emulated Pico, whose runtime has no network: `network` and `socket` in one.

The data port gets one client. It asks for the inputs and the sample rate in turn, and prints the
replies. Each send blocks for a while, as an RP2's does when its buffers are full.
"""

import io
import time
from binascii import hexlify, unhexlify

AF_INET = SOCK_STREAM = SOL_SOCKET = SO_REUSEADDR = IPPROTO_TCP = TCP_NODELAY = 1
SOCK_DGRAM = 2
_REQUESTS = ("000100000006010300000001", "00020000000601050028FF00", "000300000006010303EF0001")
_POLL, _READABLE = 3, 1


class Anything:
    def __getattr__(self, name):
        return self

    def __call__(self, *_, **__):
        return self


WIZNET5K = hostname = Anything()


def getaddrinfo(_host, port):
    return [(port,)]


class socket(io.IOBase):  # noqa: N801 - the module's own name for it
    setblocking = setsockopt = listen = close = hostname

    def __init__(self, *_):
        self.is_readable, self.turn = False, 0

    def bind(self, port):
        self.is_readable = port != 80

    def accept(self):
        client = socket()
        self.is_readable, client.is_readable = False, True
        return client, None

    def ioctl(self, request, flags):
        return flags & _READABLE * self.is_readable if request == _POLL else -1

    def read(self, _count):
        return b""

    def readinto(self, buffer):
        buffer[:12] = unhexlify(_REQUESTS[min(self.turn, 2)])
        self.turn += 1
        return 12

    def write(self, data, length):
        print("sent", hexlify(data[:length]).decode())
        time.sleep_ms(90)
        return length
