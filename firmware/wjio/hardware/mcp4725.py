"""MCP4725 driver. No method waits or allocates."""

from wjio.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

_READY = const(0x80)
_POWER_DOWN = const(0x06)
_WRITE_WITH_EEPROM = const(0x60)


class Mcp4725:
    """Codes are 0 to 4095. A chip that fails raises OSError."""

    def __init__(self, i2c: "I2C", address: int) -> None:
        self._i2c = i2c
        self._address = address
        self._fast_write = bytearray(2)
        self._eeprom_write = bytearray((_WRITE_WITH_EEPROM, 0, 0))
        self._state = bytearray(5)

    def write(self, code: int) -> None:
        self._fast_write[0] = code >> 8 & 0x0F  # the bits above would power the output down
        self._fast_write[1] = code & 0xFF
        self._i2c.writeto(self._address, self._fast_write)

    def hold(self, code: int, keep_for_power_on: bool) -> bool:
        """Make sure that the chip puts out `code`, and if asked, that it will after power-up.

        Return False while its EEPROM is being written: for up to 50 ms it ignores writes.
        """
        state = self._state
        self._i2c.readfrom_into(self._address, state)
        if not state[0] & _READY:
            return False
        if keep_for_power_on and (state[3] & 0x6F) << 8 | state[4] != code:
            self._eeprom_write[1] = code >> 4
            self._eeprom_write[2] = code << 4 & 0xF0
            self._i2c.writeto(self._address, self._eeprom_write)
            return False
        if state[0] & _POWER_DOWN or state[1] << 4 | state[2] >> 4 != code:
            self.write(code)
        return True
