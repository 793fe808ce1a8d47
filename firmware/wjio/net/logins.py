"""The page's password, and who is logged in."""

import os
from binascii import hexlify
from hashlib import sha256

from wjio.compat import const
from wjio.tables.network import PASSWORD_HASH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from wjio.module.settings import Settings

_FACTORY_PASSWORD = "123456"
_SALT_DIGITS = const(32)
_HASH_ROUNDS = const(256)
_ROUNDS_AT_ONCE = const(4)  # An RP2040 that also samples and collects garbage takes up to 60 ms.
_FREE_GUESSES = const(3)
_FIRST_LOCK_MS = const(1000)
_LONGEST_LOCK_MS = const(60_000)
_MOST_LOGINS = const(4)
_UNUSED_MS = const(900_000)
_LONGEST_LOGIN_MS = const(28_800_000)


class _Login:
    def __init__(self) -> None:
        self.token = _random_digits()
        self.age_ms = self.unused_ms = 0


class Logins:
    """Time comes through `tick`, so no login outlives a wrap of the clock."""

    def __init__(self, settings: "Settings") -> None:
        self.locked_ms = 0  # until the next guess may be looked at
        self._settings = settings
        self._wrong_guesses = 0
        self._next_lock_ms = _FIRST_LOCK_MS
        self._logins: list[_Login] = []

    def has_factory_password(self) -> bool:
        return not self._settings[PASSWORD_HASH]

    def salt(self) -> str:
        """Return the stored password's. The factory's password has none, and is not hashed."""
        stored: str = self._settings[PASSWORD_HASH]
        return stored[:_SALT_DIGITS]

    def guess(self, password: str, hashed: str = "") -> bool:
        """`hashed` spares the slow part: it is `hash_password(password, self.salt())`."""
        if stored := self._settings[PASSWORD_HASH]:
            is_right = (hashed or hash_password(password, self.salt())) == stored
        else:
            is_right = password == _FACTORY_PASSWORD
        if is_right:
            self._wrong_guesses, self._next_lock_ms = 0, _FIRST_LOCK_MS
            return True
        self._wrong_guesses += 1
        if self._wrong_guesses >= _FREE_GUESSES:
            self.locked_ms = self._next_lock_ms
            self._next_lock_ms = min(2 * self._next_lock_ms, _LONGEST_LOCK_MS)
        return False

    def log_in(self) -> str:
        """Return a new token. When there are too many, the longest unused goes."""
        if len(self._logins) >= _MOST_LOGINS:
            self._logins.remove(max(self._logins, key=lambda login: login.unused_ms))
        self._logins.append(_Login())
        return self._logins[-1].token

    def use(self, token: str) -> bool:
        for login in self._logins:
            if login.token == token:
                login.unused_ms = 0
                return True
        return False

    def log_out(self, token: str) -> None:
        self._logins = [login for login in self._logins if login.token != token]

    def log_others_out(self, token: str) -> None:
        self._logins = [login for login in self._logins if login.token == token]

    def tick(self, elapsed_ms: int) -> None:
        self.locked_ms = max(self.locked_ms - elapsed_ms, 0)
        for login in self._logins:
            login.age_ms += elapsed_ms
            login.unused_ms += elapsed_ms
            if login.unused_ms >= _UNUSED_MS or login.age_ms >= _LONGEST_LOGIN_MS:
                self.log_out(login.token)


def is_fit_password(password: str) -> bool:
    return 6 <= len(password) <= 64 and password != _FACTORY_PASSWORD


def hash_password(password: str, salt: str = "") -> str:
    """Return the salt and the hash, as hex digits."""
    return "".join(hashing_steps(password, salt))


def hashing_steps(password: str, salt: str) -> "Iterator[str]":
    """Yield empty text where others may have a turn, and at last what `hash_password` gives."""
    salt = salt or _random_digits()
    digest = (salt + password).encode()
    for done in range(_HASH_ROUNDS):
        if not done % _ROUNDS_AT_ONCE:
            yield ""
        digest = sha256(digest).digest()
    yield salt + hexlify(digest).decode()


def _random_digits() -> str:
    return hexlify(os.urandom(_SALT_DIGITS // 2)).decode()
