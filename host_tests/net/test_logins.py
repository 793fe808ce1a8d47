"""Guesses and logins, in virtual time."""

import hashlib

import pytest

MINUTE_MS = 60_000


@pytest.fixture
def logins(interpreter):
    return interpreter.load("wjio.net.logins").Logins({"password_hash": ""})


def test_the_wait_doubles_from_the_third_wrong_guess_up_to_a_minute(logins):
    waits_s = []
    for _ in range(10):
        assert not logins.guess("654321")
        waits_s.append(logins.locked_ms / 1000)
        logins.tick(logins.locked_ms)
    assert waits_s == [0, 0, 1, 2, 4, 8, 16, 32, 60, 60]
    assert logins.guess("123456")
    assert (logins.guess(""), logins.locked_ms) == (False, 0)


def test_a_login_ends_after_15_unused_minutes(logins):
    used, unused = logins.log_in(), logins.log_in()
    logins.tick(14 * MINUTE_MS)
    logins.use(used)
    logins.tick(MINUTE_MS)
    assert (logins.use(used), logins.use(unused)) == (True, False)


def test_a_login_in_use_ends_after_eight_hours(logins):
    token, minutes = logins.log_in(), 0
    while logins.use(token) and minutes < 1000:
        logins.tick(10 * MINUTE_MS)
        minutes += 10
    assert minutes == 480


def test_a_fifth_login_ends_the_longest_unused(logins):
    tokens = []
    for _ in range(5):
        tokens.append(logins.log_in())
        logins.tick(1)
    assert [logins.use(token) for token in tokens] == [False, True, True, True, True]


def test_the_stored_form_is_a_fresh_salt_and_256_rounds_of_sha256(interpreter):
    hash_password = interpreter.load("wjio.net.logins").hash_password
    stored = hash_password("sésame")
    digest = (stored[:32] + "sésame").encode()
    for _ in range(256):
        digest = hashlib.sha256(digest).digest()
    assert stored[32:] == digest.hex()
    assert hash_password("sésame") != stored


def test_hashing_gives_others_a_turn_every_few_rounds(interpreter):
    logins = interpreter.load("wjio.net.logins")
    steps = interpreter.load("builtins").list(logins.hashing_steps("sesame", "0" * 32))
    assert steps == [""] * 64 + [logins.hash_password("sesame", "0" * 32)]
