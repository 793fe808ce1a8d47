"""`wjio read`."""

from typing import Annotated

import typer

from wjio_tools.bench.api import open_connection
from wjio_tools.bench.printing import JsonOption, print_columns, print_json
from wjio_tools.bench.target import Target, with_target


@with_target
def read(
    target: Target,
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[NAME]...",
            help="What to read, such as ai0, di, status or 'ai*_flags'. Default: all terminals, "
            "and a program's registers.",
        ),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Read inputs, outputs and diagnostics, in real units.

    Examples:
      wjio read --port COM3
      wjio read ai0 di --port /dev/ttyUSB0 --address 5
      wjio read --json --host 192.168.1.20
    """
    with open_connection(target) as module:
        readings = module.readings(*names or ()).items()
    if as_json:
        print_json({n: {"value": r.value, "unit": r.unit, "note": r.note} for n, r in readings})
    else:
        print_columns((name, each.text, each.remark) for name, each in readings)
