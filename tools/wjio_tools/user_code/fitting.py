"""Joins a user's program to a part, and tells the firmware of the user's files."""

from binascii import crc32
from dataclasses import replace
from pathlib import Path
from typing import Any

from wjio_tools.boards import Board
from wjio_tools.part import Part
from wjio_tools.user_code.program_check import check_program
from wjio_tools.user_code.program_file import read_program
from wjio_tools.user_code.source import read_source
from wjio_tools.user_code.trial import points_table, try_setup


def with_program(part: Part, board: Board, path: Path | None) -> Part:
    """Return the part with the program in that file, whose settings its model then has too.

    A mistake in the file raises UserError, with its line.
    """
    if path is None:
        return part
    program = read_program(path)
    trial = try_setup(program, part, board)
    check_program(program, trial)
    return replace(part, model=trial.model, program=program)


def user_config(part: Part) -> dict[str, Any]:
    """Return what config.json needs besides the board's. Files are named by their paths."""
    config: dict[str, Any] = {}
    sources: dict[str, str] = {}
    if part.model_file:
        config["model_file"] = str(part.model_file)
        sources[str(part.model_file)] = read_source(part.model_file)
    if program := part.program:
        own = {name: each.text for name, each in program.neighbours.items()}
        own[str(program.path)] = program.text
        stamp = crc32("".join(own.values()).encode()) >> 2  # a small integer on a board
        points = points_table(part.model)
        config["program"] = {"file": str(program.path), "stamp": stamp, "points": points}
        sources |= own
    return config | {"sources": sources} if sources else config
