"""ADS1115 driver: single conversions at the fastest rate. No method waits or allocates."""

from wjio.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

_RESULT_REGISTER = const(0)
_CONFIG_REGISTER = const(1)
_START = const(0x80)  # reads back as 1 when no conversion is running
_SINGLE_SHOT = const(0x01)
_FASTEST_NO_ALERT = const(0xE3)


class Ads1115:
    """Call `start`, then `is_done` until it is, then `read`. A chip that fails raises OSError."""

    def __init__(self, i2c: "I2C", address: int) -> None:
        self._i2c = i2c
        self._address = address
        self._command = bytearray((_CONFIG_REGISTER, _SINGLE_SHOT, _FASTEST_NO_ALERT))
        self._word = bytearray(2)

    @staticmethod
    def selector(mux: int, pga: int) -> int:
        """Return what `start` needs to convert that input on that range."""
        return _START | mux << 4 | pga << 1 | _SINGLE_SHOT

    def stop(self) -> None:
        """Leave continuous mode, if some other program set it. `is_done` tells when it rests."""
        self.start(_SINGLE_SHOT)

    def start(self, selector: int) -> None:
        """Start a conversion. The chip ignores this while one is running."""
        self._command[1] = selector
        self._i2c.writeto(self._address, self._command)

    def is_done(self) -> bool:
        word = self._word
        self._i2c.readfrom_into(self._address, word)  # `start` left the pointer on the config
        # A chip that was reset meanwhile looks done, but its result is not a reading.
        if word[0] | _START != self._command[1] | _START or word[1] != _FASTEST_NO_ALERT:
            raise OSError("ADS1115 lost its configuration")
        return word[0] >= _START

    def read(self) -> int:
        """Return the signed result: even a grounded input can read below zero."""
        word = self._word
        self._i2c.readfrom_mem_into(self._address, _RESULT_REGISTER, word)
        return ((word[0] << 8 | word[1]) ^ 0x8000) - 0x8000
