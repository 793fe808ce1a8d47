"""UART1, a PL011 on which each character takes its time. Names are the RP2040 datasheet's."""

from collections import deque
from typing import NamedTuple

from rp2040py.irq import IRQ
from rp2040py.peripherals.peripheral import BasePeripheral
from rp2040py.peripherals.reset import RESET_UART1

from .mcu import SYSTEM_CLOCK_HZ, Mcu

_UART1_ADDRESS = 0x4003_8000
_DR, _FR, _IBRD, _FBRD, _LCR_H, _CR = 0x00, 0x18, 0x24, 0x28, 0x2C, 0x30
_IFLS, _IMSC, _RIS, _MIS, _ICR = 0x34, 0x38, 0x3C, 0x40, 0x44
_RESET_VALUES = {_IBRD: 0, _FBRD: 0, _LCR_H: 0, _CR: 0x300, _IFLS: 0x12, _IMSC: 0}

_FR_BUSY, _FR_RXFE, _FR_TXFF, _FR_RXFF, _FR_TXFE = 0x08, 0x10, 0x20, 0x40, 0x80
_LCR_PEN, _LCR_STP2 = 0x02, 0x08
_CR_UARTEN = 0x01
_RX_INTERRUPT, _TX_INTERRUPT, _TIMEOUT_INTERRUPT = 0x10, 0x20, 0x40

_FIFO_BYTES = 32
_THRESHOLD_BYTES = (4, 8, 16, 24, 28)
_TIMEOUT_BITS = 32

# MicroPython clocks the UARTs from the USB PLL, while rp2040py assumes the system clock.
_CLK_PERI_CTRL = 0x48
_PERIPHERAL_CLOCK_HZ = (SYSTEM_CLOCK_HZ, SYSTEM_CLOCK_HZ, 48_000_000, 6_500_000, 12_000_000)


class SentByte(NamedTuple):
    value: int
    start_us: float  # The start bit begins.
    stop_us: float  # The last stop bit ends.
    baud: float


class Uart(BasePeripheral):
    def __init__(self, mcu: Mcu) -> None:
        super().__init__(mcu.rp2040, "UART1")
        self.sent: list[SentByte] = []
        self.overruns = 0
        self._mcu = mcu
        self._rx_fifo: deque[int] = deque()
        self._tx_fifo: deque[int] = deque()
        self._shifting: SentByte | None = None
        self._shifted = mcu.rp2040.clock.create_alarm(self._finish_byte)
        self._rx_timeout = mcu.rp2040.clock.create_alarm(self._time_out)
        self.reset()
        mcu.install(_UART1_ADDRESS, self, RESET_UART1)

    @property
    def baud(self) -> float:
        """The rate that the divisors really give; 0 while the port is off."""
        divisor = self._registers[_IBRD] + self._registers[_FBRD] / 64
        if not (divisor and self._registers[_CR] & _CR_UARTEN):
            return 0
        source = self.rp2040.clocks.read_uint32(_CLK_PERI_CTRL) >> 5 & 7
        return _PERIPHERAL_CLOCK_HZ[source] / (16 * divisor)

    @property
    def busy(self) -> bool:
        return self._shifting is not None

    def receive(self, value: int) -> None:
        """Take a byte whose stop bit is sampled now. The port must be on."""
        if len(self._rx_fifo) == _FIFO_BYTES:
            self.overruns += 1
            return
        self._rx_fifo.append(value)
        self._rx_timeout.schedule(_TIMEOUT_BITS * 1e9 / self.baud)
        if len(self._rx_fifo) >= self._rx_threshold():
            self._set_interrupts(self._interrupts | _RX_INTERRUPT)

    def reset(self) -> None:
        """What was on its way out is lost, as when a real port is set up again too early."""
        self._registers = dict(_RESET_VALUES)
        self._rx_fifo.clear()
        self._tx_fifo.clear()
        self._shifting = None
        self._shifted.cancel()
        self._rx_timeout.cancel()
        self._set_interrupts(0)

    def read_uint32(self, offset: int) -> int:
        if offset == _FR:
            rx_bytes, tx_bytes = len(self._rx_fifo), len(self._tx_fifo)
            return (
                (_FR_RXFE if not rx_bytes else _FR_RXFF if rx_bytes == _FIFO_BYTES else 0)
                | (_FR_TXFE if not tx_bytes else _FR_TXFF if tx_bytes == _FIFO_BYTES else 0)
                | (_FR_BUSY if self._shifting else 0)
            )
        if offset == _DR:
            return self._take_received()
        if offset == _MIS:
            return self._interrupts & self._registers[_IMSC]
        if offset == _RIS:
            return self._interrupts
        return self._registers.get(offset, 0)

    def write_uint32(self, offset: int, value: int) -> None:
        if offset == _DR:
            self._queue(value & 0xFF)
        elif offset == _ICR:
            self._set_interrupts(self._interrupts & ~self.raw_write_value)
        else:
            self._registers[offset] = value
            self._set_interrupts(self._interrupts)  # The mask may have changed.

    def _take_received(self) -> int:
        value = self._rx_fifo.popleft() if self._rx_fifo else 0
        if not self._rx_fifo:
            self._rx_timeout.cancel()
            self._set_interrupts(self._interrupts & ~(_RX_INTERRUPT | _TIMEOUT_INTERRUPT))
        elif len(self._rx_fifo) < self._rx_threshold():
            self._set_interrupts(self._interrupts & ~_RX_INTERRUPT)
        return value

    def _time_out(self) -> None:
        self._set_interrupts(self._interrupts | _TIMEOUT_INTERRUPT)

    def _queue(self, value: int) -> None:
        if len(self._tx_fifo) == _FIFO_BYTES:
            return
        self._tx_fifo.append(value)
        if len(self._tx_fifo) > self._tx_threshold():
            self._set_interrupts(self._interrupts & ~_TX_INTERRUPT)
        if not self._shifting:
            self._start_byte()

    def _start_byte(self) -> None:
        baud = self.baud
        if not (baud and self._tx_fifo):
            return
        duration_us = self._character_bits() * 1e6 / baud
        now_us = self._mcu.clock.exact_us()
        self._shifting = SentByte(self._tx_fifo.popleft(), now_us, now_us + duration_us, baud)
        self._shifted.schedule(duration_us * 1000)
        # Raised by falling through the threshold, not by lying below it: MicroPython never
        # masks this interrupt, and would hang in its handler.
        if len(self._tx_fifo) == self._tx_threshold():
            self._set_interrupts(self._interrupts | _TX_INTERRUPT)

    def _finish_byte(self) -> None:
        assert self._shifting
        self.sent.append(self._shifting)
        self._shifting = None
        self._start_byte()
        self._mcu.pause()

    def _character_bits(self) -> int:
        line = self._registers[_LCR_H]
        data_bits = 5 + (line >> 5 & 3)
        return 1 + data_bits + (1 if line & _LCR_PEN else 0) + (2 if line & _LCR_STP2 else 1)

    def _rx_threshold(self) -> int:
        return _THRESHOLD_BYTES[self._registers[_IFLS] >> 3 & 7]

    def _tx_threshold(self) -> int:
        return _THRESHOLD_BYTES[self._registers[_IFLS] & 7]

    def _set_interrupts(self, raised: int) -> None:
        self._interrupts = raised
        self.rp2040.set_interrupt(IRQ.UART1, bool(raised & self._registers[_IMSC]))
