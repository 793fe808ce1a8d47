"""The emulators and stock runtimes that environment variables name."""

import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from wjio_checks.emulator import RuntimeMissingError
from wjio_tools.boards import Board, load_board

CHIP_VARIABLES = {"esp32": "WJIO_ESP32", "esp32_c3": "WJIO_ESP32_C3"}
"""By shipped board. NAME_QEMU is the emulator, and NAME_RUNTIME a list of files, like PATH."""
NO_WIFI = "this QEMU has no Wi-Fi; lcgamboa/qemu has, on picsimlab-esp32"


@dataclass(frozen=True)
class Setup:
    board: Board
    qemu: str
    runtime: Path
    has_wifi: bool  # Espressif's own QEMU has no link that a stock runtime can use

    @property
    def machine(self) -> str:
        return f"{self.board.chip}-picsimlab" if self.has_wifi else self.board.chip

    def __str__(self) -> str:
        banner = re.search(rb"MicroPython v([\d.]+)", self.runtime.read_bytes())
        return f"{self.board.name}-{banner[1].decode() if banner else self.runtime.name}"


def find_setups(board_name: str) -> list[Setup]:
    """Return one for each runtime. A variable that names no file is a mistake, and no skip."""
    board, prefix = load_board(board_name), CHIP_VARIABLES[board_name]
    qemu, runtimes = (os.environ.get(f"{prefix}_{name}") for name in ("QEMU", "RUNTIME"))
    if not qemu or not runtimes:
        assert board.flash
        raise RuntimeMissingError(
            f"set {prefix}_QEMU to a QEMU that has the machine {board.chip}, and {prefix}_RUNTIME "
            f"to a .bin from https://micropython.org/download/{board.flash.runtime}/"
        )
    if not shutil.which(qemu):
        raise FileNotFoundError(f"{prefix}_QEMU names {qemu}, which is no program")
    machines = subprocess.check_output([qemu, "-machine", "help"], text=True).split()
    has_wifi = f"{board.chip}-picsimlab" in machines
    return [
        Setup(board, qemu, Path(each).resolve(strict=True), has_wifi)
        for each in runtimes.split(os.pathsep)
    ]
