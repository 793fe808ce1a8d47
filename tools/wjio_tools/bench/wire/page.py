"""The API behind WJ80's web page. It answers in every work mode, to whoever has the password."""

import json
import re
import time
from contextlib import closing, suppress
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException
from typing import Any

from wjio_tools.bench.password import FACTORY_PASSWORD, Password
from wjio_tools.bench.wire.link import TRIES, Link, LinkError, NoReplyError, WireError
from wjio_tools.bench.wire.network_link import join_host

_SHORTEST_TIMEOUT_S = 5  # A login or a save takes a small board a while.
_LONGEST_LOCK_S = 60  # of the login, after wrong passwords
_MOST_BYTES = 65536
_MBAP_BYTES = 7

Json = dict[str, Any]


class PageRefusalError(WireError):
    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


class Page:
    """It logs in when it first must, and again if the login has run out."""

    def __init__(self, host: str, port: int, timeout_s: float, password: Password) -> None:
        self.name = f"http://{join_host(host, port)}"
        self._address = host, port
        self._timeout_s = max(timeout_s, _SHORTEST_TIMEOUT_S)
        self._ask_password = password
        self._password = self._token = ""

    def is_ours(self) -> bool:
        """Return whether it is wjio's page, and not an original's. This sends no password."""
        status, answer = self._request("info", None)
        return status == HTTPStatus.UNAUTHORIZED and answer.get("error") == "login_needed"

    def call(self, name: str, body: Json | None = None, tries: int = TRIES) -> Json:
        """With a body it is a POST."""
        if not self._token:
            self._log_in()
        status, answer = self._request(name, body, tries)
        if status == HTTPStatus.UNAUTHORIZED:
            self._log_in()
            status, answer = self._request(name, body, tries)
        if status != HTTPStatus.OK:
            raise self._refusal(name, status, answer)
        return answer

    def close(self) -> None:
        """Log out, since a module holds only a few logins."""
        if self._token:
            with suppress(WireError):
                self._request("logout", {}, tries=1)
        self._token = ""

    def restart(self) -> None:
        self.call("restart", {}, tries=1)
        self._token = ""

    def change_password(self, new_password: str) -> None:
        self.call("info")
        self.call("password", {"password": self._password, "new_password": new_password}, tries=1)
        self._password = new_password

    def _log_in(self) -> None:
        is_given = self._password or self._ask_password.is_at_hand
        password = self._password or (
            self._ask_password(self.name) if is_given else FACTORY_PASSWORD
        )
        status, answer = self._request("login", {"password": password})
        if status == HTTPStatus.UNAUTHORIZED and not is_given:
            password = self._ask_password(self.name)
            status, answer = self._log_in_after_guess(password)
        if status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.BAD_REQUEST):
            raise PageRefusalError(f"the password for {self.name} is wrong; try it again", status)
        if status != HTTPStatus.OK or not re.fullmatch("[!-~]+", str(answer.get("token", ""))):
            raise self._refusal("login", status, answer)
        self._password, self._token = password, answer["token"]

    def _log_in_after_guess(self, password: str) -> tuple[int, Json]:
        """Our own wrong guess may have locked the login, and the user must not pay for that."""
        for _ in range(_LONGEST_LOCK_S + 1):
            status, answer = self._request("login", {"password": password})
            if status != HTTPStatus.TOO_MANY_REQUESTS:
                break
            time.sleep(1)
        return status, answer

    def _refusal(self, name: str, status: int, answer: Json) -> PageRefusalError:
        if status == HTTPStatus.TOO_MANY_REQUESTS:
            return PageRefusalError(
                f"{self.name} has had too many wrong passwords; wait a minute", status
            )
        words = f"{answer.get('error', status)} {answer.get('field') or ''}".replace("_", " ", 1)
        cause = answer.get("message") or words.strip()
        return PageRefusalError(f"{self.name} refused /api/{name}: {cause}", status)

    def _request(self, name: str, body: Json | None, tries: int = TRIES) -> tuple[int, Json]:
        """Each call has a connection of its own, so no reply can be another's."""
        headers = {"Authorization": f"Bearer {self._token}", "Content-Type": "application/json"}
        text = None if body is None else json.dumps(body, ensure_ascii=False)
        method, content = ("POST", text.encode(errors="replace")) if text else ("GET", None)
        for _ in range(tries):
            with closing(HTTPConnection(*self._address, timeout=self._timeout_s)) as connection:
                try:
                    connection.connect()
                except OSError as error:
                    raise LinkError(
                        f"cannot open the module's page at {self.name}: {error.strerror or error}; "
                        "check the address, or give --http-port"
                    ) from error
                with suppress(OSError, HTTPException, ValueError):
                    connection.request(method, f"/api/{name}", content, headers)
                    response = connection.getresponse()
                    is_json = "json" in response.getheader("Content-Type", "")
                    answer = json.loads(response.read(_MOST_BYTES)) if is_json else {}
                    if is_json or name == "info":
                        return response.status, answer if isinstance(answer, dict) else {}
        raise NoReplyError(f"no whole answer from the page at {self.name}; check the network")


class PageLink(Link):
    """The page as one more Modbus TCP link."""

    def __init__(self, page: Page, timeout_s: float) -> None:
        super().__init__(page.name, timeout_s)
        self.page = page
        self._reply = b""

    def close(self) -> None:
        self.page.close()

    def _write(self, data: bytes) -> None:
        with suppress(NoReplyError, ValueError):  # The link repeats what may be repeated.
            answer = self.page.call("modbus", {"pdu": data[_MBAP_BYTES:].hex().upper()}, tries=1)
            unit_and_pdu = data[_MBAP_BYTES - 1 : _MBAP_BYTES] + bytes.fromhex(
                answer.get("pdu", "")
            )
            self._reply = data[:4] + len(unit_and_pdu).to_bytes(2) + unit_and_pdu

    def _read(self, wait_s: float) -> bytes:
        reply, self._reply = self._reply, b""
        if not reply:
            time.sleep(wait_s)
        return reply
