"""Reads a user's TOML file, in which letter case matters only inside quotes."""

import re
import tomllib
from pathlib import Path
from typing import Any

from wjio_tools.errors import UserError
from wjio_tools.text_file import read_text

# Strings and comments are matched only to be skipped. TOML wants TRUE and 0X48 in lower case.
_SKIPPED_OR_WORD = re.compile(
    r""" "{3}(?:\\.|[^\\])*?"{3} | '{3}.*?'{3} | "(?:\\.|[^"\\\n])*" | '[^'\n]*' | \#[^\n]*
    | \b(true\b | false\b | 0[xob]) """,
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)


def read_toml(path: Path) -> dict[str, Any]:
    """Return the file's tables, with all keys in lower case."""
    text = read_text(path, comment="#")
    text = _SKIPPED_OR_WORD.sub(lambda match: match[0].lower() if match[1] else match[0], text)
    try:
        return _fold_keys(tomllib.loads(text), path, "")
    except tomllib.TOMLDecodeError as error:
        raise UserError(f'{path}: {error}; write lines like key = 1 or key = "text"') from error


def _fold_keys(table: dict[str, Any], path: Path, prefix: str) -> dict[str, Any]:
    folded: dict[str, Any] = {}
    for written, value in table.items():
        key = written.lower()
        if key in folded:
            raise UserError(f"{path}: {prefix}{key} is given twice; remove one")
        is_table = isinstance(value, dict)
        folded[key] = _fold_keys(value, path, f"{prefix}{key}.") if is_table else value
    return folded
