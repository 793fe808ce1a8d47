"""Reads the files in data/."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

DATA = Path(__file__).parent / "data"


@cache
def read_data(pattern: str) -> dict[str, Any]:
    """Return the tables of all files that match, as one."""
    tables: dict[str, Any] = {}
    for path in sorted(DATA.glob(pattern)):
        tables |= tomllib.loads(path.read_text(encoding="utf-8"))
    return tables
