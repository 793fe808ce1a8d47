"""The mean of a signal over a window: the mains filter, and the source of the 16th bit."""

from wjio.compat import const

SLOT_SHIFT = const(8)
"""Positions count 256ths of a slot, the planned distance between two conversions."""


class WindowMean:
    """Integrates conversions by the trapezoid rule, at the times when they really started.

    A plain mean lets hum through as soon as a reply delays a conversion. Weighting by time cancels
    that, and bridges a skipped one. Hum repeats with the window, so the first conversion also
    closes it.
    """

    def __init__(self) -> None:
        self.begin(0, 0)

    def begin(self, code: int, position: int) -> None:
        self._first_code = code
        self._first_position = self._position = position
        # Working from the first code keeps a steady signal exact, and the numbers small.
        self._rise = self._double_area = 0

    def add(self, code: int, position: int) -> None:
        rise = code - self._first_code
        self._double_area += (rise + self._rise) * (position - self._position) + 128 >> SLOT_SHIFT
        self._rise = rise
        self._position = position

    def finish(self, slots: int) -> int:
        """Return the mean in sixteenths of a code."""
        self.add(self._first_code, self._first_position + (slots << SLOT_SHIFT))
        return self._first_code * 16 + (self._double_area * 8 + (slots >> 1)) // slots
