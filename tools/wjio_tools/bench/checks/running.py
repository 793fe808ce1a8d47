"""Chooses the checks that suit a module, and gives each a verdict."""

from collections.abc import Iterator

from wjio_tools.bench.access.by_modbus import ByModbus
from wjio_tools.bench.checks import Check, MismatchError, UndecidedError, Verdict
from wjio_tools.bench.checks.ascii import ascii_checks
from wjio_tools.bench.checks.health import health_checks
from wjio_tools.bench.checks.modbus import modbus_checks
from wjio_tools.bench.checks.writes import write_checks
from wjio_tools.bench.module import Module
from wjio_tools.bench.wire.link import LinkError
from wjio_tools.catalog.signals import has_ranged_outputs
from wjio_tools.errors import UserError

FAILED = "FAILED"


def choose_checks(module: Module, write: bool) -> list[Check]:
    if write and has_ranged_outputs(module.model):
        module.require_range(may_guess=False)
    station = module.station
    plain = station.modbus and ByModbus.of(station, station.modbus, module.model)
    return [
        *(modbus_checks(module, plain) if plain else ()),
        *(ascii_checks(module, module.ascii) if module.ascii else ()),
        *health_checks(module),
        *(write_checks(module) if write else ()),
    ]


def run_check(module: Module, check: Check) -> Verdict:
    try:
        return Verdict(check.title, "ok", check.run())
    except UndecidedError as error:
        return Verdict(check.title, "skipped", str(error))
    except LinkError:
        raise
    except (MismatchError, UserError) as error:
        may_differ = check.is_our_choice and not module.station.firmware
        return Verdict(check.title, "differs" if may_differ else FAILED, str(error))


def run_checks(module: Module, write: bool) -> Iterator[Verdict]:
    return (run_check(module, check) for check in choose_checks(module, write))
