"""The web server: the page, the login, and behind it the API.

A login is a token in a header, not a cookie, so a browser never adds it to another site's request.
"""

import os

from microdot.microdot import Microdot

from wjio.compat import const
from wjio.net.api import ApiError
from wjio.net.http import HttpStream
from wjio.net.logins import hash_password, is_fit_password
from wjio.net.origin import is_from_own_page

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from wjio.interfaces import Config
    from wjio.net.api import Api, Json
    from wjio.net.connection import Connection
    from wjio.net.logins import Logins

_RESPONSE_MS = const(10_000)
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:; "
    "connect-src 'self'; form-action 'none'; frame-ancestors 'none'"
)


class Web:
    def __init__(self, api: "Api", logins: "Logins", config: "Config") -> None:
        self._api = api
        self._logins = logins
        self._page_path: str = config["page"]
        self._port: int = config["http_port"]
        self._token = ""  # of the call that is running
        self._app: Any = Microdot()
        self._app.options_handler = None  # type: ignore[assignment]
        self._app.route("/")(self._page)
        self._route("POST", "login", self._log_in, is_open=True)
        self._route("POST", "logout", self._log_out)
        self._route("POST", "password", self._change_password)
        self._route("GET", "info", self._info)
        self._route("GET", "state", api.state)
        self._route("POST", "outputs", api.set_outputs)
        self._route("GET", "settings", api.settings)
        self._route("POST", "settings", api.save_settings)
        self._route("POST", "restart", api.restart)

    async def serve(self, connection: "Connection") -> None:
        stream = HttpStream(connection)
        response = await self._app.dispatch_request(await stream.read_request(self._app))
        response.headers["Cache-Control"] = "no-store"
        response.headers["X-Content-Type-Options"] = "nosniff"
        connection.left_ms = _RESPONSE_MS
        try:
            await response.write(stream)
            await stream.flush()
        finally:
            if hasattr(response.body, "close"):
                response.body.close()

    async def _page(self, request: "Any") -> "Any":
        headers = {
            "Content-Type": "text/html; charset=utf-8",
            "Content-Encoding": "gzip",
            "Content-Length": os.stat(self._page_path)[6],
            "Content-Security-Policy": _POLICY,
        }
        return open(self._page_path, "rb"), 200, headers  # `serve` closes it

    def _route(
        self, method: str, name: str, call: "Callable[[Json], Json]", is_open: bool = False
    ) -> None:
        async def handle(request: "Any") -> "Any":
            try:
                if not is_from_own_page(request, self._port):
                    raise ApiError(403, "foreign_origin", None)
                self._token = request.headers.get("Authorization", "").split(" ")[-1]
                if not (is_open or self._logins.use(self._token)):
                    raise ApiError(401, "login_needed", None)
                return call(_json_object(request)), 200
            except ApiError as error:
                status, cause, field = error.args
                wait_s = (self._logins.locked_ms + 999) // 1000
                headers = {"Retry-After": wait_s} if status == 429 else {}
                return {"error": cause, "field": field}, status, headers

        self._app.route("/api/" + name, [method])(handle)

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
    if not isinstance(value, str) or any(0xD800 <= ord(each) <= 0xDFFF for each in value):
        raise ApiError(400, "bad_value", name)
    return value
