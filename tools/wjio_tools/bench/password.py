"""The password of WJ80's page. It is never an option, which `ps` and a shell's history show."""

import os
import sys
from contextlib import suppress

import typer

from wjio_tools.errors import UserError

FACTORY_PASSWORD = "123456"
"""It is tried before anyone is asked, so that a script needs none for a new module."""


class Password:
    """One that was given comes first, then the environment's, then a prompt if that is allowed."""

    def __init__(
        self, given: str | None = None, may_prompt: bool = False, variable: str = "WJIO_PASSWORD"
    ) -> None:
        self._known = given or os.environ.get(variable, "")
        self._may_prompt = may_prompt
        self._variable = variable

    @property
    def is_at_hand(self) -> bool:
        return bool(self._known)

    def __call__(self, page: str) -> str:
        return self.ask(f"Password for {page}")

    def ask(self, question: str, twice: bool = False) -> str:
        if not self._known and self._may_prompt:
            self._known = _prompt(question, twice)
        if not self._known:
            other_way = "type it at the prompt" if self._may_prompt else "give password="
            raise UserError(
                f"this needs a password for the module's page; {other_way}, or set {self._variable}"
            )
        return self._known


def _prompt(question: str, twice: bool) -> str:
    with suppress(OSError, ValueError, AttributeError):  # for a standard input that is closed
        if sys.stdin.isatty():
            return str(typer.prompt(question, hide_input=True, confirmation_prompt=twice, err=True))
        return sys.stdin.readline().rstrip("\r\n")
    return ""
