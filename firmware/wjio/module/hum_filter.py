"""The level of a signal under mains hum: the mains filter, and the source of the 16th bit."""

from array import array

from wjio.compat import const
from wjio.kernels import add_products, scale, sine

HUM_TERMS = const(4)
"""The sine and cosine of 50 Hz, and those of 60 Hz."""
_LEVEL = const(4)  # the fifth term, a constant
_CODE = const(5)  # and beside the terms, what was measured
_SIZE = const(6)

_ONE_BITS = const(14)  # as `sine` has it
_QUARTER_TURN = const(0x4000)
_FACTOR_BITS = const(13)
_LONGEST_SHARE_US = const(5000)  # A conversion beside a gap cannot stand for all of it.
_LEAST_WEIGHT = const(1024)  # of about 3000 in a window without gaps


class HumFilter:
    """A mean under a sin**4 window, with 50 and 60 Hz fitted by least squares and taken out.

    The window's shape alone would reject the hum if conversions were evenly spaced. But replies
    delay them, and one that is a millisecond late lets 1% through. The fit uses the times at which
    they really started, so it keeps a null at both frequencies, and the shape keeps those wide.

    Call `add` for each conversion, `take_out` for each hum term in order, and `finish`. A window
    lasts 100 ms at most.
    """

    def __init__(self, window_us: int) -> None:
        self._window_us = window_us
        # The normal equations: for each term, the weighted sums of its products with the others.
        self._sums = array("i", [0] * (_SIZE * _SIZE))
        self._values = array("i", [0] * _SIZE)
        self._factors = array("i", [0] * _SIZE)
        self._first_code = self._weight = self._weighted_codes = 0
        self._previous_us = -1  # while the window is empty

    def add(self, code: int, at_us: int, next_us: int) -> None:
        """Take a conversion. It and the next one started at these times from the window's start."""
        if self._previous_us < 0:
            # Working from the first code keeps a steady signal exact, and the numbers small.
            self._first_code = code
            self._previous_us = self._weight = self._weighted_codes = 0
            for index in range(_SIZE * _CODE):
                self._sums[index] = 0
        self._put_terms(at_us)
        self._values[_CODE] = code - self._first_code
        self._add_to_sums(self._weight_at(at_us, next_us))
        self._previous_us = at_us

    def take_out(self, term: int) -> None:
        """Eliminate one unknown from the equations that follow it. Each call is a short step."""
        pivot = self._sums[term * _SIZE + term]
        # Gaps can make a term look like those before it, and then there is nothing left to fit.
        if self._weight >= _LEAST_WEIGHT and pivot >= self._weight << _ONE_BITS - 7:
            for index in range(_SIZE):
                self._values[index] = self._sums[term * _SIZE + index]
                self._factors[index] = 0
            for index in range(term + 1, _CODE):
                self._factors[index] = _ratio(
                    -self._sums[index * _SIZE + term], pivot, _FACTOR_BITS
                )
            add_products(self._sums, self._factors, self._values, _SIZE, _FACTOR_BITS)

    def finish(self) -> int:
        """Return the level in sixteenths of a code. The next `add` begins a new window."""
        self._previous_us = -1
        codes, ones = self._sums[_LEVEL * _SIZE + _CODE], self._sums[_LEVEL * _SIZE + _LEVEL]
        if ones < self._weight << _ONE_BITS - 1:  # Too little is left to tell level from hum.
            codes, ones = self._weighted_codes, self._weight << _ONE_BITS
        return self._first_code * 16 + (_ratio(codes, ones, _ONE_BITS + 4) if ones else 0)

    def _weight_at(self, at_us: int, next_us: int) -> int:
        """The window's height, times the share of its length that the conversion stands for."""
        height = sine((at_us << 13) // (self._window_us >> 2))  # half a turn in all
        height = height * height >> _ONE_BITS
        height = height * height >> _ONE_BITS + 1
        return height * min(next_us - self._previous_us >> 1, _LONGEST_SHARE_US) // self._window_us

    def _put_terms(self, at_us: int) -> None:
        values, phase = self._values, at_us * 5369 >> 13  # of 10 Hz: 65536 in 100 ms
        values[0], values[1] = sine(5 * phase), sine(5 * phase + _QUARTER_TURN)
        values[2], values[3] = sine(6 * phase), sine(6 * phase + _QUARTER_TURN)
        values[_LEVEL] = 1 << _ONE_BITS

    def _add_to_sums(self, weight: int) -> None:
        values, factors = self._values, self._factors
        for index in range(_CODE):
            factors[index] = values[index] * weight >> _ONE_BITS
        add_products(self._sums, factors, values, _SIZE, 0)
        self._weight += weight
        self._weighted_codes += weight * values[_CODE]


def _ratio(dividend: int, divisor: int, bits: int) -> int:
    """Return dividend / divisor with `bits` binary places, for a divisor from 2**14 to 2**27."""
    return scale((-1 if dividend < 0 else 1) << bits - 6, abs(dividend), divisor >> 6)
