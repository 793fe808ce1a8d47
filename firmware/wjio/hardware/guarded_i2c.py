"""Transfers on a bus whose driver cannot be trusted with a short timeout."""

import errno

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from machine import I2C, Pin


class GuardedI2c:
    """Starts a transfer only on an idle bus, and repeats one that timed out.

    On a held bus, an ESP32 up to 1.28 would wait for a second, whatever the timeout. On an RP2,
    the network's interrupts can use up the timeout of a sound transfer.
    """

    def __init__(self, i2c: "I2C", sda: "Pin", scl: "Pin", clear: "Callable[[], object]") -> None:
        self._i2c = i2c
        self._sda, self._scl = sda.value, scl.value
        self._clear = clear

    def writeto(self, address: int, data: bytearray) -> None:
        try:
            self._idle_bus().writeto(address, data)
        except OSError as error:
            self._bus_after(error).writeto(address, data)

    def readfrom_into(self, address: int, data: bytearray) -> None:
        try:
            self._idle_bus().readfrom_into(address, data)
        except OSError as error:
            self._bus_after(error).readfrom_into(address, data)

    def readfrom_mem_into(self, address: int, register: int, data: bytearray) -> None:
        """The ADC's driver calls it straight after another transfer, so the bus is idle."""
        try:
            self._i2c.readfrom_mem_into(address, register, data)
        except OSError as error:
            self._bus_after(error).readfrom_mem_into(address, register, data)

    def _idle_bus(self) -> "I2C":
        if not (self._sda() and self._scl()):
            raise OSError("the I2C bus is held")
        return self._i2c

    def _bus_after(self, error: OSError) -> "I2C":
        if error.errno != errno.ETIMEDOUT:
            raise error
        self._clear()  # The transfer was left half done.
        return self._idle_bus()
