"""The web server: the page, the login, and behind it the API.

A login is a token in a header, not a cookie, so a browser never adds it to another site's request.
"""

from wjio.compat import const
from wjio.net.borrowing import KEEPS_ALL, forget
from wjio.net.http import HttpError, HttpStream, json_reply, refusal
from wjio.net.origin import is_from_own_page

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.interfaces import Config
    from wjio.net.api import Api, Json
    from wjio.net.connection import Connection
    from wjio.net.http import Request
    from wjio.net.logins import Logins

_RESPONSE_MS = const(10_000)
_LOGIN = "POST /api/login"
_PASSWORD = "POST /api/password"
_STATE = "GET /api/state"
_BORROWED = ("page_file", "login_calls", "settings_calls", "module_calls")
_ROUTES = (
    _LOGIN,
    "POST /api/logout",
    _PASSWORD,
    "GET /api/info",
    _STATE,
    "POST /api/outputs",
    "GET /api/settings",
    "POST /api/settings",
    "POST /api/modbus",
    "POST /api/restart",
)


class Web:
    def __init__(self, api: "Api", logins: "Logins", config: "Config") -> None:
        self._api = api
        self._logins = logins
        self._page_path: str = config["page"]
        self._port: int = config["http_port"]
        self._busy_count = 0  # They share what they load, and the last lets it go.
        if KEEPS_ALL:
            from wjio.net.json_body import json_object  # noqa: F401
            from wjio.net.login_calls import answer_login_call  # noqa: F401
            from wjio.net.messages import MESSAGES  # noqa: F401
            from wjio.net.module_calls import answer_module_call  # noqa: F401
            from wjio.net.page_file import send_page  # noqa: F401
            from wjio.net.settings_calls import answer_settings_call  # noqa: F401
            from wjio.net.state_call import state  # noqa: F401
            from wjio.protocol.pdu import PduServer  # noqa: F401

    async def serve(self, connection: "Connection") -> None:
        request = await HttpStream(connection).read_request()
        connection.left_ms = _RESPONSE_MS
        self._busy_count += 1
        if request.route != _STATE:
            forget("state_call")
        try:
            if request.route == "GET /":
                from wjio.net.page_file import send_page

                await send_page(connection, self._page_path)
                return
            reply = json_reply(200, await self._call(request))
        except HttpError as error:
            status, cause, field = error.args
            wait = "Retry-After: %d\r\n" % ((self._logins.locked_ms + 999) // 1000)
            reply = refusal(status, cause, field, wait if status == 429 else "")
        finally:
            self._busy_count -= 1
            if not self._busy_count:
                for name in _BORROWED:
                    forget(name)
        await connection.send(reply)

    async def _call(self, request: "Request") -> "Json":
        if request.route not in _ROUTES:
            raise HttpError(404, "no_such_route", None)
        if not is_from_own_page(request, self._port):
            raise HttpError(403, "foreign_origin", None)
        token = request.headers.get("authorization", "").split(" ")[-1]
        if request.route != _LOGIN and not self._logins.use(token):
            raise HttpError(401, "login_needed", None)
        if request.body:
            _read_json(request)
        if request.route == _STATE:
            return self._api.state(request.fields(()))
        if request.route in (_LOGIN, _PASSWORD):
            from wjio.net.login_calls import answer_login_call

            return await answer_login_call(self._api, self._logins, request, token)
        if request.route.endswith("/settings"):
            from wjio.net.settings_calls import answer_settings_call

            return answer_settings_call(self._api, request)
        from wjio.net.module_calls import answer_module_call

        return answer_module_call(self._api, self._logins, request, token)


def _read_json(request: "Request") -> None:
    """The body and the code that reads it then make room for the call's own code."""
    from wjio.net.json_body import json_object

    forget("json_body")
    request.json, request.body = json_object(request), bytearray()
