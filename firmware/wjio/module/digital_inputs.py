"""Digital inputs, with optional debounce and pulse counters."""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


class DigitalInputs:
    """`read_pins` returns the terminals as a bit mask. Those in `written` have no pin."""

    def __init__(self, read_pins: "Callable[[], int]", count: int, written: int = 0) -> None:
        self.count = count
        self.written = written
        self.unsupplied = written  # written, but without a value to give
        self.is_sampled = False  # whether `sample` must be called every millisecond
        # High word, then low word: a 32-bit count would outgrow a small integer.
        self.pulse_words = array("H", [0] * 2 * count)
        self._debounce_ms = self._counted = self._state = self._supplied = 0
        self._read_pins = read_pins
        if written:
            self._read_pins = lambda: read_pins() | self._supplied
        self._changed_ms = [-1] * count

    def configure(self, debounce_ms: int, counted: int) -> None:
        self._state = self.state()
        self._debounce_ms = debounce_ms
        self._counted = counted
        self.is_sampled = bool(debounce_ms or counted)

    def state(self) -> int:
        return self._state if self.is_sampled else self._read_pins()

    def supply(self, channel: int, level: int) -> None:
        """Give a written input its value. Debounce and counting treat it as they would a pin."""
        bit = 1 << channel
        self._supplied = self._supplied & ~bit | level << channel
        if self.unsupplied & bit:  # The first value is no edge, and must show at once.
            self._state = self._state & ~bit | level << channel
            self.unsupplied ^= bit

    def withdraw(self, channels: int) -> None:
        """Leave these written inputs without a value again."""
        self.unsupplied |= channels

    def sample(self, elapsed_ms: int) -> None:
        changed = self._read_pins() ^ self._state
        for channel in range(self.count):
            if not changed >> channel & 1:
                self._changed_ms[channel] = -1
                continue
            # A level has lasted only since it was first seen.
            seen_ms = self._changed_ms[channel]
            self._changed_ms[channel] = 0 if seen_ms < 0 else seen_ms + elapsed_ms
            if self._changed_ms[channel] >= self._debounce_ms:
                self._accept_edge(channel)

    def _accept_edge(self, channel: int) -> None:
        self._changed_ms[channel] = -1
        self._state ^= 1 << channel
        if (self._state & self._counted) >> channel & 1:
            words, high = self.pulse_words, 2 * channel
            words[high + 1] = words[high + 1] + 1 & 0xFFFF
            if not words[high + 1]:
                words[high] = words[high] + 1 & 0xFFFF
