"""`make bench`, or `make bench ARGS=pico` for one table."""

import sys
from importlib import import_module

from wjio_checks.emulator import RuntimeMissingError
from wjio_tools.errors import UserError, suggest

_TABLES = ("pico", "bus", "tcp")


def main(names: list[str]) -> None:
    for name in names:
        if name not in _TABLES:
            raise UserError(f"there is no benchmark {name!r}; {suggest(name, _TABLES)}")
    for name in names or _TABLES:
        print(f"\n{name}:\n", flush=True)
        try:
            import_module(f"wjio_checks.benchmarks.{name}").main()
        except RuntimeMissingError as error:
            print(f"skipped: {error}")


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except UserError as error:
        sys.exit(f"bench: {error}")
