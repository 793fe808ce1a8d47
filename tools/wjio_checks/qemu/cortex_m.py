"""MicroPython's qemu port on a Cortex-M3, which runs the machine code that an RP2350 gets."""

import os
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from wjio_checks.emulator import RuntimeMissingError
from wjio_checks.qemu.serial_port import SerialPort

_QEMU = "qemu-system-arm"
_RUNTIME_VARIABLE = "WJIO_CORTEX_M_RUNTIME"


@contextmanager
def cortex_m_console() -> Iterator[SerialPort]:
    runtime = os.environ.get(_RUNTIME_VARIABLE)
    if not runtime or not shutil.which(_QEMU):
        raise RuntimeMissingError(
            f"install {_QEMU}, and set {_RUNTIME_VARIABLE} to the firmware.elf of MicroPython's "
            "qemu port for the board MPS2_AN385"
        )
    console = SerialPort()
    descriptor = console.far_end.fileno()
    command = [_QEMU, "-machine", "mps2-an385", "-display", "none", "-monitor", "none"]
    command += ["-semihosting", "-nic", "none", "-kernel", str(Path(runtime).resolve(strict=True))]
    command += ["-chardev", f"socket,fd={descriptor},id=uart", "-serial", "chardev:uart"]
    process = subprocess.Popen(command, stdin=subprocess.DEVNULL, pass_fds=(descriptor,))
    try:
        yield console
    finally:
        process.terminate()
        process.wait()
        console.close()
