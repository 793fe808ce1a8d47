"""Virtual time, behind the API of MicroPython's `time`."""

TICKS_PERIOD = 1 << 30  # as on a board


class Clock:
    """Time passes only when something spends it."""

    def __init__(self, start_us: int = 0) -> None:
        self._now_us = start_us

    def now_us(self) -> int:
        return self._now_us

    def sleep_us(self, us: int) -> None:
        self._now_us += us

    def sleep_ms(self, ms: int) -> None:
        self.sleep_us(ms * 1000)

    def ticks_us(self) -> int:
        return self.now_us() % TICKS_PERIOD

    def ticks_ms(self) -> int:
        return self.now_us() // 1000 % TICKS_PERIOD

    @staticmethod
    def ticks_add(ticks: int, delta: int) -> int:
        return (ticks + delta) % TICKS_PERIOD

    @staticmethod
    def ticks_diff(later: int, earlier: int) -> int:
        return (later - earlier + TICKS_PERIOD // 2) % TICKS_PERIOD - TICKS_PERIOD // 2
