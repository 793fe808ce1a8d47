"""The error that a user can cure, and help with wording it."""

from collections.abc import Iterable
from difflib import get_close_matches


class UserError(Exception):
    """Its message names the cause and the cure. `wjio` prints it as one line, with no traceback."""


def suggest(wrong: str, choices: Iterable[str]) -> str:
    """Return the cure for an unknown name: the nearest choice, or else all of them."""
    by_folded = {choice.casefold(): choice for choice in choices}
    if near := get_close_matches(wrong.casefold(), by_folded, n=1, cutoff=0.8):
        return f"did you mean {by_folded[near[0]]}?"
    return f"use one of {', '.join(by_folded.values())}"
