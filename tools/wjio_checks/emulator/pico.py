"""A Pico with the reference wiring: RS-485 on UART1, chips on I2C0, and a host on USB."""

import os
from collections.abc import Callable
from pathlib import Path

from wjio_tools.littlefs_image import BLOCK_BYTES, make_littlefs_image, read_littlefs_image

from .console import Console
from .flash import TimedFlash
from .gpio import Gpio
from .i2c_bus import I2cBus, ProbeResponder
from .i2c_controller import I2cController
from .mcu import Mcu
from .ring_oscillator import RingOscillator
from .rs485 import Rs485Master
from .uart import Uart

RUNTIME_VARIABLE = "WJIO_PICO_RUNTIME"

_DE_PIN, _SDA_PIN, _SCL_PIN = 6, 8, 9
_FILE_SYSTEM_BLOCKS = 352
_FILE_SYSTEM = slice(0xA0000, 0xA0000 + _FILE_SYSTEM_BLOCKS * BLOCK_BYTES)


class RuntimeMissingError(Exception):
    """There is no MicroPython runtime to emulate. The message says how to supply one."""


def find_runtime(variable: str = RUNTIME_VARIABLE, board: str = "RPI_PICO") -> Path:
    name = os.environ.get(variable)
    if not name or not Path(name).is_file():
        cause = f"names {name}, which is not a file" if name else "is not set"
        raise RuntimeMissingError(
            f"{variable} {cause}: set it to a UF2 file "
            f"from https://micropython.org/download/{board}/"
        )
    return Path(name)


class Pico:
    """Power comes on at time 0, and time passes only inside the calls that run the board.

    `uf2` is a runtime, with or without a file system. `tree` becomes the file system if given.
    `baud` is the master's rate, which is `rs485.baud` from then on.
    """

    def __init__(self, uf2: Path, tree: Path | None = None, baud: int = 9600) -> None:
        self.mcu = mcu = Mcu(uf2)
        self.clock = mcu.clock
        self.gpio = Gpio(mcu)
        self.uart = Uart(mcu)
        self.rs485 = Rs485Master(mcu, self.uart, self.gpio, _DE_PIN, baud)
        self.i2c = I2cBus()
        self.console = Console(mcu)
        # These attach themselves to the chip, and nothing else talks to them.
        I2cController(mcu, self.i2c)
        ProbeResponder(mcu, self.i2c, _SDA_PIN, _SCL_PIN)
        RingOscillator(mcu)
        TimedFlash(mcu)
        if tree is not None:
            mcu.rp2040.flash[_FILE_SYSTEM] = make_littlefs_image(tree, _FILE_SYSTEM_BLOCKS)

    @property
    def reset_times_us(self) -> list[float]:
        """When each power cycle, watchdog reset and `machine.reset()` happened."""
        return self.mcu.reset_times_us

    def run_for(self, duration_us: float) -> None:
        self.mcu.run_for(duration_us)

    def run_until(self, condition: Callable[[], object], timeout_us: float = 2_000_000) -> None:
        """Run until `condition` holds. It is asked at each edge, each byte sent, and 100 us."""
        if not self.mcu.run_until(condition, timeout_us):
            raise TimeoutError(
                f"still waiting after {timeout_us / 1000:g} ms; "
                f"the board printed {self.console.text[-500:]!r}"
            )

    def power_cycle(self) -> None:
        """Restart the RP2040 with only its flash kept. The I2C chips are not touched."""
        self.mcu.power_cycle()

    def files(self) -> dict[str, bytes]:
        """What the file system holds now, read without disturbing the firmware."""
        return read_littlefs_image(bytes(self.mcu.rp2040.flash[_FILE_SYSTEM]))
