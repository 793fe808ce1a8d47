"""A link carries one request at a time, and waits for its reply."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TypeVar

from wjio_tools.errors import UserError

TRIES = 3
_MOST_BYTES = 2048  # A line that never falls silent holds no reply.
_GAP_CHARACTERS = 4
_SHORTEST_GAP_S = 0.002

Reply = TypeVar("Reply")


class WireError(UserError):
    """A request came to nothing."""


class NoReplyError(WireError):
    pass


class RejectedError(WireError):
    """The module answered with `?AA`, or with the Modbus exception `code`."""

    def __init__(self, message: str, code: int = 0) -> None:
        super().__init__(message)
        self.code = code


class LinkError(WireError):
    """The port or the connection is not there, or is gone."""


class Link(ABC):
    baud: int | None = None  # on a serial line
    character_s = 0.0

    def __init__(self, name: str, timeout_s: float) -> None:
        self.name = name
        self.timeout_s = timeout_s
        self.received = b""  # in the last exchange, without an echo
        self.round_trip_s = 0.0  # of the last exchange
        self._echoes = False

    def exchange(
        self,
        request: bytes,
        find_reply: Callable[[bytes], Reply | None],
        tries: int = TRIES,
        is_mirrored: bool = False,
    ) -> Reply | None:
        """Send `request` until `find_reply` finds its reply in what comes back.

        Many two-wire adapters return what they send. Where the reply `is_mirrored`, and so looks
        like that echo, only earlier exchanges can tell the two apart.
        """
        for attempt in range(tries):
            self.send(request)
            if (reply := self._await(request, find_reply, is_mirrored)) is not None:
                if attempt:  # This may be a late reply, and another may follow it.
                    time.sleep(self.timeout_s)
                return reply
        return None

    def send(self, request: bytes) -> None:
        if self.baud:
            time.sleep(max(_GAP_CHARACTERS * self.character_s, _SHORTEST_GAP_S))
        deadline_s = time.monotonic() + self.timeout_s
        while self._read(0) and time.monotonic() < deadline_s:
            pass  # What came before the request is no reply to it.
        self._write(request)

    def _await(
        self, request: bytes, find_reply: Callable[[bytes], Reply | None], is_mirrored: bool
    ) -> Reply | None:
        start_s = time.perf_counter()
        deadline_s = start_s + self.timeout_s + len(request) * self.character_s
        data = self.received = b""
        while len(data) < _MOST_BYTES:
            left_s = deadline_s - time.perf_counter()
            if not (chunk := self._read(max(left_s, 0))):
                if left_s <= 0:
                    break
                continue
            deadline_s += len(chunk) * self.character_s
            data += chunk
            self._echoes = self._echoes or (request in data and not is_mirrored)
            self.received = data.split(request, 1)[-1] if self._echoes else data
            if (reply := find_reply(self.received)) is not None:
                self.round_trip_s = time.perf_counter() - start_s
                return reply
        return None

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def _write(self, data: bytes) -> None: ...

    @abstractmethod
    def _read(self, wait_s: float) -> bytes:
        """Return what has come. If nothing has, wait for it, though no longer than `wait_s`."""
