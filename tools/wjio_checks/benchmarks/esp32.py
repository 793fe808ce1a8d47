"""WJ80's two heaps on an emulated ESP32, idle and under the worst load that it allows.

For one case: python -m wjio_checks.benchmarks.esp32 --board esp32 --mode websocket
"""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from wjio_checks.emulator import RuntimeMissingError
from wjio_checks.qemu import CHIP_VARIABLES, QemuModule, Setup, find_setups
from wjio_checks.qemu.clients import CLIENTS
from wjio_checks.qemu.heaps import Heaps, heaps_now
from wjio_checks.qemu.load import LOAD_SETTINGS, WorstLoad, serve_all_at_once
from wjio_tools.part import parse_part
from wjio_tools.user_code.fitting import with_program

_VISITS = 2


def measure(setup: Setup, work_mode: str, is_idle_only: bool, program: Path | None) -> None:
    part = with_program(parse_part("WJ80-A4"), setup.board, program)
    with QemuModule(setup) as module:
        files = module.build(part, [f"work_mode={work_mode}", *LOAD_SETTINGS])
        module.load(part, files, is_lean=True)
        module.power_on()
        module.await_start()
        print(f"{setup}, {work_mode}:")
        _show("idle", heaps_now(module))
        if is_idle_only:
            return
        load = WorstLoad(module, work_mode)
        _show("worst", load.measure(_VISITS))
        print(f"         {dict(load.served)}, {module.start_count() - 1} restarts")
        serve_all_at_once(module, work_mode)
        _show("after", heaps_now(module))


def _show(label: str, heaps: Heaps) -> None:
    print(
        f"  {label:5}  Python: {heaps.python_used_bytes:7,} used and {heaps.python_free_bytes:7,} "
        f"free of {heaps.python_total_bytes:7,} bytes. ESP-IDF: {heaps.idf_free_bytes:7,} free."
        + ("" if heaps.is_within_budget() else " Over budget."),
        flush=True,
    )


def main(arguments: Sequence[str] = ()) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--board", choices=CHIP_VARIABLES)
    parser.add_argument("--mode", choices=CLIENTS)
    parser.add_argument("--runtime", default="", help="a version, such as 1.28")
    parser.add_argument("--idle", action="store_true", help="apply no load")
    parser.add_argument("--program", type=Path)
    given = parser.parse_args(arguments)
    for board in [given.board] if given.board else CHIP_VARIABLES:
        try:
            setups = [each for each in find_setups(board) if given.runtime in str(each)]
        except RuntimeMissingError as error:
            print(f"skipped {board}: {error}")
            continue
        for setup in setups:
            if not setup.has_wifi:
                print(f"skipped {setup}: this QEMU has no Wi-Fi")
                continue
            for work_mode in [given.mode] if given.mode else CLIENTS:
                measure(setup, work_mode, given.idle, given.program)


if __name__ == "__main__":
    main(sys.argv[1:])
