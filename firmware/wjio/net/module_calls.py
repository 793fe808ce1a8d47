"""The calls that read or change a module's settings and outputs, as plain JSON data."""

from binascii import hexlify, unhexlify

from wjio import __version__
from wjio.module.change import Change
from wjio.module.refusal import ILLEGAL_VALUE, RefusedError
from wjio.net.http import HttpError
from wjio.protocol.fields import with_bit
from wjio.protocol.pdu import LONGEST_PDU, PduServer
from wjio.tables.mixed_io import stage_ao
from wjio.tables.network import PASSWORD_HASH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wjio.net.api import Api, Json


def info(api: "Api") -> "Json":
    model = api.module.model
    ip, mac = api.link.addresses()
    return {
        "part": model.part,
        "version": __version__,
        "full_scale": model.range.counts / 10 ** (5 - model.range.digits),
        "ip": ip,
        "mac": mac,
        "can_set_mac": api.can_set_mac,
        "work_mode": api.data_port[0],
        "local_port": api.data_port[1],
    }


def set_outputs(api: "Api", wanted: "Json") -> "Json":
    module = api.module
    switches = ["do%d" % bit for bit in range(module.model.do_count)]
    change = Change(module)
    with api.pacer:
        change.do = module.do
        for name, value in wanted.items():
            if name not in switches and name != "ao_mv":
                raise HttpError(400, "unknown_field", name)
            try:
                if type(value) is not int or value < 0:
                    raise RefusedError(ILLEGAL_VALUE)
                if name in switches:
                    change.do = with_bit(change.do, switches.index(name), value)
                else:
                    stage_ao(change, 0, value)
            except RefusedError:
                raise HttpError(400, "bad_value", name)
        _apply(api, change)
        module.note_request()  # so that `safe_timeout_ms` also covers what the page switched
    return {}


def settings(api: "Api") -> "Json":
    values = api.module.settings.values
    return {
        each.name: each.labels[values[each.name] - each.low] if each.labels else values[each.name]
        for each in api.module.settings.declared
        if each.name != PASSWORD_HASH
    }


def save_settings(api: "Api", wanted: "Json") -> "Json":
    change = Change(api.module)
    for name, value in wanted.items():
        change.settings[name] = _checked(api, name, value)
    with api.pacer:
        _apply(api, change)
    return {}


def modbus(api: "Api", wanted: "Json") -> "Json":
    """Answer a PDU, so that every register can be reached in every work mode."""
    digits = wanted.get("pdu")
    try:
        request = unhexlify(digits) if isinstance(digits, str) else b""
    except ValueError:
        request = b""
    if not 0 < len(request) <= LONGEST_PDU:
        raise HttpError(400, "bad_value", "pdu")
    server, reply = PduServer(api.module), bytearray(LONGEST_PDU)
    with api.pacer:
        api.module.note_request()
        length = server.answer(request, len(request), reply)
    return {"pdu": hexlify(bytes(reply[:length])).decode().upper()}


def save_password_hash(api: "Api", password_hash: str) -> None:
    change = Change(api.module)
    change.settings[PASSWORD_HASH] = password_hash
    with api.pacer:
        _apply(api, change)


def _checked(api: "Api", name: str, value: "Any") -> "Any":
    for setting in api.module.settings.declared:
        if setting.name == name != PASSWORD_HASH:
            if setting.labels and value in setting.labels:
                value = setting.low + setting.labels.index(value)
            if not setting.accepts(value) or (name == "mac" and value and not api.can_set_mac):
                raise HttpError(400, "bad_value", name)
            return value
    raise HttpError(400, "unknown_field", name)


def _apply(api: "Api", change: Change) -> None:
    try:
        api.module.apply(change)
    except RefusedError as refusal:
        if refusal.args[0] == ILLEGAL_VALUE:  # Each value fits, so it is the rule across them.
            raise HttpError(400, "bad_value", "ip" if "ip" in change.settings else "netmask")
        raise HttpError(503, "device_failure", None)
