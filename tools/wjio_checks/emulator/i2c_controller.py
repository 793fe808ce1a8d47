"""I2C0 as a polled master on which each bit takes its time. Names are the RP2040 datasheet's."""

from collections import deque
from collections.abc import Iterator

from rp2040py.memory_map import RAM_START_ADDRESS
from rp2040py.peripherals.peripheral import BasePeripheral
from rp2040py.peripherals.reset import RESET_I2C0

from .i2c_bus import I2cBus
from .mcu import SYSTEM_CLOCK_HZ, Mcu

_I2C0_ADDRESS = 0x4004_4000
_TAR, _DATA_CMD, _FS_SCL_HCNT, _FS_SCL_LCNT, _RAW_INTR_STAT = 0x04, 0x10, 0x1C, 0x20, 0x34
_CLR_INTR, _CLR_TX_ABRT, _CLR_STOP_DET = 0x40, 0x54, 0x60
_STATUS, _TXFLR, _RXFLR, _TX_ABRT_SOURCE = 0x70, 0x74, 0x78, 0x80
_RESET_VALUES = {_TAR: 0x55, _FS_SCL_HCNT: 6, _FS_SCL_LCNT: 13}

_CMD_READ, _CMD_STOP, _CMD_RESTART = 0x100, 0x200, 0x400
_RX_FULL, _TX_EMPTY, _TX_ABRT, _STOP_DET = 0x004, 0x010, 0x040, 0x200
_ACTIVITY, _TFNF, _TFE, _RFNE = 0x21, 0x02, 0x04, 0x08
_ABRT_7B_ADDR_NOACK = 0x01
_CLEARED_BY_READING = {
    _CLR_INTR: _TX_ABRT | _STOP_DET,
    _CLR_TX_ABRT: _TX_ABRT,
    _CLR_STOP_DET: _STOP_DET,
}

_FIFO_ENTRIES = 16
_START_BITS, _BYTE_BITS, _STOP_BITS = 1, 9, 1
_SPIN_NS = 1000  # Only a wait loop in the SDK asks for the status twice within this time.


class I2cController(BasePeripheral):
    def __init__(self, mcu: Mcu, bus: I2cBus) -> None:
        super().__init__(mcu.rp2040, "I2C0")
        self._bus = bus
        self._clock = mcu.rp2040.clock
        self._commands: deque[tuple[int, int]] = deque()  # Address and DATA_CMD word.
        self._rx_fifo: deque[int] = deque()
        self._bits_done = self._clock.create_alarm(self._advance)
        self._polled_ns = 0.0
        self.reset()
        mcu.install(_I2C0_ADDRESS, self, RESET_I2C0)

    def reset(self) -> None:
        self._registers = dict(_RESET_VALUES)
        self._events = 0
        self._commands.clear()
        self._rx_fifo.clear()
        self._bits_done.cancel()
        self._clocking = False
        self._steps = self._run_commands()
        self._bus.abandon()

    def read_uint32(self, offset: int) -> int:
        if offset == _RAW_INTR_STAT:
            self._skip_spinning()
            return (
                self._events
                | (0 if self._commands else _TX_EMPTY)
                | (_RX_FULL if self._rx_fifo else 0)
            )
        if offset == _TX_ABRT_SOURCE:
            return _ABRT_7B_ADDR_NOACK if self._events & _TX_ABRT else 0
        if offset == _RXFLR:
            return len(self._rx_fifo)
        if offset == _TXFLR:
            return len(self._commands)
        if offset == _DATA_CMD:
            return self._rx_fifo.popleft() if self._rx_fifo else 0
        if offset == _STATUS:
            return (
                (_ACTIVITY if self._clocking else 0)
                | (_TFNF if len(self._commands) < _FIFO_ENTRIES else 0)
                | (0 if self._commands else _TFE)
                | (_RFNE if self._rx_fifo else 0)
            )
        self._events &= ~_CLEARED_BY_READING.get(offset, 0)
        return self._registers.get(offset, 0)

    def write_uint32(self, offset: int, value: int) -> None:
        if offset != _DATA_CMD:
            self._registers[offset] = value
        elif len(self._commands) < _FIFO_ENTRIES and not self._events & _TX_ABRT:
            self._commands.append((self._registers[_TAR] & 0x7F, value))
            if not self._clocking:
                self._advance()

    def _skip_spinning(self) -> None:
        """Jump to the next event while the SDK only waits. Interrupts still come on time.

        Code in RAM, such as viper's, may do useful work between two looks, so it is left alone.
        """
        clock = self._clock
        repeated = clock.nanos - self._polled_ns < _SPIN_NS
        if repeated and self._clocking and self._commands and self._in_runtime():
            clock.tick(clock.nanos_to_next_alarm)
            self._polled_ns = 0.0
        else:
            self._polled_ns = clock.nanos

    def _in_runtime(self) -> bool:
        return self.rp2040.core.pc < RAM_START_ADDRESS

    def _advance(self) -> None:
        bits = next(self._steps)
        self._clocking = bits > 0
        if bits:
            bit_cycles = self._registers[_FS_SCL_HCNT] + self._registers[_FS_SCL_LCNT]
            duration_us = bits * bit_cycles * 1e6 / SYSTEM_CLOCK_HZ
            self._bus.busy_us += duration_us
            self._bits_done.schedule(duration_us * 1000)

    def _run_commands(self) -> Iterator[int]:
        """Yield the bit times to wait before each next step, or 0 to wait for a command."""
        open_transfer: tuple[int, bool] | None = None
        while True:
            while not self._commands:
                yield 0
            address, command = self._commands[0]  # It leaves the queue once it is on the wire.
            reading, stop = bool(command & _CMD_READ), bool(command & _CMD_STOP)
            acknowledged = True
            if command & _CMD_RESTART or open_transfer != (address, reading):
                open_transfer = (address, reading)
                yield _START_BITS + _BYTE_BITS
                acknowledged = self._bus.begin(address, reading)
            if acknowledged:
                yield _BYTE_BITS
                if reading:
                    self._rx_fifo.append(self._bus.read())
                else:
                    self._bus.write(command & 0xFF)
                self._commands.popleft()
                acknowledged = not stop or self._bus.end(stop=True)
            if not acknowledged:
                # Always reported as the address's NACK, the only one that MicroPython raises for.
                self._commands.clear()
                self._events |= _TX_ABRT
            if stop or not acknowledged:
                open_transfer = None
                yield _STOP_BITS
                self._events |= _STOP_DET
