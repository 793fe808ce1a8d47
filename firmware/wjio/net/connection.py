"""One TCP connection, which can hold neither memory nor its slot for long."""

import asyncio
import errno

from wjio.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable
    from typing import Any

    from wjio.interfaces import Bytes, Clock
    from wjio.net.tasks import Tasks
    from wjio.net.tcp import Tcp

    Handler = Callable[["Connection"], Awaitable[None]]

REQUEST_MS = const(3000)
"""The time from a request's first byte to its last."""
_STALL_MS = const(5000)  # for a peer to make room; lwIP takes up to 3 s to repeat a lost segment
_FAILING_MS = const(500)
_LONGEST_PAUSE_MS = const(16)
_SENDS_BEFORE_STREAM = const(3)


class Connection:
    """It is in `members` while open, behind those that were heard longer ago."""

    _open_count = 0  # on all ports

    def __init__(self, tcp: "Tcp", clock: "Clock", members: "list[Connection]") -> None:
        self.left_ms = 0  # until it is dropped; 0 is no limit
        self.farewell = b""  # sent if we end it
        self.has_carried_data = False
        self.is_failing = False  # The peer keeps us waiting, so it is the first to make room.
        self.task: Any = None
        # The first waits, and may still give None. The others never wait, and give None instead.
        self.readinto = tcp.readinto
        self.readinto_now, self.write_now = tcp.readinto_now, tcp.write
        self._tcp = tcp
        self._ticks_ms, self._ticks_diff = clock.ticks_ms, clock.ticks_diff
        self._active_ms = clock.ticks_ms()
        self._is_sending = False
        self._sends = 0  # since the peer was last heard
        self._members = members

    def start(self, tasks: "Tasks", handler: "Handler") -> None:
        self.task = tasks.adopt(self._run(tasks, handler))
        self._members.append(self)
        Connection._open_count += 1

    async def _run(self, tasks: "Tasks", handler: "Handler") -> None:
        try:
            try:
                await handler(self)
            except (OSError, EOFError, MemoryError):
                pass  # This client goes, and its memory with it. The others stay.
            finally:
                self.farewell = b""
                self.close()
        except Exception as error:  # noqa: BLE001 - it goes to the supervisor
            tasks.fail(error)

    def heard(self, count: "int | None") -> int:
        """Take the result of a read, and return how many bytes came. Raises EOFError at the end."""
        if count is None:
            return 0
        if not count:
            raise EOFError
        self._active_ms, self.has_carried_data, self._sends = self._ticks_ms(), True, 0
        if self._members[-1] is not self:
            self._members.remove(self)
            self._members.append(self)
        return count

    def readinto_soon(self, buffer: "Bytes") -> "int | None":
        """Read what comes sooner than asyncio could hand it over, unless others may be waiting."""
        readinto_now = self.readinto_now
        for _ in range(self._tcp.quick_looks if Connection._open_count == 1 else 0):
            count: int | None = readinto_now(buffer)
            if count is not None:
                return count
        return None

    async def send(self, data: "Bytes", is_stream: bool = False) -> None:
        """Send all of it, after what another task is sending. Nothing is queued.

        With `is_stream`, more follows at once, so it need not go in a packet of its own.
        """
        while self._is_sending:
            await asyncio.sleep_ms(_LONGEST_PAUSE_MS)
        self._is_sending, pause_ms = True, 1
        from_ms = self._active_ms = self._ticks_ms()
        is_stream = is_stream or self._sends >= _SENDS_BEFORE_STREAM
        self._sends += not is_stream
        while data:
            if count := self._tcp.offer(data, is_stream):
                data = data[count:]
            elif self._ticks_diff(self._ticks_ms(), from_ms) > _STALL_MS:
                raise OSError(errno.ETIMEDOUT)
            else:
                await asyncio.sleep_ms(pause_ms)
                pause_ms = min(2 * pause_ms, _LONGEST_PAUSE_MS)
        self._is_sending, self._active_ms, self.has_carried_data = False, self._ticks_ms(), True

    def idle_ms(self) -> int:
        return self._ticks_diff(self._ticks_ms(), self._active_ms)

    def tick(self, elapsed_ms: int) -> None:
        if self.left_ms > REQUEST_MS and not self._is_sending:
            self._active_ms = self._ticks_ms()  # Its reply is being made, so it is not idle.
        is_failing = bool(self.left_ms or self._is_sending) and self.idle_ms() > _FAILING_MS
        if is_failing != self.is_failing:
            self.is_failing = is_failing
            self._tcp.set_expendable(is_failing)
        if 0 < self.left_ms <= elapsed_ms or (is_failing and self._tcp.is_hoarding()):
            self.drop()
        elif self.left_ms:
            self.left_ms -= elapsed_ms

    def drop(self) -> None:
        """End it from another task."""
        self.task.cancel()
        self.close()

    def close(self) -> None:
        if self in self._members:
            self._members.remove(self)
            Connection._open_count -= 1
            try:
                if self.farewell and not self._is_sending:
                    self.write_now(self.farewell, len(self.farewell))
            except OSError:
                pass
            self._tcp.set_expendable(True)  # A peer that has vanished never confirms the end.
            self._tcp.socket.close()
