"""From a board's name or file to a checked `Board`."""

from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from wjio_tools.boards.pins import check_pins
from wjio_tools.boards.schema import FORMAT, Board, Table
from wjio_tools.errors import UserError, suggest
from wjio_tools.paths import BOARDS
from wjio_tools.toml_file import read_toml


def shipped_names() -> list[str]:
    return sorted(path.stem for path in BOARDS.glob("*.toml"))


def load_board(name_or_path: str) -> Board:
    path = Path(name_or_path)
    if name_or_path.lower() in shipped_names():
        path = BOARDS / f"{name_or_path.lower()}.toml"
    elif not path.exists() and not path.suffix and len(path.parts) <= 1:
        cure = suggest(name_or_path, shipped_names())
        raise UserError(f"{name_or_path!r} is no shipped board and no file; {cure}")
    try:
        board = Board.model_validate({"name": path.name} | _read_with_base(path))
    except ValidationError as error:
        # A misspelt key also makes the right one go missing, and the first is the cause.
        first = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        raise UserError(f"{path}: {_explain(first)}") from error
    check_pins(board)
    return board


def _read_with_base(path: Path) -> dict[str, Any]:
    tables = read_toml(path)
    if isinstance(tables.get("format"), int) and tables["format"] > FORMAT:
        raise UserError(f"{path}: format {tables['format']} is too new; upgrade wjio")
    if "extends" not in tables:
        return tables
    base = str(tables.pop("extends")).strip().lower()
    if base not in shipped_names():
        raise UserError(f"{path}: extends names no shipped board; {suggest(base, shipped_names())}")
    merged = _read_with_base(BOARDS / f"{base}.toml")
    for key, value in tables.items():
        are_tables = isinstance(value, dict) and isinstance(merged.get(key), dict)
        merged[key] = merged[key] | value if are_tables else value
    return merged


def _explain(error: ErrorDetails) -> str:
    *tables, last = location = error["loc"]
    key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in location)[1:]
    if error["type"] == "extra_forbidden":
        return f"unknown key {key}; {suggest(str(last), _keys_of(tables))}"
    if error["type"] == "missing":
        return f'{key} is missing; add it, or start from a shipped board with extends = "pico"'
    if error["type"] == "model_type":
        return f"{key} must be a table; write [{key}] on a line of its own, with its keys below"
    if "adc" in location or "adcs" in location:
        return f"{key} cannot be {error['input']!r}; up to four ADS1115s are at 0x48 to 0x4B"
    if "dac" in location or "dacs" in location:
        return f"{key} cannot be {error['input']!r}; up to two MCP4725s are at 0x60 to 0x67"
    rule = error["msg"].replace("Input should", "it must").replace("List should", "it must")
    return f"{key} cannot be {error['input']!r}; {rule}"


def _keys_of(tables: list[int | str]) -> list[str]:
    if not tables:
        return ["extends", *Board.model_fields]
    annotation = Board.model_fields[str(tables[0])].annotation
    table: type[Table] = (get_args(annotation) or (annotation,))[0]
    return list(table.model_fields)
