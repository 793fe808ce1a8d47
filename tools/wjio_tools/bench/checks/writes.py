"""Checks that change the module, and then put back what it had."""

import time
from collections.abc import Iterator
from functools import partial

from wjio_tools.bench.changing import Change
from wjio_tools.bench.checks import Check, UndecidedError, expect
from wjio_tools.bench.module import Module
from wjio_tools.catalog.points import FULL_OUTPUT_CODE
from wjio_tools.catalog.signals import Scale, signal_scales

_HOLD_S = 0.2  # long enough to see on a lamp


def write_checks(module: Module) -> Iterator[Check]:
    if module.modbus or module.page or (module.ascii and module.ascii.can_set_outputs()):
        for name, scale in signal_scales(module.model).items():
            if name[1] == "o":
                yield Check(f"{name} takes a value", partial(_output, module, name, scale))
    if module.model.ai_count:
        yield Check("a setting can be changed", partial(_setting, module))


def _output(module: Module, name: str, scale: Scale | None) -> str:
    access = module.signals
    before = access.read_signals()[name]
    if before.value is None:
        raise UndecidedError(before.remark)
    wanted = scale.full / 2 if scale else 1 - before.value
    try:
        access.write_point(name, wanted)
        time.sleep(_HOLD_S)
        seen = access.read_signals()[name].value
    finally:
        access.write_point(name, before.value)
    slack = (scale.full - scale.lowest) / FULL_OUTPUT_CODE if scale else 0
    expect(seen is not None and abs(seen - wanted) <= slack, f"set to {wanted:g}, it reads {seen}")
    return f"{scale.text(wanted) if scale else wanted}, and back"


def _setting(module: Module) -> str:
    before = module.read_settings(["rate"])
    try:
        Change(module, {"rate": before["rate"] ^ 1}, restart=False).apply()
    finally:
        Change(module, before, restart=False).apply()
    return "rate, and back"
