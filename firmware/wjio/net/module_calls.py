"""The calls that describe, switch or restart a module. `Web` loads this for one request."""

from binascii import hexlify, unhexlify

from wjio import __version__
from wjio.module.change import Change
from wjio.module.refusal import ILLEGAL_VALUE, RefusedError
from wjio.net.applying import apply_change
from wjio.net.http import HttpError
from wjio.protocol.fields import with_bit
from wjio.tables.mixed_io import stage_ao

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.net.api import Api, Json
    from wjio.net.http import Request
    from wjio.net.logins import Logins


def answer_module_call(api: "Api", logins: "Logins", request: "Request", token: str) -> "Json":
    """The route exists, and `token` is valid."""
    route = request.route
    if route == "POST /api/outputs":
        return set_outputs(api, request.fields(None))
    if route == "POST /api/modbus":
        return modbus(api, request.fields(("pdu",)))
    request.fields(())
    if route == "GET /api/info":
        return dict(info(api), factory_password=logins.has_factory_password())
    if route == "POST /api/restart":
        api.module.request_restart()
    else:
        logins.log_out(token)
    return {}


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
        apply_change(api, change)
        module.note_request()  # so that `safe_timeout_ms` also covers what the page switched
    return {}


def modbus(api: "Api", wanted: "Json") -> "Json":
    """Answer a PDU, so that every register can be reached in every work mode."""
    from wjio.protocol.pdu import LONGEST_PDU, PduServer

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
