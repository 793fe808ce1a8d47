"""The web server: the page, the login, and behind it the API.

A login is a token in a header, not a cookie, so a browser never adds it to another site's request.
"""

import os

from wjio.compat import const
from wjio.net.api import ApiError
from wjio.net.http import SEGMENT_BYTES, HttpStream
from wjio.net.logins import hash_password, is_fit_password
from wjio.net.origin import is_from_own_page
from wjio.tables.network import is_printable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from wjio.interfaces import Config
    from wjio.net.api import Api, Json
    from wjio.net.connection import Connection
    from wjio.net.logins import Logins

_RESPONSE_MS = const(10_000)
_LOGIN = "POST /api/login"
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:; "
    "connect-src 'self'; form-action 'none'; frame-ancestors 'none'"
)


class Web:
    """Microdot parses and writes. Its router would cost more RAM than ten fixed routes earn."""

    def __init__(self, api: "Api", logins: "Logins", config: "Config") -> None:
        from microdot.microdot import Response

        self._response: Any = Response
        self._api = api
        self._logins = logins
        self._page_path: str = config["page"]
        self._port: int = config["http_port"]
        self._token = ""  # of the call that is running
        self._calls: dict[str, Callable[[Json], Json]] = {
            _LOGIN: self._log_in,
            "POST /api/logout": self._log_out,
            "POST /api/password": self._change_password,
            "GET /api/info": self._info,
            "GET /api/state": api.state,
            "POST /api/outputs": api.set_outputs,
            "GET /api/settings": api.settings,
            "POST /api/settings": api.save_settings,
            "POST /api/restart": api.restart,
        }

    async def serve(self, connection: "Connection") -> None:
        stream = HttpStream(connection)
        response = self._respond(await stream.read_request())
        try:
            response.headers["Cache-Control"] = "no-store"
            response.headers["X-Content-Type-Options"] = "nosniff"
            connection.left_ms = _RESPONSE_MS
            await response.write(stream)
            await stream.flush()
        finally:
            if hasattr(response.body, "close"):
                response.body.close()

    def _respond(self, request: "Any") -> "Any":
        route = request.method + " " + request.path
        try:
            return self._page() if route == "GET /" else self._response(self._call(route, request))
        except ApiError as error:
            status, cause, field = error.args
            headers = (
                {"Retry-After": (self._logins.locked_ms + 999) // 1000} if status == 429 else {}
            )
            return self._response({"error": cause, "field": field}, status, headers)

    def _page(self) -> "Any":
        headers = {
            "Content-Type": "text/html; charset=utf-8",
            "Content-Encoding": "gzip",
            "Content-Length": os.stat(self._page_path)[6],
            "Content-Security-Policy": _POLICY,
        }
        response = self._response(open(self._page_path, "rb"), 200, headers)  # noqa: SIM115
        response.send_file_buffer_size = SEGMENT_BYTES
        return response

    def _call(self, route: str, request: "Any") -> "Json":
        if route not in self._calls:
            raise ApiError(404, "no_such_route", None)
        if not is_from_own_page(request, self._port):
            raise ApiError(403, "foreign_origin", None)
        self._token = request.headers.get("Authorization", "").split(" ")[-1]
        if route != _LOGIN and not self._logins.use(self._token):
            raise ApiError(401, "login_needed", None)
        return self._calls[route](_json_object(request))

    def _info(self, body: "Json") -> "Json":
        info = self._api.info(body)
        info["factory_password"] = self._logins.has_factory_password()
        return info

    def _log_in(self, body: "Json") -> "Json":
        self._check_password(body, 401)
        return {"token": self._logins.log_in()}

    def _log_out(self, _: "Json") -> "Json":
        self._logins.log_out(self._token)
        return {}

    def _change_password(self, body: "Json") -> "Json":
        new_password = _text_field(body, "new_password")
        if not is_fit_password(new_password):
            raise ApiError(400, "bad_value", "new_password")
        self._check_password(body, 403)
        self._api.save_password_hash(hash_password(new_password))
        self._logins.log_others_out(self._token)
        return {}

    def _check_password(self, body: "Json", status_if_wrong: int) -> None:
        if self._logins.locked_ms:
            raise ApiError(429, "too_many_guesses", "password")
        if not self._logins.guess(_text_field(body, "password")):
            raise ApiError(status_if_wrong, "wrong_password", "password")


def _json_object(request: "Any") -> "Json":
    try:
        body = request.json if request.body else {}
    except (ValueError, RuntimeError):  # the second for nesting without end
        body = None
    if not isinstance(body, dict):
        raise ApiError(400, "json_object_needed", None)
    return body


def _text_field(body: "Json", name: str) -> str:
    value = body.get(name)
    if not isinstance(value, str) or not is_printable(value):
        raise ApiError(400, "bad_value", name)
    return value
