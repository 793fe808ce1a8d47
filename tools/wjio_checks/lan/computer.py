"""A computer's TCP and UDP, with the slower timers of the common operating systems."""

from collections import defaultdict
from collections.abc import Callable
from itertools import count

from wjio_checks.lan.packets import ACK, FIN, PSH, RST, SYN, Datagram, Packet, Segment

Later = Callable[[float, Callable[[], None]], None]
"""Makes a call after that many milliseconds."""

_FIRST_SYN_RETRY_MS = 1000  # Like the next, it doubles with each try.
_FIRST_RETRY_MS = 200
_ACK_DELAY_MS = 200  # unless a second segment comes
_SEGMENT_BYTES = 536
_FIRST_IN_FLIGHT = 10  # Each segment that is acknowledged adds one.
_WINDOW_BYTES = 8192
_FIRST_FREE_PORT = 49152


class Client:
    """One TCP connection. It takes segments only in order, and closes when the board does."""

    def __init__(self, computer: "Computer", port: int, board_port: int) -> None:
        self.received = bytearray()
        self.is_connected = self.has_ended = self.was_reset = False
        self.is_reading = True  # Without it the window fills.
        self._computer = computer
        self._ports = port, board_port
        self._has_vanished = self._has_closed = False
        self._queued_to = self._sent_to = self._highest_sent = self._expected = 0
        self._unread_bytes = self._owed_acks = 0
        self._most_in_flight = _FIRST_IN_FLIGHT
        self._timer = object()
        self._unacknowledged: list[Segment] = []

    def send(self, data: bytes) -> None:
        """What is sent before the connection stands follows the handshake without a pause."""
        for start in range(0, len(data), _SEGMENT_BYTES):
            self._queue(PSH | ACK, data[start : start + _SEGMENT_BYTES])

    def close(self) -> None:
        if not self._has_closed:
            self._has_closed = True
            self._queue(FIN | ACK)

    def vanish(self) -> None:
        """Neither answer nor send from now on, as if its cable were pulled."""
        self._has_vanished = True

    def open(self, answering: Segment | None = None) -> None:
        if answering:
            self._expected = answering.end
        self._queue(SYN | ACK if answering else SYN)

    def hear(self, segment: Segment) -> None:
        if self._is_over():
            return
        if segment.flags & RST:
            self.has_ended = self.was_reset = True
            return
        left = [each for each in self._unacknowledged if each.end > segment.acknowledged]
        progress, self._unacknowledged = len(self._unacknowledged) - len(left), left
        if not self.is_connected and progress:
            self.is_connected = True
            if segment.flags & SYN:
                self._expected = segment.end
                self._acknowledge()
        if segment.end != segment.sequence and not segment.flags & SYN:
            self._take(segment)
        if progress:
            self._most_in_flight += progress
            self._set_timer(_FIRST_RETRY_MS)
            self._send_waiting()

    def _take(self, segment: Segment) -> None:
        if segment.sequence != self._expected or len(segment.data) > self._window_bytes():
            self._acknowledge()
            return
        self._expected = segment.end
        self._owed_acks += 1
        self._unread_bytes += 0 if self.is_reading else len(segment.data)
        self.received += segment.data
        if segment.flags & FIN:
            self.has_ended = True
            self._acknowledge()
            self.close()
        elif self._owed_acks > 1:
            self._acknowledge()
        else:
            self._computer.later(_ACK_DELAY_MS, lambda: self._acknowledge_if_last(segment))

    def _acknowledge_if_last(self, segment: Segment) -> None:
        if self._owed_acks and self._expected == segment.end:
            self._acknowledge()

    def _acknowledge(self) -> None:
        self._transmit(Segment(*self._ports, self._highest_sent, 0, ACK))

    def _queue(self, flags: int, data: bytes = b"") -> None:
        if not self._unacknowledged:
            self._set_timer(_FIRST_SYN_RETRY_MS if flags & SYN else _FIRST_RETRY_MS)
        self._unacknowledged.append(Segment(*self._ports, self._queued_to, 0, flags, data))
        self._queued_to = self._unacknowledged[-1].end
        self._send_waiting()

    def _send_waiting(self) -> None:
        for segment in self._unacknowledged[: self._most_in_flight if self.is_connected else 1]:
            if segment.end > self._sent_to:
                self._sent_to = segment.end
                self._highest_sent = max(self._highest_sent, segment.end)
                self._transmit(segment)

    def _set_timer(self, wait_ms: int) -> None:
        timer = self._timer = object()

        def start_over() -> None:
            if timer is self._timer and self._unacknowledged and not self._is_over():
                self._sent_to = 0
                if self.is_connected:
                    self._most_in_flight = 1
                self._set_timer(2 * wait_ms)
                self._send_waiting()

        self._computer.later(wait_ms, start_over)

    def _is_over(self) -> bool:
        return self._has_vanished or self.was_reset

    def _transmit(self, segment: Segment) -> None:
        if not self._is_over():
            self._owed_acks = 0
            self._computer.transmit(
                segment._replace(acknowledged=self._expected, window_bytes=self._window_bytes())
            )

    def _window_bytes(self) -> int:
        return _WINDOW_BYTES - self._unread_bytes


class Computer:
    """`transmit` takes its packets to the board, and `hear` is given the board's."""

    def __init__(self, transmit: Callable[[Packet], None], later: Later) -> None:
        self.transmit = transmit
        self.later = later
        self.datagrams: dict[int, list[bytes]] = defaultdict(list)  # by the port they came to
        self._clients: dict[tuple[int, int], Client] = {}
        self._servers: dict[int, list[Client]] = {}
        self._free_ports = count(_FIRST_FREE_PORT)

    def connect(self, board_port: int) -> Client:
        ports = next(self._free_ports), board_port
        client = self._clients[ports] = Client(self, *ports)
        client.open()
        return client

    def listen(self, port: int) -> list[Client]:
        """Return a list that gains each connection that the board opens."""
        return self._servers.setdefault(port, [])

    def hear(self, packet: Packet) -> None:
        ports = packet.target_port, packet.source_port
        if isinstance(packet, Datagram):
            self.datagrams[packet.target_port].append(packet.data)
        elif packet.flags == SYN and packet.target_port in self._servers:
            client = self._clients[ports] = Client(self, *ports)
            self._servers[packet.target_port].append(client)
            client.open(answering=packet)
        elif ports in self._clients:
            self._clients[ports].hear(packet)
        elif not packet.flags & RST:
            self.transmit(packet.refusal())
