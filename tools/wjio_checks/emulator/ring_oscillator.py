"""The ring oscillator, which rp2040py lacks. The runtime draws its random numbers from it."""

from random import Random

from rp2040py.peripherals.peripheral import BasePeripheral

from .mcu import Mcu

_ROSC_ADDRESS = 0x4006_0000
_RANDOMBIT = 0x1C
_ALL_SET = 0xFFFF_FFFF  # which makes its status read as enabled and stable


class RingOscillator(BasePeripheral):
    """Its bits are the same in every run, so that a test can be repeated."""

    def __init__(self, mcu: Mcu) -> None:
        super().__init__(mcu.rp2040, "ROSC")
        self._random = Random(0)
        mcu.install(_ROSC_ADDRESS, self)

    def read_uint32(self, offset: int) -> int:
        return self._random.getrandbits(1) if offset == _RANDOMBIT else _ALL_SET
