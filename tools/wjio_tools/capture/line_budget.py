"""Whether a serial line can carry all readings of a sample rate."""

from dataclasses import dataclass, replace

from wjio_tools.capture.ring import EPOCH_US, MOST_PAGES, PAGE_ENTRIES, PAGE_REGISTERS
from wjio_tools.catalog.settings import RATES_SPS

_BAUD_RATES = (9600, 19200, 38400, 57600, 115200)
_CHARACTER_BITS = 11  # with parity
_FRAMING_REGISTERS = 15  # a request, its reply's frame and the gaps are about as long as these
_TURNAROUND_S = 0.010  # for the module, a USB adapter and the computer
_ENTRIES_PER_EPOCH = 2  # Two ADCs may cross its border out of order.
_MODBUS_BYTES_PER_REGISTER, _MODBUS_PAGES = 2, 2


@dataclass(frozen=True)
class Line:
    baud: int
    bytes_per_register: int
    pages_at_once: int

    def shortfall_per_s(self, rate_sps: float) -> float:
        """Return how many entries pile up in the ring each second."""
        registers = self.pages_at_once * PAGE_REGISTERS + _FRAMING_REGISTERS
        request_s = registers * self.bytes_per_register * _CHARACTER_BITS / self.baud
        carried_per_s = self.pages_at_once * PAGE_ENTRIES / (request_s + _TURNAROUND_S)
        return rate_sps + min(rate_sps, _ENTRIES_PER_EPOCH * 1e6 / EPOCH_US) - carried_per_s


def complaint(line: Line, rate_sps: float, duration_s: float) -> str:
    """Return why readings would be lost, with the cure, or nothing."""
    spare_entries = MOST_PAGES // 2 * PAGE_ENTRIES
    shortfall_per_s = line.shortfall_per_s(rate_sps)
    if shortfall_per_s <= 0 or shortfall_per_s * duration_s <= spare_entries:
        return ""
    cures: list[str] = []
    modbus = Line(line.baud, _MODBUS_BYTES_PER_REGISTER, _MODBUS_PAGES)
    for way, words in ((line, ""), (modbus, " protocol=modbus")):
        fast = (n for n in _BAUD_RATES if replace(way, baud=n).shortfall_per_s(rate_sps) <= 0)
        if not cures and (baud := next(fast, None)):
            cures.append(f"`wjio config baud={baud}{words}` and then --baud {baud}")
    if carried := [each for each in RATES_SPS if line.shortfall_per_s(each) <= 0]:
        cures.append(f"`wjio config rate={carried[-1]:g}sps`")
    cause = f"{line.baud} baud is too slow for {rate_sps:g} readings a second"
    return f"{cause}; use {', or '.join(cures)}"
