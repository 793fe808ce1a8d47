"""`wjio write`."""

from typing import Annotated

import typer

from wjio_tools.bench.api import open_connection
from wjio_tools.bench.printing import JsonOption, print_columns, print_json
from wjio_tools.bench.target import Target, with_target
from wjio_tools.bench.values import split_assignments
from wjio_tools.bench.writing import warn_of_safe_timeout


@with_target
def write(
    target: Target,
    assignments: Annotated[
        list[str],
        typer.Argument(
            metavar="NAME=VALUE...",
            help="An output, a written input or a program's register, and its value in V or mA.",
        ),
    ],
    as_json: JsonOption = False,
) -> None:
    """Set outputs, in the order given. Every value is checked before any is set.

    Examples:
      wjio write do0=on ao0=2.5 --port COM3
      wjio write ai0=12mA --port /dev/ttyUSB0
    """
    texts = split_assignments(assignments)
    with open_connection(target) as module:
        written = module.write_all(texts)
        warn_of_safe_timeout(module.module)
    if as_json:
        print_json({name: each.value for name, each in written.items()})
    else:
        print_columns((name, each.text) for name, each in written.items())
