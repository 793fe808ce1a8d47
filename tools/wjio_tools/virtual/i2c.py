"""An I2C bus whose transfers take time, and the base of the chips on it."""

import errno

from wjio_tools.virtual.runtime import Runtime

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from wjio_tools.virtual.clock import Clock

    class Bus(Protocol):
        def add_device(self, device: "I2CDevice") -> None: ...

    class TimeSource(Protocol):
        def now_us(self) -> int: ...


HELD_FOR_GOOD = -1
_FREERTOS_TICK_US = 10_000
_OLD_ESP32_DRIVER_WAIT_US = 1_000_000  # the least that it waits for a controller that is stuck


class I2CDevice:
    """A chip implements `writeto` and `readfrom_into`. The other four hooks are built on them."""

    def __init__(self, addr: int, i2c: "Bus") -> None:
        self.addr = addr
        self.present = True
        i2c.add_device(self)

    def power_up(self) -> None:
        raise NotImplementedError

    def writeto(self, buf: "bytes | bytearray", stop: bool = True) -> int:
        raise NotImplementedError

    def readfrom_into(self, buf: bytearray, stop: bool = True) -> None:
        raise NotImplementedError

    def readfrom(self, nbytes: int, stop: bool = True) -> bytes:
        buf = bytearray(nbytes)
        self.readfrom_into(buf, stop)
        return bytes(buf)

    def writeto_mem(self, memaddr: int, buf: "bytes | bytearray") -> None:
        self.writeto(bytes((memaddr,)) + bytes(buf))

    def readfrom_mem_into(self, memaddr: int, buf: bytearray) -> None:
        self.writeto(bytes((memaddr,)), False)
        self.readfrom_into(buf)

    def readfrom_mem(self, memaddr: int, nbytes: int) -> bytes:
        self.writeto(bytes((memaddr,)), False)
        return self.readfrom(nbytes)

    def acknowledge(self) -> None:
        if not self.present:
            raise OSError(errno.EIO, "no acknowledge")


class I2C:
    """Transfers time out as machine_i2c.c has it, for each port and version."""

    def __init__(self, clock: "Clock", runtime: "Runtime | None" = None) -> None:
        self.devices: dict[int, I2CDevice] = {}
        self.held_for_pulses = 0
        """How many clock pulses a chip needs before it lets go of SDA, or HELD_FOR_GOOD."""
        self.freq_hz = 400_000
        self.timeout_us = 50_000
        self.overhead_us = 0
        """What the driver adds to each transfer. One report gives 320 for an ESP32."""
        self.interrupt_us = 0
        """How long an interrupt holds up the next transfer."""
        self._clock = clock
        self._runtime = runtime or Runtime()

    def add_device(self, device: I2CDevice) -> None:
        if device.addr in self.devices:
            raise ValueError("two devices at address 0x%02X" % device.addr)
        self.devices[device.addr] = device

    def pulse_clock(self) -> None:
        if self.held_for_pulses > 0:
            self.held_for_pulses -= 1

    def scan(self) -> "list[int]":
        return sorted(addr for addr, device in self.devices.items() if device.present)

    def writeto(self, addr: int, buf: "bytes | bytearray", stop: bool = True) -> int:
        return self._transfer(addr, 1 + len(buf)).writeto(buf, stop)

    def readfrom_into(self, addr: int, buf: bytearray, stop: bool = True) -> None:
        self._transfer(addr, 1 + len(buf)).readfrom_into(buf, stop)

    def readfrom(self, addr: int, nbytes: int, stop: bool = True) -> bytes:
        return self._transfer(addr, 1 + nbytes).readfrom(nbytes, stop)

    def writeto_mem(self, addr: int, memaddr: int, buf: "bytes | bytearray") -> None:
        self._transfer(addr, 2 + len(buf)).writeto_mem(memaddr, buf)

    def readfrom_mem_into(self, addr: int, memaddr: int, buf: bytearray) -> None:
        self._transfer(addr, 3 + len(buf)).readfrom_mem_into(memaddr, buf)

    def readfrom_mem(self, addr: int, memaddr: int, nbytes: int) -> bytes:
        return self._transfer(addr, 3 + nbytes).readfrom_mem(memaddr, nbytes)

    def _transfer(self, addr: int, byte_count: int) -> I2CDevice:
        patience_us = self._patience_us()
        if self.held_for_pulses:
            self._clock.sleep_us(patience_us)
            raise OSError(errno.ETIMEDOUT, "SDA is held low")
        duration_us = (9 * byte_count + 2) * 1_000_000 // self.freq_hz
        interrupt_us, self.interrupt_us = self.interrupt_us, 0
        self._clock.sleep_us(duration_us + self.overhead_us + interrupt_us)
        # An RP2 feeds its controller from a loop, against the wall clock.
        if duration_us + (0 if self._runtime.is_esp32 else interrupt_us) > patience_us:
            raise OSError(errno.ETIMEDOUT, "the transfer took too long")
        if addr not in self.devices:
            raise OSError(errno.ENODEV, "no acknowledge")
        return self.devices[addr]

    def _patience_us(self) -> int:
        if not self._runtime.is_esp32:
            return self.timeout_us
        if self._runtime.version < (1, 29):
            return _OLD_ESP32_DRIVER_WAIT_US
        # It waits for whole ticks of the operating system, and the first may come at once.
        return max(0, self.timeout_us // _FREERTOS_TICK_US - 1) * _FREERTOS_TICK_US
