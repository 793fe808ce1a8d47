"""`wjio models` and `wjio boards`: what there is to choose from."""

from pathlib import Path
from typing import Any

from wjio.models.model import Model
from wjio.module.ranges import FULL_PPM
from wjio_tools.bench.printing import JsonOption, print_columns, print_json, say
from wjio_tools.boards import Board, firmware_config, load_board, shipped_names
from wjio_tools.catalog.signals import range_scale
from wjio_tools.errors import UserError
from wjio_tools.options import ModelFileOption
from wjio_tools.part import Part, is_serial, load_model, model_names, range_names


def models(model_file: ModelFileOption = None, as_json: JsonOption = False) -> None:
    """List the models and their ranges. A part number is a model and a range, like WJ30-A4.

    Examples:
      wjio models
      wjio models --model-file wj44.py
    """
    rows = [_describe_model(name, model_file) for name in model_names(model_file)]
    if as_json:
        print_json(rows)
        return
    headings = ("model", "analog in", "digital in", "digital out", "analog out", "link", "ranges")
    print_columns([headings, *([_cell(value) for value in row.values()] for row in rows)])
    say("")
    ranges = {name: text for row in rows for name, text in row["ranges"].items()}
    print_columns([("range", "signal"), *sorted(ranges.items())])


def boards(model_file: ModelFileOption = None, as_json: JsonOption = False) -> None:
    """List the boards that --board knows by name, and the models that each can be.

    Examples:
      wjio boards
    """
    parts = [Part(_any_range(name, model_file)) for name in model_names(model_file)]
    rows = [
        {
            "board": board.name,
            "chip": board.chip,
            "models": [part.model.name for part in parts if _fits(part, board)],
            "description": board.description,
        }
        for board in map(load_board, shipped_names())
    ]
    if as_json:
        print_json(rows)
    else:
        print_columns([tuple(rows[0]), *([_cell(value) for value in row.values()] for row in rows)])


def _describe_model(name: str, model_file: Path | None) -> dict[str, Any]:
    model, names = _any_range(name, model_file), range_names(name, model_file)
    return {
        "model": name,
        "ai": model.ai_count,
        "di": model.di_count,
        "do": model.do_count,
        "ao": model.ao_count,
        "link": "serial" if is_serial(model) else "network",
        "ranges": {each: _signal(load_model(name, each, model_file)) for each in names},
    }


def _any_range(name: str, model_file: Path | None) -> Model:
    ranges = range_names(name, model_file)
    return load_model(name, "A4" if "A4" in ranges else ranges[0], model_file)


def _signal(model: Model) -> str:
    scale = range_scale(model)
    if scale.unit == "%":
        return f"a {'current' if model.range.name[0] == 'A' else 'voltage'} of your own, in %"
    lowest = scale.lowest or scale.full * model.range.zero_ppm / FULL_PPM
    return f"{lowest:g} to {scale.full:g} {scale.unit}"


def _fits(part: Part, board: Board) -> bool:
    try:
        firmware_config(part, board, {})
    except UserError:
        return False
    return True


def _cell(value: object) -> str:
    return " ".join(value) if isinstance(value, list | dict) else str(value)
