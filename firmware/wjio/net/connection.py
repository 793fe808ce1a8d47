"""One TCP connection, which can hold neither memory nor its slot for long."""

import asyncio
import errno
import socket

from wjio.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable
    from typing import Any

    from wjio.interfaces import Bytes, Clock

    Handler = Callable[["Connection"], Awaitable[None]]

REQUEST_MS = const(3000)
"""The time from a request's first byte to its last."""
_STALL_MS = const(2000)  # for a peer to make room for what we send
_RETRY_MS = const(10)
_QUICK_LOOKS = const(100)


class Connection:
    """It is in `members` while open, behind those that were heard longer ago."""

    def __init__(self, sock: "Any", clock: "Clock", members: "list[Connection]") -> None:
        self.left_ms = 0  # until it is dropped; 0 is no limit
        self.farewell = b""  # sent then
        self.has_carried_data = False
        self.task: Any = None
        # The first waits, and may still give None. The others never wait, and give None instead.
        self.readinto = asyncio.StreamReader(sock).readinto
        self.readinto_now, self.write_now = sock.readinto, sock.write
        self._socket = sock
        self._ticks_ms, self._ticks_diff = clock.ticks_ms, clock.ticks_diff
        self._active_ms = clock.ticks_ms()
        self._is_sending = False
        self._members = members
        members.append(self)

    async def run(self, handler: "Handler") -> None:
        try:
            self._socket.setblocking(False)
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            await handler(self)
        except (OSError, EOFError, MemoryError):
            pass  # This client goes, and its memory with it. The others stay.
        finally:
            self.close()

    def heard(self, count: "int | None") -> int:
        """Take the result of a read, and return how many bytes came. Raises EOFError at the end."""
        if count is None:
            return 0
        if not count:
            raise EOFError
        self._active_ms, self.has_carried_data = self._ticks_ms(), True
        if self._members[-1] is not self:
            self._members.remove(self)
            self._members.append(self)
        return count

    def readinto_soon(self, buffer: "Bytes") -> "int | None":
        """Read what comes sooner than asyncio could hand it over, unless others may be waiting."""
        readinto_now = self.readinto_now
        for _ in range(_QUICK_LOOKS if len(self._members) == 1 else 0):
            count: int | None = readinto_now(buffer)
            if count is not None:
                return count
        return None

    async def send(self, data: "Bytes") -> None:
        """Send all of it, after what another task is sending. Nothing is queued."""
        waited_ms = 0
        while self._is_sending:
            await asyncio.sleep_ms(_RETRY_MS)
        self._is_sending = True
        while data := data[self.write_now(data) or 0 :]:
            waited_ms += _RETRY_MS
            if waited_ms > _STALL_MS:
                raise OSError(errno.ETIMEDOUT)
            await asyncio.sleep_ms(_RETRY_MS)
        self._is_sending = False
        self._active_ms, self.has_carried_data = self._ticks_ms(), True

    def idle_ms(self) -> int:
        return self._ticks_diff(self._ticks_ms(), self._active_ms)

    def tick(self, elapsed_ms: int) -> None:
        if self.left_ms > elapsed_ms:
            self.left_ms -= elapsed_ms
        elif self.left_ms:
            try:
                self.write_now(self.farewell)
            except OSError:
                pass
            self.drop()

    def drop(self) -> None:
        """End it from another task."""
        self.task.cancel()
        self.close()

    def close(self) -> None:
        if self in self._members:
            self._members.remove(self)
            self._socket.close()
