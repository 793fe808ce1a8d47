"""The web server: the page, the login, and behind it the API.

A login is a token in a header, not a cookie, so a browser never adds it to another site's request.
"""

import asyncio
import json
import os

from wjio.compat import const
from wjio.net.http import SEGMENT_BYTES, HttpError, HttpStream, head, json_reply, refusal
from wjio.net.logins import hashing_steps, is_fit_password
from wjio.net.origin import is_from_own_page
from wjio.tables.network import is_printable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.interfaces import Config
    from wjio.net.api import Api, Json
    from wjio.net.connection import Connection
    from wjio.net.http import Request
    from wjio.net.logins import Logins

_RESPONSE_MS = const(10_000)
_PAGE_LINES = (
    "Content-Encoding: gzip\r\n"
    "Content-Security-Policy: default-src 'none'; script-src 'unsafe-inline'; "
    "style-src 'unsafe-inline'; img-src data:; connect-src 'self'; form-action 'none'; "
    "frame-ancestors 'none'\r\n"
)
_FIELDS: "dict[str, tuple[str, ...] | None]" = {
    "POST /api/login": ("password",),
    "POST /api/logout": (),
    "POST /api/password": ("password", "new_password"),
    "GET /api/info": (),
    "GET /api/state": (),
    "POST /api/outputs": None,
    "GET /api/settings": (),
    "POST /api/settings": None,
    "POST /api/modbus": ("pdu",),
    "POST /api/restart": (),
}
"""What each call takes. None is for those whose fields depend on the module."""


class Web:
    def __init__(self, api: "Api", logins: "Logins", config: "Config") -> None:
        self._api = api
        self._logins = logins
        self._page_path: str = config["page"]
        self._port: int = config["http_port"]
        self._plain_calls = {
            "GET /api/info": self._info,
            "GET /api/state": api.state,
            "POST /api/outputs": api.set_outputs,
            "GET /api/settings": api.settings,
            "POST /api/settings": api.save_settings,
            "POST /api/modbus": api.modbus,
            "POST /api/restart": api.restart,
        }

    async def serve(self, connection: "Connection") -> None:
        request = await HttpStream(connection).read_request()
        route = request.method + " " + request.path
        connection.left_ms = _RESPONSE_MS
        if route == "GET /":
            await self._send_page(connection)
            return
        try:
            reply = json_reply(200, await self._call(route, request))
        except HttpError as error:
            status, cause, field = error.args
            wait = "Retry-After: %d\r\n" % ((self._logins.locked_ms + 999) // 1000)
            reply = refusal(status, cause, field, wait if status == 429 else "")
        await connection.send(reply)

    async def _send_page(self, connection: "Connection") -> None:
        with open(self._page_path, "rb") as page:
            await connection.send(head(200, "text/html", os.stat(self._page_path)[6], _PAGE_LINES))
            while segment := page.read(SEGMENT_BYTES):
                await connection.send(segment)
                await asyncio.sleep_ms(0)  # A master may be waiting.

    async def _call(self, route: str, request: "Request") -> "Json":
        if route not in _FIELDS:
            raise HttpError(404, "no_such_route", None)
        if not is_from_own_page(request, self._port):
            raise HttpError(403, "foreign_origin", None)
        if route == "POST /api/login":
            await self._check_password(_fields(request, _FIELDS[route]), 401)
            return {"token": self._logins.log_in()}
        token = request.headers.get("authorization", "").split(" ")[-1]
        if not self._logins.use(token):
            raise HttpError(401, "login_needed", None)
        body = _fields(request, _FIELDS[route])
        if route in self._plain_calls:
            return self._plain_calls[route](body)
        if route == "POST /api/password":
            await self._change_password(body)
            self._logins.log_others_out(token)
        else:
            self._logins.log_out(token)
        return {}

    def _info(self, body: "Json") -> "Json":
        info = self._api.info(body)
        info["factory_password"] = self._logins.has_factory_password()
        return info

    async def _change_password(self, body: "Json") -> None:
        new_password = _text_field(body, "new_password")
        if not is_fit_password(new_password):
            raise HttpError(400, "bad_value", "new_password")
        await self._check_password(body, 403)
        self._api.save_password_hash(await _hash_in_turns(new_password, ""))

    async def _check_password(self, body: "Json", status_if_wrong: int) -> None:
        self._refuse_if_locked()
        password, salt = _text_field(body, "password"), self._logins.salt()
        hashed = await _hash_in_turns(password, salt) if salt else ""
        self._refuse_if_locked()  # by a guess that came meanwhile
        if not self._logins.guess(password, hashed):
            raise HttpError(status_if_wrong, "wrong_password", "password")

    def _refuse_if_locked(self) -> None:
        if self._logins.locked_ms:
            raise HttpError(429, "too_many_guesses", "password")


async def _hash_in_turns(password: str, salt: str) -> str:
    """At one go, it would keep an RP2040's other clients waiting for a quarter of a second."""
    steps = hashing_steps(password, salt)
    while not (hashed := next(steps)):
        await asyncio.sleep_ms(0)
    return hashed


def _fields(request: "Request", known: "tuple[str, ...] | None") -> "Json":
    """Return the body. What would otherwise be ignored is refused."""
    if request.query and request.method == "POST":
        raise HttpError(400, "json_object_needed", None)
    body = _json_object(request) if request.body or known is None else {}
    for name in body:
        if known is not None and name not in known:
            raise HttpError(400, "unknown_field", name)
    return body


def _json_object(request: "Request") -> "Json":
    is_json = request.headers.get("content-type", "").lower().startswith("application/json")
    try:
        body = json.loads(request.body.decode()) if is_json else None
    except (ValueError, TypeError, RuntimeError):  # The last is for nesting without end.
        body = None
    if not isinstance(body, dict) or not _has_just(len(body), request.body):
        raise HttpError(400, "json_object_needed", None)
    return body


def _has_just(count: int, text: bytes) -> bool:
    """Return whether a JSON object is whole, and has that many members.

    A parser drops one of two that are named alike. MicroPython's also takes an object that breaks
    off, and drops a name without a value.
    """
    pieces = text.replace(b"\\\\", b"").replace(b'\\"', b"").split(b'"')
    marks = b"".join(pieces[index] for index in range(0, len(pieces), 2)).strip()
    return (marks.count(b":"), marks.count(b","), marks[-1:]) == (count, max(count - 1, 0), b"}")


def _text_field(body: "Json", name: str) -> str:
    value = body.get(name)
    if not isinstance(value, str) or not is_printable(value):
        raise HttpError(400, "bad_value", name)
    return value
