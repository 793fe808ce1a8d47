"""The pair of wires that the modules of a bus reply on."""


class Wire:
    """Replies that follow each other arrive in turn. Those that overlap garble each other."""

    def __init__(self) -> None:
        self.free_us = 0  # when the latest reply ends
        self._finished = b""
        self._burst = bytearray()  # the replies that overlap without a pause until then

    def is_empty(self) -> bool:
        return not (self._finished or self._burst)

    def send(self, start_us: int, character_us: float, reply: bytes) -> None:
        """Take a reply, which starts no earlier than the one before it."""
        if start_us >= self.free_us:
            self._finished, self._burst = self._finished + self._burst, bytearray()
        left = int((self.free_us - start_us) / character_us + 0.999)
        overlapped = max(0, min(left, len(self._burst)))
        first = len(self._burst) - overlapped
        # No two modules keep step to a bit. Here the later one is one bit behind, and a 0 wins.
        for index, byte in enumerate(reply[:overlapped]):
            self._burst[first + index] &= byte << 1
        self._burst += reply[overlapped:]
        self.free_us = max(self.free_us, start_us + int(len(reply) * character_us))

    def take(self, now_us: int, is_contended: bool) -> bytes:
        """Return what the master gets. A reply that another may yet hit takes its real time."""
        taken, self._finished = self._finished, b""
        if now_us >= self.free_us or not is_contended:
            taken, self._burst, self.free_us = taken + self._burst, bytearray(), 0
        return taken
