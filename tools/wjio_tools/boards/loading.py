"""From a board's name or file to a checked `Board`."""

import json
import re
from collections.abc import Callable
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from wjio_tools.boards.pins import check_pins
from wjio_tools.boards.schema import FORMAT, Board, Table
from wjio_tools.errors import UserError, suggest
from wjio_tools.paths import BOARDS
from wjio_tools.toml_file import read_toml

_RULES = {  # by pydantic's type of error, where its own words do not help
    "int_type": "be a whole number, without quotes",
    "float_type": "be a plain number, without quotes or a unit",
    "bool_type": "be true or false, without quotes",
    "list_type": "be a list in square brackets",
    "string_type": "be text in quotes",
}
_ADCS = "up to four ADS1115s have one address each, from 0x48 to 0x4b"
_DACS = "up to two MCP4725s have one address each, from 0x60 to 0x67"
_CHIP_RULES: dict[int | str, str] = {"adc": _ADCS, "adcs": _ADCS, "dac": _DACS, "dacs": _DACS}


def shipped_names() -> list[str]:
    return sorted(path.stem for path in BOARDS.glob("*.toml"))


def load_board(name_or_path: str) -> Board:
    name, path = name_or_path, Path(name_or_path)
    if name.lower() in shipped_names():
        name = name.lower()
        path = BOARDS / f"{name}.toml"
    elif not path.is_file() and not path.suffix and len(path.parts) <= 1:
        cure = suggest(name_or_path, shipped_names())
        raise UserError(f"{name_or_path!r} is no shipped board and no file; {cure}")
    tables = _read_with_base(path)
    if "name" in tables:
        raise UserError(f"{name}: unknown key name; did you mean description?")
    try:
        board = Board.model_validate({"name": name} | tables)
    except ValidationError as error:
        # A misspelt key also makes the right one go missing, and the first is the cause.
        first = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        raise UserError(f"{name}: {_explain(first, tables)}") from error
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


def _explain(error: ErrorDetails, content: Any) -> str:
    *tables, last = location = error["loc"]
    key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in location)[1:]
    if error["type"] == "extra_forbidden":
        return f"unknown key {key}; {suggest(str(last), _keys_of(tables))}"
    if error["type"] == "missing":
        return f'{key} is missing; add it, or start from a shipped board with extends = "pico"'
    if error["type"] == "model_type":
        return f"{key} must be a table; write [{key}] on a line of its own, with its keys below"
    rule = _RULES.get(error["type"]) or re.sub(r"^\w+ should| after validation", "", error["msg"])
    rule = f"it must {rule.strip()}"
    value = reduce(getitem, location, content)  # pydantic has it in lower case
    chips = next((_CHIP_RULES[part] for part in location if part in _CHIP_RULES), None)
    if chips and not isinstance(value, str):
        return f"{key} cannot be {_as_written(value, hex)}; {chips}"
    return f"{key} cannot be {_as_written(value, str)}; {rule}"


def _as_written(value: object, show_integer: Callable[[int], str]) -> str:
    if isinstance(value, list):
        return f"[{', '.join(_as_written(each, show_integer) for each in value)}]"
    if type(value) is int:
        return show_integer(value)
    return json.dumps(value, default=str, ensure_ascii=False)


def _keys_of(tables: list[int | str]) -> list[str]:
    if not tables:
        return ["extends", *(key for key in Board.model_fields if key != "name")]
    annotation = Board.model_fields[str(tables[0])].annotation
    table: type[Table] = (get_args(annotation) or (annotation,))[0]
    return list(table.model_fields)
