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
_STATE = "GET /api/state"
_ROUTES = (
    _LOGIN,
    "POST /api/logout",
    "POST /api/password",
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
        self._busy_count = 0  # They share one copy of `calls`, and the last lets it go.
        if KEEPS_ALL:
            from wjio.net.calls import answer_call  # noqa: F401
            from wjio.net.messages import MESSAGES  # noqa: F401

    async def serve(self, connection: "Connection") -> None:
        request = await HttpStream(connection).read_request()
        connection.left_ms = _RESPONSE_MS
        self._busy_count += 1
        try:
            if request.route == "GET /":
                from wjio.net.calls import send_page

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
                forget("calls")
        await connection.send(reply)

    async def _call(self, request: "Request") -> "Json":
        if request.route not in _ROUTES:
            raise HttpError(404, "no_such_route", None)
        if not is_from_own_page(request, self._port):
            raise HttpError(403, "foreign_origin", None)
        token = request.headers.get("authorization", "").split(" ")[-1]
        if request.route != _LOGIN and not self._logins.use(token):
            raise HttpError(401, "login_needed", None)
        if request.route == _STATE and not request.body:
            return self._api.state({})
        from wjio.net.calls import answer_call

        return await answer_call(self._api, self._logins, request, token)
