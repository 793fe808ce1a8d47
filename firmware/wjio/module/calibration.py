"""Two-point calibration, for inputs and outputs alike."""

from wjio.compat import const
from wjio.kernels import scale
from wjio.module.ranges import FULL_PPM
from wjio.module.refusal import DEVICE_FAILURE, RefusedError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.interfaces import Store, Wiring

ZERO = const(0)
SPAN = const(1)
_LARGEST_ERROR_PPM = const(100_000)


class Calibration:
    """For each channel, how far its zero and span points lie from the front end's nominal ones.

    Channels are named like the terminals: "ai0", "ao1". The zero point is at `zero_ppm`.
    """

    def __init__(self, store: "Store", zero_ppm: int) -> None:
        self.store = store
        self.zero_ppm = zero_ppm
        self._errors_ppm: dict[str, list[int]] = {}
        # A pair that we cannot have written would crash every start, or give wrong values.
        for channel, pair in (store.load() or {}).items():
            if type(pair) is list and [
                type(ppm) is int and abs(ppm) <= _LARGEST_ERROR_PPM for ppm in pair
            ] == [True, True]:
                self._errors_ppm[channel] = pair
            else:
                store.fell_back = True

    def code_at(self, channel: str, wiring: "Wiring", point: int) -> int:
        """Return the converter's code, in sixteenths, at the ZERO or SPAN point."""
        level_ppm = self._nominal_ppm(point) + self._errors_ppm.get(channel, (0, 0))[point]
        width = wiring["full_code"] - wiring["zero_code"]
        return wiring["zero_code"] + scale(level_ppm, width, FULL_PPM)

    def error_ppm(self, wiring: "Wiring", point: int, code: int) -> int:
        """Return how far `code` lies from the nominal point. Too far is a wrong signal."""
        width = wiring["full_code"] - wiring["zero_code"]
        error_ppm = scale(code - wiring["zero_code"], FULL_PPM, width) - self._nominal_ppm(point)
        if abs(error_ppm) > _LARGEST_ERROR_PPM:
            raise RefusedError(DEVICE_FAILURE)
        return error_ppm

    def save(self, points: "list[tuple[str, int, int]]") -> None:
        """Store (channel, point, error in ppm) for all of `points`, or for none."""
        errors_ppm = {channel: list(pair) for channel, pair in self._errors_ppm.items()}
        for channel, point, error_ppm in points:
            errors_ppm.setdefault(channel, [0, 0])[point] = error_ppm
        if errors_ppm != self._errors_ppm:
            try:
                self.store.save(errors_ppm)
            except OSError:
                raise RefusedError(DEVICE_FAILURE)
            self._errors_ppm = errors_ppm

    def _nominal_ppm(self, point: int) -> int:
        return FULL_PPM if point == SPAN else self.zero_ppm
