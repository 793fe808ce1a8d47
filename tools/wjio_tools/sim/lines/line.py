"""What every kind of line offers."""

from abc import ABC, abstractmethod

READ_BYTES = 256  # a frame; the firmware's buffer holds two


class Line(ABC):
    name: str
    """What a client opens."""

    @abstractmethod
    def sources(self) -> list[int]:
        """Return the descriptors to wait for."""

    @abstractmethod
    def read(self, ready: list[int]) -> bytes:
        """Return what has come, if anything. `ready` are the descriptors that can be read."""

    @abstractmethod
    def write(self, data: bytes) -> None:
        """Send. What nobody takes is lost."""

    @abstractmethod
    def close(self) -> None: ...

    def has_waiting_client(self) -> bool:
        """Return whether a request waits for its turn, which only a shared port makes it do."""
        return False

    def pass_turn(self) -> bytes:
        """Return the request that has waited longest. Replies go to its client from now on."""
        return b""

    def framings(self) -> list[str] | None:
        """Return the framings that the client may be using, or None if the line has none."""
        return None

    def follow(self, framing: str) -> None:
        """Take note of the first module's framing, which only a real port needs."""
        return


def split_framing(framing: str) -> tuple[int, str, int]:
    """Return the baud rate, parity letter and stop bits of "9600 8N1"."""
    baud, bits = framing.split()
    return int(baud), bits[1], int(bits[2])
