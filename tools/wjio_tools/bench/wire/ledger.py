"""Decides which request a reply belongs to. It does no I/O.

Neither Modbus RTU nor ASCII ties a reply to its request, but a line keeps replies in order. So a
request stays on the books until a later one is answered, and a reply is booked to the oldest
request that could have caused it. Only a reply that no older request can claim is ever used.
"""

from bisect import bisect_left
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

_MOST_ENTRIES = 64
_MOST_BYTES = 1024  # several of the longest reply, so that endless noise costs no memory

Reply = TypeVar("Reply")


@dataclass(frozen=True)
class Request(Generic[Reply]):
    frame: bytes
    find_reply: Callable[[bytes], Reply | None]  # in any bytes that came
    peer: str = "the module"  # for messages
    only_reads: bool = False  # so it may be asked again to make sure
    is_line: bool = False  # of ASCII
    is_mirrored: bool = False  # its reply looks like its echo
    may_come_unasked: bool = False  # its reply looks like WJ80's uploads
    needs_repeat: Callable[[Reply], bool] = lambda _: False  # whether a reply must come twice

    def accepts(self, data: bytes) -> bool:
        return self.find_reply(data) is not None


@dataclass(eq=False)
class Entry:
    """A request, with its repeats and the replies that were booked to it."""

    request: Request[Any]
    sends: int = 0
    echoes: int = 0
    replies: list[bytes] = field(default_factory=list)
    is_probe: bool = False  # Its reply may be left over from an earlier command.
    closed_s: float = 0

    @property
    def is_owed(self) -> bool:
        return len(self.replies) < self.sends

    @property
    def is_settled(self) -> bool:
        """Whether each send has had a reply of its own, so that only a copy can follow."""
        return len({self.request.find_reply(each) for each in self.replies}) >= self.sends

    def may_get(self, data: bytes) -> bool:
        find_reply = self.request.find_reply
        if (reply := find_reply(data)) is None:
            return False
        if self.request.may_come_unasked or not self.is_settled:
            return True
        return reply in map(find_reply, self.replies)

    def rivals(self, request: Request[Any]) -> bool:
        """Return whether it is likely to claim the reply to `request`."""
        return self.is_probe or not self.replies or any(map(request.accepts, self.replies))


class Ledger:
    def __init__(self) -> None:
        self.entries: list[Entry] = []  # oldest first
        self.unbooked = b""  # what came since the last send, and is no reply as yet
        self.received = b""  # all that came since then, without an echo
        self.has_seen_late_reply = self.has_seen_copy = False
        self.answered_twice: Entry | None = None  # with two different replies
        self._closed: deque[Entry] = deque(maxlen=_MOST_ENTRIES)
        self._line_echoes = False

    def open(self, request: Request[Any], is_probe: bool = False) -> Entry:
        """A request that follows its own unanswered twin is a repeat of it."""
        last = self.entries[-1] if self.entries else None
        if last and last.request.frame == request.frame and not (last.replies or is_probe):
            last.request = request
            return last
        self.entries = [*self.entries[1 - _MOST_ENTRIES :], Entry(request, is_probe=is_probe)]
        return self.entries[-1]

    def has_rival(self, request: Request[Any], own: Entry | None) -> bool:
        """`own` is the request's entry, once it has been sent."""
        others = [each for each in self.entries if each is not own]
        must_be_sure = not own and not request.only_reads  # It should not have to go twice.
        return any(
            each.rivals(request) or (must_be_sure and not each.is_settled) for each in others
        )

    def may_have_overtaken(self, entry: Entry, reply: bytes, since_s: float) -> bool:
        """Return whether the reply could be to a closed request, on a link that reorders."""
        frame = entry.request.frame
        return any(
            each.closed_s >= since_s and each.request.frame != frame and each.may_get(reply)
            for each in self._closed
        )

    def note_send(self, entry: Entry | None) -> None:
        self.unbooked = self.received = b""
        if entry:
            entry.sends += 1

    def take(self, chunk: bytes, now_s: float) -> None:
        self.unbooked += chunk
        self.received = (self.received + chunk)[-_MOST_BYTES:]
        self._drop_echoes()
        while end := self._end_of_first_reply():
            reply, self.unbooked = self.unbooked[:end], self.unbooked[end:]
            self._book(reply, now_s)
        self.unbooked = self.unbooked[-_MOST_BYTES:]

    def _drop_echoes(self) -> None:
        """Many two-wire adapters return what they send. Any but a mirrored request shows that."""
        for entry in self.entries:
            frame, is_echo = entry.request.frame, self._line_echoes or not entry.request.is_mirrored
            while is_echo and entry.echoes < entry.sends and frame in self.unbooked:
                self.unbooked = self.unbooked.replace(frame, b"", 1)
                self.received = self.received.replace(frame, b"", 1)
                self._line_echoes = True
                entry.echoes += 1

    def _end_of_first_reply(self) -> int:
        data = self.unbooked
        requests = [each.request for each in self.entries if data and each.request.accepts(data)]

        def holds_reply(end: int) -> bool:
            return any(request.accepts(data[:end]) for request in requests)

        return bisect_left(range(len(data)), True, key=holds_reply) if requests else 0

    def _book(self, reply: bytes, now_s: float) -> None:
        claimants = [each for each in self.entries if each.may_get(reply)]
        if not claimants:
            if not any(each.is_owed and each.request.accepts(reply) for each in self._closed):
                self.answered_twice = next(e for e in self.entries if e.request.accepts(reply))
            return
        owner = claimants[0]
        if owner.request.may_come_unasked:  # It shows nothing about the requests before it.
            owner.replies.append(reply)
            return
        if len(claimants) == 1:
            self.has_seen_late_reply |= not owner.replies and owner is not self.entries[-1]
            self.has_seen_copy |= len(owner.replies) >= owner.sends
        owner.replies.append(reply)
        while self.entries[0] is not owner:
            self._closed.append(self.entries.pop(0))
            self._closed[-1].closed_s = now_s
