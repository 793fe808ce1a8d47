"""The forms of `wjio export`, for a part number or for a module that is connected."""

import re
from dataclasses import replace
from enum import StrEnum

from wjio_tools.bench.exports import Device
from wjio_tools.bench.exports.home_assistant import home_assistant
from wjio_tools.bench.exports.register_list import register_list
from wjio_tools.bench.exports.telegraf import telegraf
from wjio_tools.bench.module import Module
from wjio_tools.bench.network import places
from wjio_tools.bench.notes import warn
from wjio_tools.bench.reading import user_values
from wjio_tools.bench.target import Target
from wjio_tools.bench.wire.modbus import BROADCAST
from wjio_tools.bench.wire.network_link import join_host
from wjio_tools.bench.wire.page import PageLink
from wjio_tools.errors import UserError, suggest


class Form(StrEnum):
    CSV = "csv"
    HOME_ASSISTANT = "home-assistant"
    TELEGRAF = "telegraf"


_WRITERS = {Form.CSV: register_list, Form.HOME_ASSISTANT: home_assistant, Form.TELEGRAF: telegraf}


def export_text(form: str, device: Device, name: str = "") -> str:
    if form not in list(Form):
        raise UserError(f"there is no form {form!r}; {suggest(str(form), list(Form))}")
    if not re.fullmatch("[A-Za-z0-9_]*", name):
        raise UserError(f"the name cannot be {name!r}; use letters, digits and underscores")
    if form != Form.CSV and device.is_rtu and device.target.bus_address == BROADCAST:
        raise UserError("0 is Modbus's broadcast; give the module's own --address, and --module")
    text = _WRITERS[Form(form)](replace(device, given_name=name))
    if form != Form.CSV and not device.takes_modbus:
        warn("the module must be set to Modbus for this; see `wjio config`")
    return text


def device_from_factory(target: Target) -> Device:
    assert target.part
    model = target.part.model
    takes_modbus = all(
        "modbus" in each.labels[each.factory - each.low]
        for each in model.settings
        if each.name in ("protocol", "work_mode") and each.labels
    )
    return Device(model, target, takes_modbus=takes_modbus)


def device_of(module: Module, target: Target) -> Device:
    module.require_range()
    link, takes_modbus = module.station.link, module.station.modbus is not None
    if isinstance(link, PageLink):
        settings = link.page.call("settings")
        target = replace(target, host=join_host(places(target)[0], settings["local_port"]))
        takes_modbus = settings["work_mode"] == "modbus_tcp"
    elif target.host:
        target = replace(target, host=link.name)
    return Device(
        module.model,
        target,
        user_values=tuple(user_values(module)),
        is_guessed=module.is_range_guessed,
        program_rows=module.program.rows(),
        takes_modbus=takes_modbus,
    )
