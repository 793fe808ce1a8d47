"""An emulated Raspberry Pi Pico that runs a stock MicroPython runtime, in simulated time.

`rp2040py` supplies the cycle-counted core. This package adds the time that the UART, the I2C bus
and the flash take, and the other end of each wire. Start at `Pico`.
"""

from .console import ReplError
from .gpio import Edge
from .i2c_bus import I2cDevice
from .pico import RUNTIME_VARIABLE, Pico, RuntimeMissingError, find_runtime
from .rs485 import Exchange
from .terminal import serve_terminal
from .uart import SentByte

__all__ = [
    "RUNTIME_VARIABLE",
    "Edge",
    "Exchange",
    "I2cDevice",
    "Pico",
    "ReplError",
    "RuntimeMissingError",
    "SentByte",
    "find_runtime",
    "serve_terminal",
]
