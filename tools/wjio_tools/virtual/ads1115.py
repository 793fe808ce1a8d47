"""An ADS1115 at register level, after TI's datasheet SBAS444."""

from wjio_tools.virtual.i2c import I2CDevice

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from wjio_tools.virtual.i2c import Bus, TimeSource

_RANGES_V = (6.144, 4.096, 2.048, 1.024, 0.512, 0.256, 0.256, 0.256)
_RATES_SPS = (8, 16, 32, 64, 128, 250, 475, 860)
_ADS1015_RATES_SPS = (128, 250, 490, 920, 1600, 2400, 3300, 3300)
_PAIRS = ((0, 1), (0, 3), (1, 3), (2, 3))
_WAKE_UP_US = 25
_START = 0x8000
_SINGLE_SHOT = 0x0100


class Ads1115Model(I2CDevice):
    """Ideal until its attributes say otherwise. `volts(input, time_us)` gives the pins' signals."""

    def __init__(
        self, addr: int, i2c: "Bus", clock: "TimeSource", volts: "Callable[[int, int], float]"
    ) -> None:
        super().__init__(addr, i2c)
        self.clock_error = 0.0  # -0.1 is 10% slow
        self.gain_error = 0.0
        self.offset_lsb = 0.0
        self.noise_vpp = 0.0
        self.is_ads1015 = False
        self.conversions = 0
        self._clock = clock
        self._volts = volts
        self._seed = addr
        self.power_up()

    def power_up(self) -> None:
        self._registers = [0, 0x0583, 0x8000, 0x7FFF]
        self._pointer = 0
        self._running_config = 0
        self._started_us = 0
        self._done_us: int | None = None

    def writeto(self, buf: "bytes | bytearray", stop: bool = True) -> int:
        self.acknowledge()
        self._catch_up()
        if buf:
            self._pointer = buf[0] & 3
        if len(buf) >= 3 and self._pointer:
            word = buf[1] << 8 | buf[2]
            if self._pointer != 1:
                self._registers[self._pointer] = word
            else:
                self._registers[1] = word & ~_START
                # A running conversion ends with the settings that it began with.
                if self._done_us is None and (word & _START or not word & _SINGLE_SHOT):
                    self._begin(self._clock.now_us() + _WAKE_UP_US)
        return len(buf)

    def readfrom_into(self, buf: bytearray, stop: bool = True) -> None:
        self.acknowledge()
        self._catch_up()
        word = self._registers[self._pointer]
        if self._pointer == 1 and self._done_us is None:
            word |= _START
        for index in range(len(buf)):
            buf[index] = word & 0xFF if index & 1 else word >> 8

    def _begin(self, at_us: int) -> None:
        self._running_config = self._registers[1]
        rates = _ADS1015_RATES_SPS if self.is_ads1015 else _RATES_SPS
        rate_sps = rates[self._running_config >> 5 & 7] * (1 + self.clock_error)
        self._started_us = at_us
        self._done_us = at_us + round(1_000_000 / rate_sps)

    def _catch_up(self) -> None:
        while self._done_us is not None and self._done_us <= self._clock.now_us():
            done_us, self._done_us = self._done_us, None
            self._registers[0] = self._convert((self._started_us + done_us) // 2) & 0xFFFF
            self.conversions += 1
            if not self._registers[1] & _SINGLE_SHOT:
                self._begin(done_us)

    def _convert(self, at_us: int) -> int:
        mux = self._running_config >> 12 & 7
        if mux >= 4:
            volts = self._volts(mux - 4, at_us)
        else:
            volts = self._volts(_PAIRS[mux][0], at_us) - self._volts(_PAIRS[mux][1], at_us)
        if self.noise_vpp:
            self._seed = (self._seed * 1103515245 + 12345) & 0x7FFFFFFF
            volts += self.noise_vpp * (self._seed / 0x7FFFFFFF - 0.5)
        exact = volts * (1 + self.gain_error) * 32768 / _RANGES_V[self._running_config >> 9 & 7]
        code = max(-32768, min(round(exact + self.offset_lsb), 32767))
        return code & ~15 if self.is_ads1015 else code
