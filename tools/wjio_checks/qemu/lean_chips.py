"""Runs on the emulated chip: an I2C bus that allocates nothing, for measuring the heap."""

_FIRST_DAC = 0x60


class Chips:
    """Every conversion gives `code` at once, and every DAC reads back as written."""

    def __init__(self) -> None:
        self.code = 0x4001  # Four low bits of 0 would look like an ADS1015.
        self._written: dict[int, int] = {}

    def writeto(self, address: int, data: bytes) -> int:
        if address < _FIRST_DAC:
            self._written[address] = data[1] << 8 | data[2]
        elif len(data) == 2:
            self._written[address] = data[0] << 12 | data[1] << 4
        return len(data)

    def readfrom_into(self, address: int, data: bytearray) -> None:
        word = self._written.get(address, 0)
        if address < _FIRST_DAC:
            data[0], data[1] = word >> 8 | 0x80, word & 0xFF  # done
        else:
            data[0], data[1], data[2] = 0xC0, word >> 8, word & 0xFF  # ready

    def readfrom_mem_into(self, address: int, register: int, data: bytearray) -> None:
        data[0], data[1] = self.code >> 8, self.code & 0xFF
