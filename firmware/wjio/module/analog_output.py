"""One analog output: its commanded value, its slew limit and the health of its DAC."""

from wjio.compat import const
from wjio.kernels import scale
from wjio.module.calibration import SPAN, ZERO
from wjio.module.ranges import FULL_PPM
from wjio.module.refusal import DEVICE_FAILURE, RefusedError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.interfaces import Dac, Wiring
    from wjio.module.calibration import Calibration

_LARGEST_CODE = const(4095)
_CHIP_FAULT = const(4)
_CLOSED = const(8)


class AnalogOutput:
    """Values count from 0 to `full`, in the model's own unit. Without a DAC it is closed."""

    def __init__(
        self,
        name: str,
        dac: "Dac | None",
        wiring: "Wiring",
        calibration: "Calibration",
        full: int,
        power_on: int,
    ) -> None:
        self.name = name
        self.dac = dac
        self.full = full
        self.value = power_on
        self.slew_ms = 0  # time for a full-scale step; 0 is no limit
        self.failed = False
        self.storing = False  # the DAC ignores writes while it stores its power-on code
        self._wiring = wiring
        self._calibration = calibration
        self._target_ppm = self._level_ppm = self._power_on_ppm = scale(power_on, FULL_PPM, full)
        self._never_reached = True
        self._zero_code = self._width = 0
        self.apply_calibration()

    def is_moving(self) -> bool:
        return self._level_ppm != self._target_ppm

    def flags(self) -> int:
        if not self.dac:
            return _CLOSED
        return _CHIP_FAULT if self.failed or self.storing else 0

    def require(self) -> None:
        """Refuse unless the DAC answers now."""
        self.check()
        if self.flags():
            raise RefusedError(DEVICE_FAILURE)

    def command(self, value: int, at_once: bool = False) -> None:
        """Set the value. A DAC that is away takes it up when it returns."""
        self.value = value
        self._target_ppm = scale(value, FULL_PPM, self.full)
        if at_once or not self.slew_ms:
            self._move_to(self._target_ppm)

    def slew(self, elapsed_ms: int) -> None:
        step_ppm = 3 * FULL_PPM
        if elapsed_ms < self.slew_ms:
            step_ppm = scale(elapsed_ms, FULL_PPM, self.slew_ms)
        distance_ppm = self._target_ppm - self._level_ppm
        self._move_to(self._level_ppm + max(-step_ppm, min(distance_ppm, step_ppm)))

    def check(self) -> None:
        """Read the DAC back, and restore it if it lost its value."""
        if not self.dac:
            return
        # Storing moves the output, so it is done only as the power-on value is first set.
        keep = self._never_reached and self._level_ppm == self._power_on_ppm
        try:
            self.storing = not self.dac.hold(self._code(), keep)
            self.failed = False
            self._never_reached = self._never_reached and self.storing and not keep
        except OSError:
            self.failed, self.storing = True, False

    def calibration_point(self, point: int) -> "tuple[str, int, int]":
        """Return the present output as a point for `Calibration.save`."""
        self.require()
        if self.is_moving():
            raise RefusedError(DEVICE_FAILURE)
        return self.name, point, self._calibration.error_ppm(self._wiring, point, self._code() * 16)

    def apply_calibration(self) -> None:
        if self.dac:
            self._zero_code = self._calibration.code_at(self.name, self._wiring, ZERO)
            self._width = self._calibration.code_at(self.name, self._wiring, SPAN) - self._zero_code

    def _move_to(self, level_ppm: int) -> None:
        self._level_ppm = level_ppm
        if self.dac and not self.failed:
            try:
                self.dac.write(self._code())
            except OSError:
                self.failed = True

    def _code(self) -> int:
        zero_ppm = self._calibration.zero_ppm
        above_zero = scale(self._level_ppm - zero_ppm, self._width, FULL_PPM - zero_ppm)
        return max(0, min(self._zero_code + above_zero + 8 >> 4, _LARGEST_CODE))
