"""Reads a user's Python file, and points at the line of a mistake in it."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from wjio_tools.errors import UserError
from wjio_tools.text_file import read_text


def read_source(path: Path) -> str:
    return read_text(path, comment="#")


def mistake(path: Path, line: int | None, text: str) -> UserError:
    return UserError(f"{path}, line {line}: {text}" if line else f"{path}: {text}")


@contextmanager
def mistakes_in(path: Path) -> Iterator[None]:
    """Turn what the file's code raises into an error that names the last of its lines to run."""
    try:
        yield
    except UserError:
        raise
    except (Exception, SystemExit) as error:
        if isinstance(error, SyntaxError) and error.filename == str(path):
            raise mistake(path, error.lineno, error.msg) from error
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(path)]
        line = lines[-1] if lines else None
        raise mistake(path, line, f"{type(error).__name__}: {error}") from error
