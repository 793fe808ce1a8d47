"""The checks of `wjio selftest`, by subject."""

from collections.abc import Callable
from dataclasses import dataclass


class MismatchError(Exception):
    """The module did not do what was expected. The message says what it did."""


class UndecidedError(Exception):
    """The check could not be made. The message says why."""


@dataclass(frozen=True)
class Check:
    title: str
    run: Callable[[], str]  # returns what it saw
    is_our_choice: bool = False  # No manual promises it, so an original may differ.


@dataclass(frozen=True)
class Verdict:
    check: str
    result: str  # ok, FAILED, skipped, or differs: an original does not share a choice of ours
    seen: str


def expect(holds: object, seen: str) -> str:
    if not holds:
        raise MismatchError(seen)
    return seen
