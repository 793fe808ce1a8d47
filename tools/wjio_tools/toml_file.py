"""Reads a user's TOML file, in which letter case matters only inside quotes."""

import re
import tomllib
from pathlib import Path
from typing import Any

from wjio_tools.errors import UserError
from wjio_tools.text_file import decode_file

# Strings and comments are matched only to be skipped. TOML wants TRUE and 0X48 in lower case.
_SKIPPED_OR_WORD = re.compile(
    r""" "{3}(?:\\.|[^\\])*?"{3} | '{3}.*?'{3} | "(?:\\.|[^"\\\n])*" | '[^'\n]*' | \#[^\n]*
    | \b(true\b | false\b | 0[xob]) """,
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)
_NOTE_KEYS = ("description",)  # only people read these


def read_toml(path: Path) -> dict[str, Any]:
    """Return the file's tables, with all keys in lower case."""
    text, guessed = decode_file(path)
    text = _SKIPPED_OR_WORD.sub(lambda match: match[0].lower() if match[1] else match[0], text)
    try:
        content = _fold_keys(tomllib.loads(text), path, "")
    except tomllib.TOMLDecodeError as error:
        raise UserError(f'{path}: {error}; write lines like key = 1 or key = "text"') from error
    _refuse_guesses(content, guessed, path)
    return content


def _refuse_guesses(table: dict[str, Any], guessed: frozenset[str], path: Path) -> None:
    """A wrong letter in a note does no harm. In a network's name it does."""
    for key, value in table.items():
        if isinstance(value, dict):
            _refuse_guesses(value, guessed, path)
        elif key not in _NOTE_KEYS and not guessed.isdisjoint(str(value)):
            raise UserError(f"{path}: the value of {key} is not Unicode text; save it as UTF-8")


def _fold_keys(table: dict[str, Any], path: Path, prefix: str) -> dict[str, Any]:
    folded: dict[str, Any] = {}
    for written, value in table.items():
        key = written.lower()
        if key in folded:
            raise UserError(f"{path}: {prefix}{key} is given twice; remove one")
        is_table = isinstance(value, dict)
        folded[key] = _fold_keys(value, path, f"{prefix}{key}.") if is_table else value
    return folded
