"""`wjio selftest`."""

from collections import Counter
from typing import Annotated

import typer

import wjio
from wjio_tools.bench.checks import Check, MismatchError, UndecidedError
from wjio_tools.bench.checks.ascii import ascii_checks
from wjio_tools.bench.checks.health import health_checks
from wjio_tools.bench.checks.modbus import modbus_checks
from wjio_tools.bench.checks.writes import write_checks
from wjio_tools.bench.connection import open_module
from wjio_tools.bench.module import Module
from wjio_tools.bench.printing import say
from wjio_tools.bench.target import Target, with_target
from wjio_tools.bench.wire.link import LinkError
from wjio_tools.catalog.signals import has_ranged_outputs
from wjio_tools.errors import UserError

_FAILED = "FAILED"


@with_target
def selftest(
    target: Target,
    write: Annotated[
        bool, typer.Option("--write", help="Also move each output and a setting, and back.")
    ] = False,
) -> None:
    """Check a module against its model's behaviour. It only reads, unless you give --write."""
    with open_module(target) as module:
        if write and has_ranged_outputs(module.model):
            module.require_range(may_guess=False)
        station, checks = module.station, _checks(module, write)
        firmware = f"wjio {station.firmware}" if station.firmware else "no sign of wjio"
        say(f"{module}: {firmware}; tested by wjio {wjio.__version__}")
        width, verdicts = max(len(check.title) for check in checks), Counter[str]()
        for check in checks:
            verdict, seen = _run(check, bool(station.firmware))
            verdicts[verdict] += 1
            say(f"{verdict:7}  {check.title:{width}}  {seen}".rstrip())
    say(", ".join(f"{count} {verdict}" for verdict, count in verdicts.items()))
    if verdicts[_FAILED]:
        raise UserError(f"{verdicts[_FAILED]} of the checks failed; see the lines marked {_FAILED}")


def _checks(module: Module, write: bool) -> list[Check]:
    return [
        *(modbus_checks(module, module.modbus) if module.modbus else ()),
        *(ascii_checks(module, module.ascii) if module.ascii else ()),
        *health_checks(module),
        *(write_checks(module) if write else ()),
    ]


def _run(check: Check, is_ours: bool) -> tuple[str, str]:
    try:
        return "ok", check.run()
    except UndecidedError as error:
        return "skipped", str(error)
    except LinkError:
        raise
    except (MismatchError, UserError) as error:
        return "differs" if check.is_our_choice and not is_ours else _FAILED, str(error)
