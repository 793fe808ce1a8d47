"""`make bench`. `ARGS=pico` gives one table, and `ARGS=write-06` one measure of the Pico's."""

import sys
from collections.abc import Callable
from functools import partial
from importlib import import_module

from wjio_checks.benchmarks import pico
from wjio_checks.emulator import RuntimeMissingError
from wjio_tools.errors import UserError

_TABLES = ("pico", "bus", "tcp", "w5500", "esp32", "hum_plot", "capture")


def main(names: list[str]) -> None:
    for name, run in [(name, _find(name)) for name in names or _TABLES]:
        print(f"\n{name}:\n", flush=True)
        try:
            run()
        except RuntimeMissingError as error:
            print(f"skipped: {error}")


def _find(name: str) -> Callable[[], object]:
    if name in _TABLES:
        return lambda: import_module(f"wjio_checks.benchmarks.{name}").main()
    if measures := pico.measures_named(name):
        return partial(pico.main, measures)
    raise UserError(f"there is no benchmark {name!r}; use {', '.join([*_TABLES, *pico.MEASURES])}")


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except UserError as error:
        sys.exit(f"bench: {error}")
