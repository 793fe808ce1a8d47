"""A UART on a half-duplex line, where bytes take time."""

import random

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio_tools.virtual.clock import Clock

_FIFO_BYTES = 32


class UART:
    """The firmware's side is `machine.UART`'s API; the rest is the line's side."""

    def __init__(self, clock: "Clock") -> None:
        self.echoes = False  # whether the transceiver returns what is sent
        self.is_instant = False  # whether sending takes no time
        self.noise = 0.0  # the share of bytes, either way, in which a bit flips
        self.framing = ""  # such as "9600 8N1", as it was last opened
        self.sent_from_us = self.sent_until_us = 0  # of the latest write
        self.line_free_us = 0  # when the last byte on its way in will have come
        self._clock = clock
        self._coming: list[tuple[int, int]] = []  # (arrival in us, byte), latest first
        self._written = b""
        self.close()

    def open(self, baudrate: int, parity: "int | None", stop: int, rxbuf: int) -> None:
        self._catch_up()
        self.baudrate, self.parity, self.stop = baudrate, parity, stop
        self.framing = "%d 8%s%d" % (baudrate, "N" if parity is None else "EO"[parity], stop)
        self._capacity = rxbuf

    def close(self) -> None:
        self.baudrate, self.parity, self.stop = 0, None, 1
        self._capacity = 0
        self._received = bytearray()

    def character_us(self) -> float:
        return (9 + (self.parity is not None) + self.stop) * 1_000_000 / (self.baudrate or 9600)

    def any(self) -> int:
        if self._coming:
            self._catch_up()
        return len(self._received)

    def readinto(self, buf: bytearray, nbytes: "int | None" = None) -> int:
        count = min(self.any(), len(buf) if nbytes is None else nbytes)
        buf[:count] = self._received[:count]
        self._received = self._received[count:]
        return count

    def write(self, buf: "bytes | bytearray", nbytes: "int | None" = None) -> int:
        data = bytes(buf[:nbytes])
        self.sent_from_us = max(self._clock.now_us(), self.sent_until_us)
        duration_us = 0 if self.is_instant else round(len(data) * self.character_us())
        self.sent_until_us = self.sent_from_us + duration_us
        self._written += self._damaged(data)
        if self.echoes:
            self._schedule(data, self.sent_from_us)
        return len(data)

    def txdone(self) -> bool:
        return self._clock.now_us() >= self.sent_until_us

    def inject_data(self, data: bytes) -> int:
        """Deliver bytes at once."""
        self._catch_up()
        self._accept(data)
        return len(data)

    def receive(self, data: bytes, after_us: int = 0) -> None:
        """Deliver bytes at the baud rate, once the line has been free for `after_us`."""
        self.receive_from(max(self._clock.now_us(), self.line_free_us) + after_us, data)

    def receive_from(self, start_us: int, data: bytes) -> None:
        self._schedule(data, start_us)
        self.line_free_us = start_us + round(len(data) * self.character_us())

    def has_written(self) -> bool:
        return bool(self._written)

    def get_written_data(self) -> bytes:
        written, self._written = self._written, b""
        return written

    def next_arrival_us(self) -> "int | None":
        return self._coming[-1][0] if self._coming else None

    def stall(self, duration_us: int) -> None:
        """Pass time with interrupts off: only a FIFO's worth of bytes survives."""
        self._catch_up()
        kept = len(self._received) + _FIFO_BYTES
        self._clock.sleep_us(duration_us)
        self._catch_up()
        self._received = self._received[:kept]

    def _schedule(self, data: bytes, start_us: int) -> None:
        character_us = self.character_us()
        # A byte is complete in the middle of its stop bit.
        for index, byte in enumerate(data):
            self._coming.append((start_us + int((index + 0.95) * character_us) + 1, byte))
        self._coming.sort(reverse=True)

    def _catch_up(self) -> None:
        now_us = self._clock.now_us()
        while self._coming and self._coming[-1][0] <= now_us:
            self._accept(bytes((self._coming.pop()[1],)))

    def _accept(self, data: bytes) -> None:
        self._received += self._damaged(data[: max(0, self._capacity - len(self._received))])

    def _damaged(self, data: bytes) -> bytes:
        if not self.noise:
            return data
        return bytes(
            byte ^ (random.random() < self.noise) << random.getrandbits(3) for byte in data
        )
