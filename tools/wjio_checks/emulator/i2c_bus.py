"""The chips on the I2C bus. They take whole transfers, while the wires carry single bytes."""

from typing import Protocol

from rp2040py.gpio_pin import GPIOPinState

from .mcu import Mcu

_PREFETCH_BYTES = 5  # The longest read that any of the chips defines.
_IDLE_BYTE = 0xFF


class I2cDevice(Protocol):
    """A chip model. It raises OSError for a NACK, and reading it has no side effects."""

    @property
    def addr(self) -> int: ...

    def writeto(self, buf: bytes, stop: bool = True, /) -> object: ...

    def readfrom_into(self, buf: bytearray, stop: bool = True, /) -> object: ...


class I2cBus:
    def __init__(self) -> None:
        self.devices: dict[int, I2cDevice] = {}
        self.busy_us = 0.0  # All the time that the controller has spent clocking.
        self._writing_to: I2cDevice | None = None
        self._data = bytearray()

    def add_device(self, device: I2cDevice) -> None:
        self.devices[device.addr] = device

    def remove_device(self, address: int) -> None:
        del self.devices[address]

    def begin(self, address: int, reading: bool) -> bool:
        """A start or a repeated start, then the address. Return whether it was acknowledged."""
        if not self.end(stop=False) or address not in self.devices:
            return False
        device = self.devices[address]
        if not reading:
            self._writing_to = device
            return True
        self._data = bytearray(_PREFETCH_BYTES)
        try:
            device.readfrom_into(self._data, True)
        except OSError:
            return False
        return True

    def write(self, value: int) -> None:
        self._data.append(value)

    def read(self) -> int:
        return self._data.pop(0) if self._data else _IDLE_BYTE

    def end(self, stop: bool) -> bool:
        """Hand a finished write to its chip. Return whether the chip took it."""
        device, data = self._writing_to, bytes(self._data)
        self.abandon()
        if device is not None:
            try:
                device.writeto(data, stop)
            except OSError:
                return False
        return True

    def abandon(self) -> None:
        self._writing_to = None
        self._data = bytearray()


class ProbeResponder:
    """Acknowledges addresses on the bare pins: MicroPython bit-bangs `scan` and empty writes."""

    def __init__(self, mcu: Mcu, bus: I2cBus, sda_pin: int, scl_pin: int) -> None:
        self._bus = bus
        self._sda, self._scl = mcu.rp2040.gpio[sda_pin], mcu.rp2040.gpio[scl_pin]
        self._bit_count = self._bits = 0
        for pin in (self._sda, self._scl):
            pin.set_input_value(True)  # The bus's pull-ups.
        self._sda.add_listener(self._sda_changed)
        self._scl.add_listener(self._scl_changed)

    def _sda_changed(self, state: GPIOPinState, _before: GPIOPinState) -> None:
        if state == GPIOPinState.LOW and self._scl.value != GPIOPinState.LOW:  # A start.
            self._bit_count = self._bits = 0

    def _scl_changed(self, state: GPIOPinState, before: GPIOPinState) -> None:
        if state == GPIOPinState.LOW:
            acknowledge = self._bit_count == 8 and self._bits >> 1 in self._bus.devices
            self._sda.set_input_value(not acknowledge)
        elif before == GPIOPinState.LOW:
            self._bits = (self._bits << 1 | (self._sda.value != GPIOPinState.LOW)) & 0xFF
            self._bit_count += 1
