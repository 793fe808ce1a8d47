"""Reads a user's TOML file, in which the letter case of keys does not matter."""

import tomllib
from pathlib import Path
from typing import Any

from wjio_tools.errors import UserError
from wjio_tools.text_file import read_text


def read_toml(path: Path) -> dict[str, Any]:
    """Return the file's tables, with all keys in lower case."""
    try:
        return _fold_keys(tomllib.loads(read_text(path, comment="#")), path, "")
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
