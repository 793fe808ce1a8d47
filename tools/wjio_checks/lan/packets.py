"""What travels between the computer and the board, without addresses or checksums."""

from typing import NamedTuple

COMPUTER_IP = "192.0.2.1"  # RFC 5737's, for examples
FIN, SYN, RST, PSH, ACK = 0x01, 0x02, 0x04, 0x08, 0x10


class Segment(NamedTuple):
    source_port: int
    target_port: int
    sequence: int
    acknowledged: int
    flags: int
    data: bytes = b""
    window_bytes: int = 0xFFFF

    @property
    def end(self) -> int:
        """The sequence number that follows it."""
        return self.sequence + len(self.data) + bool(self.flags & (SYN | FIN))

    def refusal(self) -> "Segment":
        """The answer of a host that has no such connection."""
        return Segment(self.target_port, self.source_port, self.acknowledged, self.end, RST | ACK)


class Datagram(NamedTuple):
    source_port: int
    target_port: int
    data: bytes


Packet = Segment | Datagram
