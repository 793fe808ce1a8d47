"""The Pico's flash chip, busy for as long as a typical W25Q16JV is."""

from rp2040py.peripherals import ssi

from .mcu import Mcu

_SSI_ADDRESS = 0x1800_0000
_STATUS_BUSY = 0x01
_BUSY_NS = {
    ssi.CMD_PAGE_PROGRAM: 400_000,
    ssi.CMD_SECTOR_ERASE: 45_000_000,
    ssi.CMD_BLOCK_ERASE: 150_000_000,
}


class TimedFlash(ssi.RPSSI):
    """The runtime waits for the flash with interrupts off, so this time is lost to the UART."""

    def __init__(self, mcu: Mcu) -> None:
        super().__init__(mcu.rp2040, "SSI")
        self._ready_ns = 0.0
        mcu.rp2040.ssi = self
        mcu.install(_SSI_ADDRESS, self)

    def reset(self) -> None:
        super().reset()
        self._ready_ns = 0.0

    def _apply_command(self) -> None:
        if self._tx_buffer and self._tx_buffer[0] in _BUSY_NS:
            self._ready_ns = self.rp2040.clock.nanos + _BUSY_NS[self._tx_buffer[0]]
        super()._apply_command()

    def _shift_byte(self, byte_out: int) -> int:
        byte_in = super()._shift_byte(byte_out)
        clock = self.rp2040.clock
        asks_status = len(self._tx_buffer) > 1 and self._tx_buffer[0] == ssi.CMD_READ_STATUS_1
        if asks_status and clock.nanos < self._ready_ns:
            # The boot ROM only spins meanwhile, so skip to whatever happens next.
            clock.tick(min(self._ready_ns - clock.nanos, clock.nanos_to_next_alarm))
            return byte_in | _STATUS_BUSY
        return byte_in
