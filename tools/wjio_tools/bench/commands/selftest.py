"""`wjio selftest`."""

from collections import Counter
from typing import Annotated

import typer

import wjio
from wjio_tools.bench.api import open_connection
from wjio_tools.bench.checks.running import FAILED, choose_checks, run_check
from wjio_tools.bench.printing import say
from wjio_tools.bench.target import Target, with_target
from wjio_tools.errors import UserError


@with_target
def selftest(
    target: Target,
    write: Annotated[
        bool, typer.Option("--write", help="Also move each output and a setting, and back.")
    ] = False,
) -> None:
    """Check a module against its model's behaviour. It only reads, unless you give --write.

    Examples:
      wjio selftest --port COM3
      wjio selftest --write --port /dev/ttyUSB0
    """
    with open_connection(target) as connection:
        checks = choose_checks(connection.module, write)
        firmware = f"wjio {connection.firmware}" if connection.firmware else "no sign of wjio"
        say(f"{connection}: {firmware}; tested by wjio {wjio.__version__}")
        width, results = max(len(check.title) for check in checks), Counter[str]()
        for check in checks:
            verdict = run_check(connection.module, check)
            results[verdict.result] += 1
            say(f"{verdict.result:7}  {verdict.check:{width}}  {verdict.seen}".rstrip())
    say(", ".join(f"{count} {result}" for result, count in results.items()))
    if results[FAILED]:
        raise UserError(f"{results[FAILED]} of the checks failed; see the lines marked {FAILED}")
