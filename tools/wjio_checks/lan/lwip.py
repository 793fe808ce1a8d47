"""The board's TCP: lwIP's limits, as each port builds it. It never repeats a lost segment."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum

from wjio_checks.lan.computer import Later
from wjio_checks.lan.packets import ACK, FIN, PSH, RST, SYN, Packet, Segment

NORMAL_PRIORITY = 64
_FAST_TIMER_MS = 250


@dataclass(frozen=True)
class Build:
    connections: int  # those that are closing among them
    segments: int  # shared by all
    heap_bytes: int  # likewise
    packet_buffers: int  # likewise, for what has come in and is unread
    queue_length: int  # of one connection
    send_buffer_bytes: int
    mss_bytes: int
    unread_packet_bytes: int  # what each takes of the heap
    allocates_whole_segments: bool
    holds_data_until_accept: bool
    closing_ms: int  # how long a closed connection waits for its peer


# extmod/lwip-include/lwipopts_common.h and extmod/modlwip.c
RP2 = Build(5, 32, 8000, 16, 32, 6400, 800, 0, False, True, 10_000)
# ports/esp32/boards/sdkconfig.base and ESP-IDF's defaults. The heap is what a WJ80 leaves ESP-IDF,
# and a closed connection repeats its FIN twelve times. An unread packet's size is Wi-Fi's, in QEMU.
ESP32 = Build(12, 1000, 30_000, 1000, 16, 5760, 1440, 1732, True, False, 1_140_000)


class State(IntEnum):
    CLOSED = 0
    SYN_SENT = 2
    SYN_RCVD = 3
    ESTABLISHED = 4
    FIN_WAIT = 5
    CLOSE_WAIT = 7
    LAST_ACK = 9


@dataclass(eq=False)
class Pcb:
    """lwIP's record of one connection."""

    ports: tuple[int, int] = (0, 0)  # ours and the peer's
    state: State = State.CLOSED
    priority: int = NORMAL_PRIORITY
    is_nodelay: bool = False
    is_accepted: bool = False
    refused: bytes = b""
    is_fin_refused: bool = False
    incoming: list[bytes] = field(default_factory=list)  # packet by packet
    has_seen_end: bool = False
    queue: list[Segment] = field(default_factory=list)  # unacknowledged, whether sent or not
    sent_to: int = 0  # sequence numbers, like the next three
    queued_to: int = 0
    window_to: int = 0
    expected: int = 0

    @property
    def queued_bytes(self) -> int:
        return sum(len(segment.data) for segment in self.queue)


