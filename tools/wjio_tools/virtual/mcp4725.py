"""An MCP4725 at register level, after Microchip's datasheet DS22039."""

from wjio_tools.virtual.i2c import I2CDevice

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio_tools.virtual.i2c import Bus, TimeSource

_EEPROM_WRITE_US = 50_000  # the longest


class Mcp4725Model(I2CDevice):
    """Ideal until its attributes say otherwise. Like a new chip, it powers up at half scale."""

    def __init__(self, addr: int, i2c: "Bus", clock: "TimeSource") -> None:
        super().__init__(addr, i2c)
        self.gain_error = 0.0
        self.offset_lsb = 0.0
        self.eeprom_code = 2048
        self.eeprom_writes = 0
        self._eeprom_power_down = 0
        self._clock = clock
        self.power_up()

    def power_up(self) -> None:
        self.code = self.eeprom_code
        self.power_down = self._eeprom_power_down
        self._busy_until_us = 0

    def fraction_of_supply(self) -> float:
        if self.power_down or not self.present:
            return 0.0
        return max(0.0, min((self.code * (1 + self.gain_error) + self.offset_lsb) / 4096, 1.0))

    def writeto(self, buf: "bytes | bytearray", stop: bool = True) -> int:
        self.acknowledge()
        if self._is_busy() or len(buf) < 2:
            return len(buf)
        if buf[0] < 0x40:
            self.power_down, self.code = buf[0] >> 4, (buf[0] & 0x0F) << 8 | buf[1]
        elif len(buf) >= 3 and buf[0] < 0x80:
            self.power_down, self.code = buf[0] >> 1 & 3, buf[1] << 4 | buf[2] >> 4
            if buf[0] & 0x20:
                self.eeprom_code, self._eeprom_power_down = self.code, self.power_down
                self.eeprom_writes += 1
                self._busy_until_us = self._clock.now_us() + _EEPROM_WRITE_US
        return len(buf)

    def readfrom_into(self, buf: bytearray, stop: bool = True) -> None:
        self.acknowledge()
        state = (
            (0x40 if self._is_busy() else 0xC0) | self.power_down << 1,
            self.code >> 4,
            self.code << 4 & 0xF0,
            self._eeprom_power_down << 5 | self.eeprom_code >> 8,
            self.eeprom_code & 0xFF,
        )
        for index in range(len(buf)):
            buf[index] = state[index % 5]

    def _is_busy(self) -> bool:
        return self._clock.now_us() < self._busy_until_us
