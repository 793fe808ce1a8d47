"""Virtual time, behind the API of MicroPython's `time`."""

TICKS_PERIOD = 1 << 30  # as on a board
_READS_PER_US = 16


class Clock:
    """Time passes only when something spends it."""

    def __init__(self, start_us: int = 0) -> None:
        self._now_us = start_us
        self.stopped_us: int | None = None
        """Where the ticks stand, if their counter has stopped. `now_us` goes on."""
        self._read_us = self._reads = 0

    def now_us(self) -> int:
        return self._now_us

    def sleep_us(self, us: int) -> None:
        self._now_us += us

    def sleep_ms(self, ms: int) -> None:
        self.sleep_us(ms * 1000)

    def ticks_us(self) -> int:
        """Reading takes time too, so code that waits for the next tick gets it."""
        if self._read_us != self._now_us:
            self._read_us, self._reads = self._now_us, 0
        self._reads += 1
        if self._reads > _READS_PER_US:
            self.sleep_us(1)
        return (self.now_us() if self.stopped_us is None else self.stopped_us) % TICKS_PERIOD

    def ticks_ms(self) -> int:
        at_us = self.now_us() if self.stopped_us is None else self.stopped_us
        return at_us // 1000 % TICKS_PERIOD

    @staticmethod
    def ticks_add(ticks: int, delta: int) -> int:
        return (ticks + delta) % TICKS_PERIOD

    @staticmethod
    def ticks_diff(later: int, earlier: int) -> int:
        return (later - earlier + TICKS_PERIOD // 2) % TICKS_PERIOD - TICKS_PERIOD // 2