class Lwip:
    def __init__(self, build: Build, transmit: Callable[[Packet], None], later: Later) -> None:
        self.build = build
        self.transmit = transmit
        self.pcbs: list[Pcb] = []
        self.backlogs: dict[int, list[Pcb]] = {}  # by each listener's port
        self.peak_heap_bytes = 0
        self._later = later
        self._run_fast_timer()

    def allocate(self) -> Pcb | None:
        """When all are taken, one in LAST_ACK makes room, or else one of lower priority."""
        if len(self.pcbs) == self.build.connections:
            leaver = min(self.pcbs, key=lambda pcb: (pcb.state != State.LAST_ACK, pcb.priority))
            if leaver.state != State.LAST_ACK and leaver.priority >= NORMAL_PRIORITY:
                return None
            self.abort(leaver)
        self.pcbs.append(Pcb())
        return self.pcbs[-1]

    def connect(self, pcb: Pcb, ports: tuple[int, int]) -> None:
        pcb.ports, pcb.state, pcb.is_accepted = ports, State.SYN_SENT, True
        self._enqueue(pcb, SYN)

    def write(self, pcb: Pcb, data: bytes) -> bool:
        """Queue all of it and return True, or nothing for want of memory."""
        before, queued_to, mss_bytes = list(pcb.queue), pcb.queued_to, self.build.mss_bytes
        if before and before[-1].sequence >= pcb.sent_to and self.build.allocates_whole_segments:
            last = pcb.queue.pop()
            pcb.queued_to, data = last.sequence, last.data + data
        for start in range(0, len(data), mss_bytes):
            self._append(pcb, PSH | ACK, data[start : start + mss_bytes])
        if len(pcb.queue) > self.build.queue_length or not self._has_memory():
            pcb.queue, pcb.queued_to = before, queued_to
            return False
        self.peak_heap_bytes = max(self.peak_heap_bytes, self.heap_bytes())
        self._output(pcb)
        return True

    def close(self, pcb: Pcb) -> None:
        if pcb.incoming or pcb.refused or pcb.state < State.ESTABLISHED:
            self.abort(pcb)
        else:
            pcb.state = State.LAST_ACK if pcb.state == State.CLOSE_WAIT else State.FIN_WAIT
            self._enqueue(pcb, FIN | ACK)
            self._later(self.build.closing_ms, lambda: self.abort(pcb))

    def abort(self, pcb: Pcb) -> None:
        if pcb in self.pcbs and pcb.state >= State.SYN_RCVD:
            self.transmit(Segment(*pcb.ports, pcb.sent_to, pcb.expected, RST | ACK))
        self._free(pcb)

    def hear(self, segment: Segment) -> None:
        ports = segment.target_port, segment.source_port
        pcb = next((pcb for pcb in self.pcbs if pcb.ports == ports), None)
        if self.build.allocates_whole_segments and not self._has_memory(more_segments=1):
            return  # An ESP32's driver takes its buffers from the same heap.
        if sum(len(each.incoming) for each in self.pcbs) >= self.build.packet_buffers:
            return
        if pcb and segment.flags & RST:
            self._free(pcb)
        elif pcb:
            self._process(pcb, segment)
        elif segment.flags == SYN and segment.target_port in self.backlogs:
            if self._has_memory(more_segments=1) and (pcb := self.allocate()):
                pcb.ports, pcb.state, pcb.expected = ports, State.SYN_RCVD, segment.end
                self._enqueue(pcb, SYN | ACK)
        elif not segment.flags & RST:
            self.transmit(segment.refusal())

    def _process(self, pcb: Pcb, segment: Segment) -> None:
        self._offer_refused(pcb)
        pcb.queue = [each for each in pcb.queue if each.end > segment.acknowledged]
        pcb.window_to = segment.acknowledged + segment.window_bytes
        if pcb.state == State.SYN_SENT:
            pcb.state, pcb.expected = State.ESTABLISHED, segment.end
        elif pcb.state == State.SYN_RCVD and segment.flags & ACK:
            pcb.state = State.ESTABLISHED
            self.backlogs[pcb.ports[0]].append(pcb)
        if segment.sequence == pcb.expected != segment.end and not pcb.refused:
            self._take(pcb, segment)
        if segment.sequence != segment.end:
            self.transmit(Segment(*pcb.ports, pcb.sent_to, pcb.expected, ACK))
        has_ended = segment.flags & FIN if pcb.state == State.FIN_WAIT else not pcb.queue
        if pcb.state in (State.FIN_WAIT, State.LAST_ACK) and has_ended:
            self._free(pcb)  # TIME_WAIT makes room at once, so it does not count.
        else:
            self._output(pcb)

    def _take(self, pcb: Pcb, segment: Segment) -> None:
        pcb.expected = segment.end
        is_refused = self.build.holds_data_until_accept and not pcb.is_accepted
        if is_refused:
            pcb.refused = segment.data
        elif segment.data:
            pcb.incoming.append(segment.data)
            self.peak_heap_bytes = max(self.peak_heap_bytes, self.heap_bytes())
        if segment.flags & FIN and pcb.state == State.ESTABLISHED:
            pcb.state = State.CLOSE_WAIT
            # A FIN without data is offered only once, so a socket that is made later misses it.
            pcb.has_seen_end, pcb.is_fin_refused = not is_refused, bool(pcb.refused)

    def _offer_refused(self, pcb: Pcb) -> None:
        if pcb.refused and pcb.is_accepted:
            pcb.incoming, pcb.refused, pcb.has_seen_end = [pcb.refused], b"", pcb.is_fin_refused

    def _run_fast_timer(self) -> None:
        for pcb in self.pcbs:
            self._offer_refused(pcb)
        self._later(_FAST_TIMER_MS, self._run_fast_timer)

    def _append(self, pcb: Pcb, flags: int, data: bytes = b"") -> None:
        pcb.queue.append(Segment(*pcb.ports, pcb.queued_to, 0, flags, data))
        pcb.queued_to = pcb.queue[-1].end

    def _enqueue(self, pcb: Pcb, flags: int) -> None:
        self._append(pcb, flags)
        self._output(pcb)

    def _output(self, pcb: Pcb) -> None:
        for segment in pcb.queue:
            if segment.sequence == pcb.sent_to:
                is_short = segment is pcb.queue[-1] and len(segment.data) < self.build.mss_bytes
                is_gathering = is_short and len(pcb.queue) > 1 and not pcb.is_nodelay
                if segment.data and (is_gathering or segment.end > pcb.window_to):
                    return
                pcb.sent_to = segment.end
                self.transmit(segment._replace(acknowledged=pcb.expected))

    def _free(self, pcb: Pcb) -> None:
        pcb.state = State.CLOSED
        for holder in (self.pcbs, *self.backlogs.values()):
            if pcb in holder:
                holder.remove(pcb)

    def _has_memory(self, more_segments: int = 0) -> bool:
        segments = sum(len(pcb.queue) for pcb in self.pcbs) + more_segments
        heap_bytes = self.heap_bytes() + more_segments * self._cost_bytes(1)
        return segments <= self.build.segments and heap_bytes <= self.build.heap_bytes

    def heap_bytes(self) -> int:
        unread_count = sum(len(pcb.incoming) for pcb in self.pcbs)
        costs = (self._cost_bytes(len(each.data)) for pcb in self.pcbs for each in pcb.queue)
        return sum(costs) + unread_count * self.build.unread_packet_bytes

    def _cost_bytes(self, data_bytes: int) -> int:
        """The hundred are for the headers and the bookkeeping."""
        is_whole = data_bytes and self.build.allocates_whole_segments
        return 100 + (self.build.mss_bytes if is_whole else data_bytes)
