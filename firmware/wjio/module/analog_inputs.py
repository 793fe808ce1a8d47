"""The latest calibrated reading of each input, and whether it can be trusted."""

from array import array

from wjio.compat import const
from wjio.kernels import scale
from wjio.module.calibration import SPAN, ZERO
from wjio.module.refusal import DEVICE_FAILURE, RefusedError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from wjio.interfaces import Wiring
    from wjio.module.calibration import Calibration

_FULL_PPM = const(1_000_000)
_SATURATED_CODE = const(0x7FF0 * 16)  # an ADS1015's largest, so also reached by an ADS1115
_OVER_RANGE_PPM = const(1_001_000)  # beyond what the accuracy explains
_OPEN_LOOP_PPM = const(180_000)  # 3.6 mA, NAMUR NE 43's failure level

_OVER_RANGE = const(1)
_OPEN_LOOP = const(2)
_CHIP_FAULT = const(4)
_CLOSED = const(8)


class AnalogInputs:
    """Attributes that hold several channels are bit masks, with channel 0 in bit 0."""

    def __init__(
        self, wirings: "list[Wiring | None]", calibration: "Calibration", is_loop: bool
    ) -> None:
        self.wirings = wirings
        self.count = len(wirings)
        self.absent = sum(1 << channel for channel, wiring in enumerate(wirings) if not wiring)
        self.written = sum(
            1 << channel for channel, wiring in enumerate(wirings) if wiring and "written" in wiring
        )
        """These have no ADC. Their values come through `supply`, and never go stale."""
        self.open = 0  # enabled
        self.unmeasured = 0  # enabled, but without a reading to give
        self.awaited = 0  # unmeasured, and about to be measured: requests wait for these
        self.levels_ppm = array("i", [0] * self.count)
        # Since `clear_extremes`. Without a reading, the lowest is above the highest.
        self.lowest_ppm = array("i", [_FULL_PPM] * self.count)
        self.highest_ppm = array("i", [-_FULL_PPM] * self.count)
        self.on_reading: Callable[[int, int, int | None], None] | None = None
        """Told each fresh reading: its channel, its level, and its tick in microseconds, which a
        written input lacks. It runs inside a sampling step, so it must be quick."""
        self._unsupplied = self.written
        self._codes = [0] * self.count
        self._unclamped_ppm = [0] * self.count
        self._zero_codes = [0] * self.count
        self._widths = [1] * self.count
        self._calibration = calibration
        self._zero_ppm = calibration.zero_ppm
        self._span_ppm = _FULL_PPM - calibration.zero_ppm
        self._is_loop = is_loop
        self.apply_calibration()

    def select(self, mask: int) -> None:
        opened = mask & ~self.absent & (1 << self.count) - 1
        newly = opened & ~self.open
        sampled = newly & ~self.written
        self.unmeasured = (self.unmeasured | sampled | self._unsupplied) & opened
        self.awaited = self.awaited & opened | sampled
        self.open = opened

    def store(self, channel: int, code: int, at_us: "int | None" = None) -> None:
        """Take a reading, in sixteenths of the ADC's code. One that has a time is a fresh one."""
        self._codes[channel] = code
        level_ppm = scale(code - self._zero_codes[channel], self._span_ppm, self._widths[channel])
        level_ppm += self._zero_ppm
        self._unclamped_ppm[channel] = level_ppm
        if not -_FULL_PPM <= level_ppm <= _FULL_PPM:
            level_ppm = _FULL_PPM if level_ppm > 0 else -_FULL_PPM
        self.levels_ppm[channel] = level_ppm
        if level_ppm < self.lowest_ppm[channel]:
            self.lowest_ppm[channel] = level_ppm
        if level_ppm > self.highest_ppm[channel]:
            self.highest_ppm[channel] = level_ppm
        if self.unmeasured:
            self.unmeasured &= ~(1 << channel)
            self.awaited &= self.unmeasured
        if self.on_reading and at_us is not None:
            self.on_reading(channel, level_ppm, at_us)

    def supply(self, channel: int, level_ppm: int) -> None:
        """Give a written input its value. It keeps it, also while it is disabled."""
        if not self.written >> channel & 1:
            raise RefusedError(DEVICE_FAILURE)
        self._unclamped_ppm[channel] = level_ppm
        self.levels_ppm[channel] = level_ppm = max(-_FULL_PPM, min(level_ppm, _FULL_PPM))
        self.lowest_ppm[channel] = min(level_ppm, self.lowest_ppm[channel])
        self.highest_ppm[channel] = max(level_ppm, self.highest_ppm[channel])
        self._unsupplied &= ~(1 << channel)
        self.unmeasured &= ~(1 << channel)
        if self.on_reading and self.open >> channel & 1:
            self.on_reading(channel, level_ppm, None)

    def withdraw(self, channels: int) -> None:
        """Leave these written inputs without a value again."""
        self._unsupplied |= channels
        self.fail(channels)

    def clear_extremes(self, channels: int) -> None:
        """Begin again from the latest reading, where there is one."""
        for channel, level_ppm in enumerate(self.levels_ppm):
            if channels >> channel & 1:
                is_measured = (self.open & ~self.unmeasured) >> channel & 1
                self.lowest_ppm[channel] = level_ppm if is_measured else _FULL_PPM
                self.highest_ppm[channel] = level_ppm if is_measured else -_FULL_PPM

    def fail(self, channels: int) -> None:
        """Refuse these channels until each has a new reading."""
        self.unmeasured |= channels & self.open
        self.awaited &= ~channels

    def expire(self, channels: int) -> None:
        """Drop these readings, which are too old. Requests wait for new ones."""
        self.unmeasured |= channels & self.open
        self.awaited |= channels & self.open

    def flags(self, channel: int) -> int:
        if not self.open >> channel & 1:
            return _CLOSED
        if self.unmeasured >> channel & 1:
            return _CHIP_FAULT
        level_ppm = self._unclamped_ppm[channel]
        if abs(level_ppm) > _OVER_RANGE_PPM or abs(self._codes[channel]) >= _SATURATED_CODE:
            return _OVER_RANGE
        return _OPEN_LOOP if self._is_loop and level_ppm < _OPEN_LOOP_PPM else 0

    def calibration_point(self, channel: int, point: int) -> "tuple[str, int, int]":
        """Return the latest reading as a point for `Calibration.save`."""
        wiring = self.wirings[channel]
        code = self._codes[channel]
        if not wiring or "written" in wiring:
            raise RefusedError(DEVICE_FAILURE)
        # A saturated ADC does not say how large the signal is.
        if self.flags(channel) & (_CLOSED | _CHIP_FAULT) or code >= _SATURATED_CODE:
            raise RefusedError(DEVICE_FAILURE)
        return "ai%d" % channel, point, self._calibration.error_ppm(wiring, point, code)

    def apply_calibration(self) -> None:
        for channel, wiring in enumerate(self.wirings):
            if wiring and "written" not in wiring:
                name = "ai%d" % channel
                zero_code = self._calibration.code_at(name, wiring, ZERO)
                self._zero_codes[channel] = zero_code
                self._widths[channel] = self._calibration.code_at(name, wiring, SPAN) - zero_code
                if (self.open & ~self.unmeasured) >> channel & 1:
                    self.store(channel, self._codes[channel])
