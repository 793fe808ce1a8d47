"""`wjio export`."""

from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from wjio_tools.bench.connection import open_module
from wjio_tools.bench.exports import Device
from wjio_tools.bench.exports.home_assistant import home_assistant
from wjio_tools.bench.exports.register_list import register_list
from wjio_tools.bench.exports.telegraf import telegraf
from wjio_tools.bench.printing import ForceOption, note, save_text
from wjio_tools.bench.target import Target, with_target
from wjio_tools.bench.wire.modbus import BROADCAST
from wjio_tools.errors import UserError


class Form(StrEnum):
    CSV = "csv"
    HOME_ASSISTANT = "home-assistant"
    TELEGRAF = "telegraf"


_WRITERS = {Form.CSV: register_list, Form.HOME_ASSISTANT: home_assistant, Form.TELEGRAF: telegraf}


@with_target
def export(
    target: Target,
    form: Annotated[Form, typer.Argument(case_sensitive=False, help="What to write.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write here, not to standard output.")
    ] = None,
    force: ForceOption = False,
) -> None:
    """Write a register list, or a Modbus configuration. With --module, none need be connected."""
    if target.port and target.host:
        target.require_one_way()
    if part := target.part:
        device, takes_modbus = Device(part.model, target), _is_modbus_from_factory(target)
    elif target.port or target.host:
        device, takes_modbus = _ask_module(target)
    else:
        raise UserError("give a part number, as in --module WJ30-A4, or a module's --port")
    if form != Form.CSV and device.is_rtu and target.bus_address == BROADCAST:
        raise UserError("0 is Modbus's broadcast; give the module's own --address, and --module")
    text = _WRITERS[form](device)
    if out:
        save_text(out, text, force)
    else:
        print(text, end="")
    if form != Form.CSV and not takes_modbus:
        note("the module must be set to Modbus for this; see `wjio config`")


def _is_modbus_from_factory(target: Target) -> bool:
    assert target.part
    return all(
        "modbus" in each.labels[each.factory - each.low]
        for each in target.part.model.settings
        if each.name in ("protocol", "work_mode") and each.labels
    )


def _ask_module(target: Target) -> tuple[Device, bool]:
    with open_module(target) as module:
        module.require_range()
        found = replace(target, host=module.station.link.name) if target.host else target
        return Device(module.model, found), module.modbus is not None
