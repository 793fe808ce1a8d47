"""ADS1115 driver: single conversions at the fastest rate. No method waits or allocates."""

from wjio.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

POLL_US = const(50)
"""The time to leave between two calls of `collect`."""
SHORTEST_CONVERSION_US = const(1000)
"""No real ADS1115 is done sooner."""

_RESULT_REGISTER = const(0)
_CONFIG_REGISTER = const(1)
_START = const(0x80)  # reads back as 1 when no conversion is running
_SINGLE_SHOT = const(0x01)
_FASTEST_NO_ALERT = const(0xE3)
_LONGEST_CONVERSION_US = const(6000)


def selector(mux: int, pga: int) -> int:
    """Return what `Ads1115.start` needs to convert that input on that range."""
    return _START | mux << 4 | pga << 1 | _SINGLE_SHOT


class Ads1115:
    """Call `start`, then `collect` until it gives a code. A chip that fails raises OSError."""

    def __init__(self, i2c: "I2C", address: int) -> None:
        self.conversion_us = SHORTEST_CONVERSION_US
        """When to `collect` first. Each chip has its own clock, so this is learned."""
        self._i2c = i2c
        self._address = address
        self._command = bytearray((_CONFIG_REGISTER, _SINGLE_SHOT, _FASTEST_NO_ALERT))
        self._word = bytearray(2)

    def stop(self) -> None:
        """Leave continuous mode, if some other program set it. `collect` tells when it rests."""
        self.conversion_us = SHORTEST_CONVERSION_US
        self.start(_SINGLE_SHOT)

    def start(self, selected: int) -> None:
        """Start a conversion. The chip ignores this while one is running."""
        command = self._command
        command[1] = selected
        self._i2c.writeto(self._address, command)

    def collect(self) -> "int | None":
        """Return the result, or None while it is to come. A grounded input can read below 0."""
        i2c, word = self._i2c, self._word
        i2c.readfrom_into(self._address, word)  # `start` left the pointer on the config
        # A chip that was reset meanwhile looks done, but its result is not a reading.
        if (word[0] ^ self._command[1]) & ~_START or word[1] != _FASTEST_NO_ALERT:
            raise OSError("ADS1115 lost its configuration")
        if word[0] < _START:
            self.conversion_us += POLL_US
            if self.conversion_us > _LONGEST_CONVERSION_US:
                raise OSError("ADS1115 does not finish")
            return None
        i2c.readfrom_mem_into(self._address, _RESULT_REGISTER, word)
        if self.conversion_us > SHORTEST_CONVERSION_US:
            self.conversion_us -= 1
        return ((word[0] ^ 0x80) << 8 | word[1]) - 0x8000
