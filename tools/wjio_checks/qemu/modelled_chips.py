"""Runs on the emulated chip: an I2C bus with the virtual board's models of the chips."""

import errno

from wjio_tools.virtual.circuit import Circuit

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

time: "Any" = __import__("time")


class Chips:
    def __init__(self, description: "dict[str, Any]", signals: "list[float]") -> None:
        self._devices: dict[int, Any] = {}
        self.circuit = Circuit(description, self, self)
        self.circuit.signals[:] = signals

    def add_device(self, device: "Any") -> None:
        self._devices[device.addr] = device

    def now_us(self) -> int:
        return int(time.ticks_us())

    def writeto(self, address: int, data: bytes) -> "Any":
        return self._at(address).writeto(data)

    def readfrom_into(self, address: int, data: bytearray) -> None:
        self._at(address).readfrom_into(data)

    def readfrom_mem_into(self, address: int, register: int, data: bytearray) -> None:
        self._at(address).readfrom_mem_into(register, data)

    def _at(self, address: int) -> "Any":
        if address not in self._devices:
            raise OSError(errno.ENODEV)
        return self._devices[address]
