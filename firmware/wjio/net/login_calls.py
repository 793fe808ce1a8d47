"""The calls that take a password. `Web` loads this for one request."""

from wjio.module.change import Change
from wjio.net.applying import apply_change
from wjio.net.http import HttpError, give_way
from wjio.net.logins import hashing_steps, is_fit_password
from wjio.tables.network import PASSWORD_HASH, is_printable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.net.api import Api, Json
    from wjio.net.http import Request
    from wjio.net.logins import Logins


async def answer_login_call(api: "Api", logins: "Logins", request: "Request", token: str) -> "Json":
    """Unless it is the login, `token` is valid."""
    if request.route == "POST /api/login":
        await _check_password(logins, request.fields(("password",)), 401)
        return {"token": logins.log_in()}
    await _change_password(api, logins, request.fields(("password", "new_password")))
    logins.log_others_out(token)
    return {}


async def _change_password(api: "Api", logins: "Logins", body: "Json") -> None:
    new_password = _text_field(body, "new_password")
    if not is_fit_password(new_password):
        raise HttpError(400, "bad_value", "new_password")
    await _check_password(logins, body, 403)
    change = Change(api.module)
    change.settings[PASSWORD_HASH] = await _hash_in_turns(new_password, "")
    with api.pacer:
        apply_change(api, change)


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
