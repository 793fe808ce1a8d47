"""The page, and the calls that it makes only now and then. `Web` loads this for one request."""

import os

from wjio.net.http import SEGMENT_BYTES, HttpError, give_way, head
from wjio.net.json_body import read_fields
from wjio.net.logins import hashing_steps, is_fit_password
from wjio.net.module_calls import (
    info,
    modbus,
    save_password_hash,
    save_settings,
    set_outputs,
    settings,
)
from wjio.tables.network import is_printable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.net.api import Api, Json
    from wjio.net.connection import Connection
    from wjio.net.http import Request
    from wjio.net.logins import Logins

_PAGE_LINES = (
    "Content-Encoding: gzip\r\n"
    "Content-Security-Policy: default-src 'none'; script-src 'unsafe-inline'; "
    "style-src 'unsafe-inline'; img-src data:; connect-src 'self'; form-action 'none'; "
    "frame-ancestors 'none'\r\n"
)
_WRITES = {
    "POST /api/outputs": set_outputs,
    "POST /api/settings": save_settings,
    "POST /api/modbus": modbus,
}


async def send_page(connection: "Connection", path: str) -> None:
    with open(path, "rb") as page:
        await connection.send(head(200, "text/html", os.stat(path)[6], _PAGE_LINES))
        while segment := page.read(SEGMENT_BYTES):
            await connection.send(segment)
            await give_way()


async def answer_call(api: "Api", logins: "Logins", request: "Request", token: str) -> "Json":
    """The route exists, and unless it is the login, `token` is valid."""
    route = request.route
    if route in _WRITES:
        fields = read_fields(request, ("pdu",) if route == "POST /api/modbus" else None)
        return _WRITES[route](api, fields)
    if route == "POST /api/login":
        await _check_password(logins, read_fields(request, ("password",)), 401)
        return {"token": logins.log_in()}
    if route == "POST /api/password":
        await _change_password(api, logins, read_fields(request, ("password", "new_password")))
        logins.log_others_out(token)
        return {}
    read_fields(request, ())
    if route == "GET /api/info":
        return dict(info(api), factory_password=logins.has_factory_password())
    if route == "GET /api/settings":
        return settings(api)
    if route == "GET /api/state":
        return api.state({})
    if route == "POST /api/restart":
        api.module.request_restart()
    else:
        logins.log_out(token)
    return {}


async def _change_password(api: "Api", logins: "Logins", body: "Json") -> None:
    new_password = _text_field(body, "new_password")
    if not is_fit_password(new_password):
        raise HttpError(400, "bad_value", "new_password")
    await _check_password(logins, body, 403)
    save_password_hash(api, await _hash_in_turns(new_password, ""))


async def _check_password(logins: "Logins", body: "Json", status_if_wrong: int) -> None:
    _refuse_if_locked(logins)
    password, salt = _text_field(body, "password"), logins.salt()
    hashed = await _hash_in_turns(password, salt) if salt else ""
    _refuse_if_locked(logins)  # by a guess that came meanwhile
    if not logins.guess(password, hashed):
        raise HttpError(status_if_wrong, "wrong_password", "password")


def _refuse_if_locked(logins: "Logins") -> None:
    if logins.locked_ms:
        raise HttpError(429, "too_many_guesses", "password")


async def _hash_in_turns(password: str, salt: str) -> str:
    """At one go, it would keep an RP2040's other clients waiting for a quarter of a second."""
    steps = hashing_steps(password, salt)
    while not (hashed := next(steps)):
        await give_way()
    return hashed


def _text_field(body: "Json", name: str) -> str:
    value = body.get(name)
    if not isinstance(value, str) or not is_printable(value):
        raise HttpError(400, "bad_value", name)
    return value
