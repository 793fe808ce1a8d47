"""The table of figures from the emulated Pico. Its time is simulated, so load changes nothing."""

from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor

from wjio_checks.benchmarks import analog_rows, line_rows, memory_rows
from wjio_checks.benchmarks.peer import peer_folder
from wjio_checks.benchmarks.rows import HEADING
from wjio_checks.emulator import find_runtime

MEASURES = line_rows.MEASURES | analog_rows.MEASURES | memory_rows.MEASURES


def measures_named(name: str) -> list[str]:
    """`write` stands for `write-05`, `write-06` and so on."""
    return [each for each in MEASURES if f"{each}-".startswith(f"{name}-")]


def main(names: Iterable[str] = MEASURES) -> None:
    runtime = find_runtime()
    peer_folder()  # before several processes want it at once
    with ProcessPoolExecutor() as pool:
        runs = [pool.submit(MEASURES[name], runtime) for name in names]
        print(HEADING)
        for run in runs:
            print(*run.result(), sep="\n", flush=True)
