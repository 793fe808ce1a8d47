"""A link carries one request at a time, and returns only a reply that is sure to be its own.

Where an earlier request could claim that reply, a *fence* goes first: a harmless read whose reply
looks different. Once that is back, nothing older is on its way. A request with a tag needs none.
"""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from threading import RLock
from typing import Any

from wjio_tools.bench.wire.failures import (
    LinkError,
    NoReplyError,
    RejectedError,
    TwoAnswersError,
    WireError,
)
from wjio_tools.bench.wire.ledger import Entry, Ledger, Reply, Request

__all__ = [
    "TRIES",
    "Link",
    "LinkError",
    "NoReplyError",
    "RejectedError",
    "TwoAnswersError",
    "WireError",
]

TRIES = 3
_MOST_SENDS = 8  # of one request, while its replies are in doubt or a noisy line loses them
_MOST_GARBLED = 24  # replies to one request, each of which shows that the module is there
_GAP_CHARACTERS = 4
_SHORTEST_GAP_S = 0.002
_RESPONSE_S = 0.1  # the longest in any manual
_SECOND_ANSWER_S = 0.03
_OVERTAKING_TIMEOUTS = 10  # for so long, a reply may come behind later ones

Fences = Sequence[Request[Any]]


class Link(ABC):
    baud: int | None = None  # on a serial line
    character_s = 0.0

    def __init__(self, name: str, timeout_s: float) -> None:
        self.name = name
        self.timeout_s = timeout_s
        self.round_trip_s = 0.0  # of the last exchange
        self.has_seen_damage = False
        self._ledger = Ledger()
        self._lock = RLock()
        self._fence_replies: dict[bytes, bytes | None] = {}  # None for one that got silence
        self._has_needed_repeat = self._is_brief = self._is_at_line_start = False

    @property
    def received(self) -> bytes:
        """In the last exchange, without an echo."""
        return self._ledger.received

    @property
    def has_seen_copies(self) -> bool:
        return self._ledger.has_seen_copy

    @property
    def has_seen_late_reply(self) -> bool:
        return self._ledger.has_seen_late_reply

    @property
    def is_flawless(self) -> bool:
        """Whether no reply is known to have been late, lost or damaged."""
        return not (self._has_needed_repeat or self.has_seen_damage or self.has_seen_late_reply)

    def advise_on_silence(self) -> str:
        if self.has_seen_late_reply:
            return "replies come late, so give a longer --timeout"
        if self.has_seen_damage:
            return "replies come garbled, as when two modules share the address or the line is bad"
        return "check the power and the wiring"

    def ask(self, request: Request[Reply], tries: int = TRIES, fences: Fences = ()) -> Reply | None:
        """Return the reply, or None if there was none that is sure to be this request's."""
        with self._lock:
            entry: Entry | None = None
            unconfirmed: list[Reply] = []
            misses = 0
            for _ in self._sends(_MOST_SENDS):
                if fences and self._ledger.has_rival(request, entry):
                    entry = None
                    if not self._fence_off(request, fences):
                        break
                entry = entry or self._ledger.open(request)
                data = self._try(entry, self._wait_s())
                if data is None or (reply := request.find_reply(data)) is None:
                    was_claimed = request.only_reads and request.accepts(self.received)
                    misses += not was_claimed
                    if misses >= tries and not (tries >= TRIES and self.has_seen_damage):
                        break
                elif reply in unconfirmed or not self._needs_repeat(entry, data, reply):
                    self._has_needed_repeat |= misses > 0
                    return reply
                else:
                    unconfirmed.append(reply)
            return None

    def exchange(
        self,
        request: bytes,
        find_reply: Callable[[bytes], Reply | None],
        tries: int = TRIES,
        is_mirrored: bool = False,
    ) -> Reply | None:
        """Like `ask`, for a request whose reply looks like no other."""
        return self.ask(Request(request, find_reply, is_mirrored=is_mirrored), tries)

    def probe(self, request: Request[Any], tries: int = 1) -> bool:
        """Return whether anything answers. What it says may be stale, so that is not returned."""
        with self._lock:
            entry = self._ledger.open(request, is_probe=True)
            for misses in range(tries):
                self._transmit(request.frame, entry)
                if self._await(lambda: request.accepts(self.received), self._wait_s(), request):
                    self._has_needed_repeat |= misses > 0
                    self._listen_for_second_answer()
                    return True
            return False

    def ping(self, fences: Fences) -> bool:
        """Return whether the module answers now."""
        with self._lock:
            return self._pass_fence(fences, None)

    def send(self, request: bytes) -> None:
        """Send what gets no reply, or replies that the caller takes with `listen`."""
        with self._lock:
            self._transmit(request, None)

    def listen(self, duration_s: float) -> bytes:
        """Return all that comes for so long, as it is."""
        with self._lock:
            data, deadline_s = b"", time.monotonic() + duration_s
            while (left_s := deadline_s - time.monotonic()) > 0:
                data += self._read(left_s)
            return data

    @contextmanager
    def briefly(self) -> Iterator[None]:
        """Wait only as long as the manuals allow, for requests that may well get silence."""
        with self._lock:
            self._is_brief = True
            try:
                yield
            finally:
                self._is_brief = False

    def _sends(self, most: int) -> Iterator[int]:
        """Number the sends of one request. Those that get a garbled reply come on top of `most`."""
        sends = garbled = 0
        while sends - garbled < most and garbled < _MOST_GARBLED:
            yield sends
            sends, garbled = sends + 1, garbled + self._is_garbled()

    def _is_garbled(self) -> bool:
        """Return whether bytes that are no reply came since the last send."""
        return bool(self.baud and self._ledger.unbooked.strip(b"\r"))

    def _wait_s(self) -> float:
        brief_s = _RESPONSE_S + 2 * self.round_trip_s
        return min(self.timeout_s, brief_s) if self._is_brief else self.timeout_s

    def _needs_repeat(self, entry: Entry, data: bytes, reply: Any) -> bool:
        since_s = time.monotonic() - _OVERTAKING_TIMEOUTS * self.timeout_s
        return entry.request.only_reads and (
            entry.request.needs_repeat(reply)
            or self._ledger.may_have_overtaken(entry, data, since_s)
        )

    def _fence_off(self, request: Request[Any], fences: Fences) -> bool:
        """A second fence goes if the first one's own reply could pass for the request's."""
        if not self._pass_fence(fences, request):
            return False
        others = [each for each in fences if not self._is_alike(each, request)]
        if request.only_reads and others and self._ledger.has_rival(request, None):
            return self._pass_fence(others, request)
        return True

    def _pass_fence(self, fences: Fences, request: Request[Any] | None) -> bool:
        """A module may lack some fences. If one that it has answered gets silence, it is gone."""
        left = list(fences)
        while left:
            fence = min(left, key=lambda each: self._drawbacks(each, request))
            left.remove(fence)
            entry = self._ledger.open(fence)
            is_lossy = self.has_seen_damage and self._fence_replies.get(fence.frame)
            for misses in self._sends(_MOST_SENDS if is_lossy else TRIES):
                if reply := self._try(entry, self.timeout_s):
                    self._has_needed_repeat |= misses > 0
                    self._fence_replies[fence.frame] = reply
                    return True
                if fence.accepts(self.received):  # An older request claimed that.
                    break
            else:
                if self._fence_replies.setdefault(fence.frame, None):
                    return False
        return False

    def _drawbacks(self, fence: Request[Any], request: Request[Any] | None) -> tuple[bool, ...]:
        """Return what speaks against a fence, the weightiest first."""
        known, entries = self._fence_replies.get(fence.frame, b""), self._ledger.entries
        older = entries if entries and entries[-1].replies else entries[:-1]
        return (
            any(each.request.frame == fence.frame for each in older),
            request is not None and request.frame == fence.frame,
            known is None,
            any(each.may_get(known) for each in older) if known else False,
            any(fence.accepts(reply) for each in entries for reply in each.replies),
            request is not None and self._is_alike(fence, request),
            not known,
        )

    def _is_alike(self, fence: Request[Any], request: Request[Any]) -> bool:
        reply = self._fence_replies.get(fence.frame)
        return fence.frame == request.frame or (reply is not None and request.accepts(reply))

    def _try(self, entry: Entry, wait_s: float) -> bytes | None:
        """Send once, and return the first reply that is then booked to the entry."""
        self._transmit(entry.request.frame, entry)
        count = len(entry.replies)

        def is_over() -> bool:
            # On a flawless link, a reply that an older request claims was this one's after all.
            is_claimed = self.is_flawless and entry.request.accepts(self.received)
            return len(entry.replies) > count or is_claimed

        if not self._await(is_over, wait_s, entry.request) or len(entry.replies) == count:
            return None
        if self.has_seen_copies:
            self._listen_for_second_answer()
        return entry.replies[-1]

    def _transmit(self, frame: bytes, entry: Entry | None) -> None:
        is_line = entry is not None and entry.request.is_line
        if self.baud:
            if is_line and not self._is_at_line_start:
                # A module that only speaks ASCII may hold a Modbus frame as the start of a line.
                self._transmit(b"\r", None)
            time.sleep(max(_GAP_CHARACTERS * self.character_s, _SHORTEST_GAP_S))
        deadline_s = time.monotonic() + self.timeout_s
        while self._take(0) and time.monotonic() < deadline_s:
            pass  # What came before the request is no reply to it.
        self._ledger.note_send(entry)
        self._is_at_line_start = is_line
        self._write(frame)

    def _await(self, is_done: Callable[[], bool], wait_s: float, request: Request[Any]) -> bool:
        start_s = time.perf_counter()
        while not is_done():
            characters = len(request.frame) + len(self.received)
            left_s = start_s + wait_s + characters * self.character_s - time.perf_counter()
            self._take(max(left_s, 0))
            if left_s <= 0 and not is_done():
                self.has_seen_damage |= self._is_garbled()
                return False
        self.round_trip_s = time.perf_counter() - start_s
        return True

    def _listen_for_second_answer(self) -> None:
        deadline_s = time.monotonic() + _SECOND_ANSWER_S
        while self.baud and (left_s := deadline_s - time.monotonic()) > 0:
            self._take(left_s)

    def _take(self, wait_s: float) -> bool:
        if chunk := self._read(wait_s):
            self._ledger.take(chunk, time.monotonic())
        entry, self._ledger.answered_twice = self._ledger.answered_twice, None
        if entry and self.baud:  # Only a bus can hold a second module.
            raise TwoAnswersError(
                f"two different answers came from {entry.request.peer} on {self.name}; if two "
                "modules share that address, take one off the bus and give it another"
            )
        return bool(chunk)

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def _write(self, data: bytes) -> None: ...

    @abstractmethod
    def _read(self, wait_s: float) -> bytes:
        """Return what has come. If nothing has, wait for it, though no longer than `wait_s`."""
