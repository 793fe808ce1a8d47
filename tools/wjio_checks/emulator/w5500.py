"""The W5500 as MicroPython's lwIP driver uses it: socket 0 passes whole Ethernet frames."""

from collections.abc import Callable

from rp2040py.gpio_pin import GPIOPinState

from .mcu import Mcu

_CS_PIN, _RESET_PIN, _INTERRUPT_PIN = 17, 20, 21
_COMMON, _SOCKET, _SEND_BUFFER, _RECEIVE_BUFFER = range(4)  # the blocks that a transfer selects
_BUFFER_BYTES = 16384
_HEADER_BYTES = 3
_WRITE_BIT = 0x04

# Common registers
_MR, _SHAR, _SIMR, _PHYCFGR, _VERSIONR = 0x00, 0x09, 0x18, 0x2E, 0x39
_MR_RST = 0x80
_PHY_UP, _PHY_DOWN = 0xBF, 0xB8

# A socket's registers
_SN_MR, _SN_CR, _SN_IR, _SN_SR, _SN_TXBUF_SIZE, _SN_IMR = 0x00, 0x01, 0x02, 0x03, 0x1F, 0x2C
_SN_TX_FSR, _SN_TX_RD, _SN_TX_WR, _SN_RX_RSR, _SN_RX_RD, _SN_RX_WR = range(0x20, 0x2C, 2)
_MAC_FILTER = 0x80
_OPEN, _CLOSE, _SEND, _RECV = 0x01, 0x10, 0x20, 0x40
_RECEIVED, _SEND_OK = 0x04, 0x10
_CLOSED, _MACRAW = 0x00, 0x42


class W5500:
    """It sits on SPI0. `transmit` gets each frame that it sends while `has_link`."""

    def __init__(self, mcu: Mcu, transmit: Callable[[bytes], None]) -> None:
        self.has_link = True
        self._transmit = transmit
        self._pins = mcu.rp2040.gpio
        self._spi = mcu.rp2040.spi[0]
        self._spi.on_transmit = self._start_byte
        self._byte_done = mcu.rp2040.clock.create_alarm(self._end_byte)
        self._answer = 0
        self._header = bytearray()
        self._address = 0
        self._is_interrupting = True
        self._pins[_CS_PIN].add_listener(self._on_chip_select)
        self._pins[_RESET_PIN].add_listener(lambda *_: self._reset())
        mcu.reset_listeners += [self._byte_done.cancel, self._reset]
        self._reset()

    def receive(self, frame: bytes) -> None:
        """A frame that does not fit in the buffer is lost."""
        socket, own_mac = self._blocks[_SOCKET], self._blocks[_COMMON][_SHAR : _SHAR + 6]
        is_for_us = frame[0] & 1 or frame[:6] == own_mac or not socket[_SN_MR] & _MAC_FILTER
        packet = (len(frame) + 2).to_bytes(2, "big") + frame
        fits = self._word(_SN_RX_RSR) + len(packet) <= _BUFFER_BYTES
        if self.has_link and socket[_SN_SR] == _MACRAW and is_for_us and fits:
            start = self._word(_SN_RX_WR)
            for address, byte in enumerate(packet, start):
                self._blocks[_RECEIVE_BUFFER][address % _BUFFER_BYTES] = byte
            self._set_word(_SN_RX_WR, start + len(packet))
            self._set_word(_SN_RX_RSR, self._word(_SN_RX_RSR) + len(packet))
            socket[_SN_IR] |= _RECEIVED
            self._update_interrupt()

    def _reset(self) -> None:
        self._blocks = [bytearray(_BUFFER_BYTES) for _ in range(4)]
        self._blocks[_COMMON][_VERSIONR] = 4
        self._blocks[_SOCKET][_SN_TXBUF_SIZE] = 2
        self._blocks[_SOCKET][_SN_IMR] = 0xFF
        self._set_word(_SN_TX_FSR, _BUFFER_BYTES)
        self._update_interrupt()

    def _on_chip_select(self, state: GPIOPinState, _before: GPIOPinState) -> None:
        self._header.clear()
        # The driver's interrupt handler reads this output, and rp2040py would not read it back.
        self._pins[_CS_PIN].set_input_value(state == GPIOPinState.HIGH)

    def _start_byte(self, byte: int) -> None:
        self._answer = self._exchange(byte)
        self._byte_done.schedule(8e9 / self._spi.clock_frequency)

    def _end_byte(self) -> None:
        self._spi.complete_transmit(self._answer)

    def _exchange(self, byte: int) -> int:
        header = self._header
        if len(header) < _HEADER_BYTES:
            header.append(byte)
            self._address = int.from_bytes(header[:2], "big")
            return 0
        block, address = header[2] >> 3, self._address % _BUFFER_BYTES
        self._address += 1
        if block > _RECEIVE_BUFFER:  # one of the other seven sockets
            return 0
        if header[2] & _WRITE_BIT:
            self._write(block, address, byte)
            return 0
        if (block, address) == (_COMMON, _PHYCFGR):
            return _PHY_UP if self.has_link else _PHY_DOWN
        return self._blocks[block][address]

    def _write(self, block: int, address: int, byte: int) -> None:
        if (block, address) == (_COMMON, _MR) and byte & _MR_RST:
            self._reset()
        elif (block, address) == (_SOCKET, _SN_CR):
            self._obey(byte)
        elif (block, address) == (_SOCKET, _SN_IR):
            self._blocks[block][address] &= ~byte
        else:
            self._blocks[block][address] = byte
        if block <= _SOCKET:
            self._update_interrupt()

    def _obey(self, command: int) -> None:
        socket = self._blocks[_SOCKET]
        if command in (_OPEN, _CLOSE):
            socket[_SN_SR] = _MACRAW if command == _OPEN else _CLOSED
        elif command == _RECV:
            self._set_word(_SN_RX_RSR, self._word(_SN_RX_WR) - self._word(_SN_RX_RD))
        elif command == _SEND:
            start, end = self._word(_SN_TX_RD), self._word(_SN_TX_WR)
            ring = self._blocks[_SEND_BUFFER]
            frame = bytes(ring[(start + n) % _BUFFER_BYTES] for n in range((end - start) & 0xFFFF))
            self._set_word(_SN_TX_RD, end)
            socket[_SN_IR] |= _SEND_OK
            if self.has_link:
                self._transmit(frame)

    def _update_interrupt(self) -> None:
        socket = self._blocks[_SOCKET]
        is_raised = bool(socket[_SN_IR] & socket[_SN_IMR] and self._blocks[_COMMON][_SIMR] & 1)
        if is_raised != self._is_interrupting:  # rp2040py makes an edge of every call.
            self._is_interrupting = is_raised
            self._pins[_INTERRUPT_PIN].set_input_value(not is_raised)

    def _word(self, address: int) -> int:
        return int.from_bytes(self._blocks[_SOCKET][address : address + 2], "big")

    def _set_word(self, address: int, value: int) -> None:
        self._blocks[_SOCKET][address : address + 2] = (value & 0xFFFF).to_bytes(2, "big")
