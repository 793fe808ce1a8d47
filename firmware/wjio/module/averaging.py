"""A mean over a flat window, kept for code that uses it. Sampling uses `hum_filter` instead."""

from wjio.compat import const

SLOT_SHIFT = const(8)
"""Positions count 256ths of a slot, the planned distance between two conversions."""
# Between these distances, three conversions tell how a mains sine bends.
_NEAREST = const(32)
_FARTHEST = const(700)
# 64ths, and half of the 12 in the trapezoid rule's error, h**3 * f'' / 12. That 12 is taken as
# 10.3, since differences over 2.5 ms understate the bend of 50 and 60 Hz.
_BEND_DIVISOR = const(330)


class WindowMean:
    """Integrates conversions at the times when they really started.

    A plain mean lets hum through as soon as a reply delays a conversion. The trapezoid rule, less
    its own error, does not. Hum repeats with the window, so the window is closed to a ring.
    """

    def __init__(self) -> None:
        self._first_code = self._first_position = self._second_code = self._second_position = 0
        self.begin()

    def begin(self) -> None:
        self._count = self._code = self._position = self._rise = self._run = 0
        self._double_area = self._bends = 0

    def add(self, code: int, position: int) -> None:
        if not self._count:
            self._first_code, self._first_position = code, position
        else:
            if self._count == 1:
                self._second_code, self._second_position = code, position
            # Working from the first code keeps a steady signal exact, and the numbers small.
            heights = code + self._code - 2 * self._first_code
            self._double_area += heights * (position - self._position) + 128 >> SLOT_SHIFT
            self._bend(code - self._code, position - self._position)
        self._code, self._position = code, position
        self._count += 1

    def finish(self, slots: int) -> int:
        """Return the mean in sixteenths of a code."""
        self.add(self._first_code, self._first_position + (slots << SLOT_SHIFT))
        self._bend(self._second_code - self._code, self._second_position - self._first_position)
        double_area = self._double_area - (self._bends + _BEND_DIVISOR // 2) // _BEND_DIVISOR
        return self._first_code * 16 + (double_area * 8 + (slots >> 1)) // slots

    def _bend(self, rise: int, run: int) -> None:
        before = self._run
        if _NEAREST < run < _FARTHEST and _NEAREST < before < _FARTHEST:
            bend = rise * before - self._rise * run + 128 >> SLOT_SHIFT
            bend *= (run - before) * (run - before) * 64 // (run * before) + 64
            self._bends += bend
        self._rise, self._run = rise, run
