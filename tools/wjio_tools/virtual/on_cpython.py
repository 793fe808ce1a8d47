"""What MicroPython's sockets and asyncio have, and CPython's lack. Only CPython imports this."""

import asyncio
import errno
import socket
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Socket(socket.socket):
    """A stream, which gives None where it would block."""

    waiter: "asyncio.Future[None] | None" = None

    def accept(self) -> "tuple[Socket, Any]":
        accepted, address = super().accept()
        return Socket(fileno=accepted.detach()), address

    def connect(self, address: "Any") -> None:
        try:
            super().connect(address)
        except BlockingIOError:  # Windows has a number of its own for it.
            raise OSError(errno.EINPROGRESS, "connecting")

    def readinto(self, buffer: "Any") -> "int | None":
        try:
            return self.recv_into(buffer)
        except BlockingIOError:
            return None

    def write(self, data: "Any", length: "int | None" = None) -> "int | None":
        try:
            return self.send(data[:length])
        except BlockingIOError:
            return None

    async def until_readable(self) -> None:
        loop = asyncio.get_running_loop()
        self.waiter = waiter = loop.create_future()
        loop.add_reader(self, lambda: None if waiter.done() else waiter.set_result(None))
        try:
            await waiter
        finally:
            self._stop_waiting()

    def close(self) -> None:
        self._stop_waiting()  # now, before another socket gets the same number
        super().close()

    def _stop_waiting(self) -> None:
        if self.waiter:
            self.waiter.get_loop().remove_reader(self)
            self.waiter = None


class _Stream:
    def __init__(self, sock: Socket) -> None:
        self._socket = sock

    async def read(self, count: int) -> bytes:
        await self._socket.until_readable()
        return self._socket.recv(count) if count else b""

    async def readinto(self, buffer: "Any") -> "int | None":
        await self._socket.until_readable()
        return self._socket.readinto(buffer)


class Asyncio:
    StreamReader = _Stream

    def __getattr__(self, name: str) -> "Any":
        return getattr(asyncio, name)

    def run(self, main: "Any") -> None:
        # Windows' default loop cannot wait for a socket to be readable.
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            runner.run(main)

    async def sleep_ms(self, ms: int) -> None:
        await asyncio.sleep(ms / 1000)


async def until_input() -> None:
    """Wait for standard input, in a way that works on Windows too."""
    stdin: Any = sys.stdin
    await asyncio.to_thread(stdin.buffer.peek, 1)
