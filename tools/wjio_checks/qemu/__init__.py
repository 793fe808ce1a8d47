"""An ESP32 or ESP32-C3 in QEMU, with a stock MicroPython runtime. Start at `QemuModule`.

QEMU's clock counts instructions, so a busy host trips no watchdog. Its timing is no evidence.
"""

from .module import QemuModule
from .setups import CHIP_VARIABLES, Setup, find_setups

__all__ = ["CHIP_VARIABLES", "QemuModule", "Setup", "find_setups"]
