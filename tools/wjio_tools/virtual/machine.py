"""Stands in for MicroPython's `machine`. Each board has its own, so many can share a process."""

import sys

from wjio_tools.virtual.i2c import I2C
from wjio_tools.virtual.runtime import Runtime
from wjio_tools.virtual.timer import Timers
from wjio_tools.virtual.uart import UART

try:
    from micropython import heap_lock, heap_unlock
except ImportError:
    heap_lock = heap_unlock = int

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from wjio_tools.virtual.clock import Clock

_ESP32_HARD_RESET = 2
_RP2040_LONGEST_WATCHDOG_MS = 8388


def _with_heap(call: "Callable[[], int | None]") -> "int | None":
    """The firmware reads pins with the heap locked, which C code does not mind, but ours does."""
    heap_lock()
    if not heap_unlock():
        return call()
    heap_unlock()
    try:
        return call()
    finally:
        heap_lock()


class Reset(BaseException):
    """Unwinds the firmware when the processor is reset."""


class Pin:
    IN, OUT, OPEN_DRAIN = 0, 1, 2
    PULL_UP, PULL_DOWN = 1, 2

    def __init__(self, clock: "Clock") -> None:
        self.outside: Callable[[], int | None] = lambda: None  # what else drives it, if anything
        self.on_rise: Callable[[], None] = lambda: None
        self.rose_us = self.fell_us = 0
        self._clock = clock
        self._pull: int | None
        self.release()

    def release(self) -> None:
        self.mode, self._pull, self._level = Pin.IN, None, 0

    def init(self, mode: int, pull: "int | None" = None, value: "int | None" = None) -> None:
        self.mode, self._pull = mode, pull
        if value is not None:
            self.value(value)

    def value(self, level: "int | None" = None) -> int:
        if level is None:
            return self._read()
        if level and not self._level:
            self.rose_us = self._clock.now_us()
            self.on_rise()
        elif self._level and not level:
            self.fell_us = self._clock.now_us()
        self._level = int(bool(level))
        return self._level

    def _read(self) -> int:
        if self.mode == Pin.OUT or (self.mode == Pin.OPEN_DRAIN and not self._level):
            return self._level
        outside = _with_heap(self.outside)
        return int(self._pull == Pin.PULL_UP) if outside is None else outside


class Pins:
    """`machine.Pin`: calling it sets a pin up, and a number always gives the same pin."""

    IN, OUT, OPEN_DRAIN = Pin.IN, Pin.OUT, Pin.OPEN_DRAIN
    PULL_UP, PULL_DOWN = Pin.PULL_UP, Pin.PULL_DOWN

    def __init__(self, clock: "Clock") -> None:
        self.by_number: dict[int, Pin] = {}
        self._clock = clock

    def __call__(
        self,
        number: int,
        mode: "int | None" = None,
        pull: "int | None" = None,
        value: "int | None" = None,
    ) -> Pin:
        if number not in self.by_number:
            self.by_number[number] = Pin(self._clock)
        if mode is not None:
            self.by_number[number].init(mode, pull, value)
        return self.by_number[number]


class Watchdog:
    def __init__(self, clock: "Clock") -> None:
        self.timeout_us = 0  # 0 while it is off
        self.fed_us = 0
        self._clock = clock

    def feed(self) -> None:
        self.fed_us = self._clock.now_us()

    def has_expired(self) -> bool:
        return bool(self.timeout_us) and self._clock.now_us() - self.fed_us >= self.timeout_us

    def __setitem__(self, address: int, value: int) -> None:
        """Its control register, the only memory that the firmware writes."""
        if not value & 1 << 30:
            self.timeout_us = 0


class Machine:
    """An RP2 reports every reset but power-on as the watchdog's, and has no HARD_RESET."""

    PWRON_RESET, WDT_RESET = 1, 3

    def __init__(self, clock: "Clock", runtime: "Runtime | None" = None) -> None:
        self.runtime = runtime = runtime or Runtime()
        self._clock = clock
        self.Pin = Pins(clock)
        self.Timer = Timers(clock, runtime, self.stop_time)
        self.i2c = I2C(clock, runtime)
        self.uart = UART(clock)
        self.mem32 = self.watchdog = Watchdog(clock)
        self.serial_number = b"\xe6\x61\x41\x04\x03\x2b\x57\x2a"
        self._reset_cause = self.PWRON_RESET

    def register_as_machine(self) -> None:
        sys.modules["machine"] = self  # type: ignore[assignment]

    def I2C(
        self, id: int, *, sda: Pin, scl: Pin, freq: int = 400_000, timeout: int = 50_000
    ) -> I2C:
        self.i2c.freq_hz, self.i2c.timeout_us = freq, timeout
        return self.i2c

    def UART(
        self,
        id: int,
        baudrate: int,
        parity: "int | None" = None,
        stop: int = 1,
        rxbuf: int = 256,
        **pins_and_sizes: object,
    ) -> UART:
        self.uart.open(baudrate, parity, stop, rxbuf)
        return self.uart

    def WDT(self, timeout: int) -> Watchdog:
        if timeout > _RP2040_LONGEST_WATCHDOG_MS and not self.runtime.is_esp32:
            raise ValueError("timeout exceeds 8388")
        self.watchdog.timeout_us = timeout * 1000
        self.watchdog.feed()
        return self.watchdog

    def unique_id(self) -> bytes:
        return self.serial_number

    def reset_cause(self) -> int:
        return self._reset_cause

    def reset(self) -> None:
        self.halt(_ESP32_HARD_RESET if self.runtime.is_esp32 else self.WDT_RESET)
        raise Reset

    def wait_us(self, duration_us: int, has_callbacks: bool) -> None:
        """Spend time inside a driver. The watchdog does not wait for it to return."""
        if has_callbacks:
            self.Timer.run_until(self._clock.now_us() + duration_us)
        else:
            self._clock.sleep_us(duration_us)
        if self.watchdog.has_expired():
            self.halt(self.WDT_RESET)
            raise Reset

    def stop_time(self) -> None:
        """Stop the ticks and the watchdog, as a reset of an ESP32's timer group 0 does."""
        self._clock.stopped_us = self._clock.now_us()
        self.watchdog.timeout_us = 0

    def halt(self, cause: int) -> None:
        """Put the processor's pins and peripherals as a reset leaves them."""
        self._reset_cause = cause
        self._clock.stopped_us = None
        self.watchdog.timeout_us = 0
        self.Timer.deinit()
        self.uart.close()
        for pin in self.Pin.by_number.values():
            pin.release()
