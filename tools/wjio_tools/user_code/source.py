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
def mistakes_in(*paths: Path) -> Iterator[None]:
    """Turn what these files' code raises into an error that names their last line to run."""
    names = [str(path) for path in paths]
    try:
        yield
    except UserError:
        raise
    except (Exception, SystemExit) as error:
        if isinstance(error, SyntaxError) and error.filename in names:
            raise mistake(Path(error.filename), error.lineno, error.msg) from error
        frames = traceback.extract_tb(error.__traceback__)
        places = [(Path(each.filename), each.lineno) for each in frames if each.filename in names]
        path, line = places[-1] if places else (paths[0], None)
        raise mistake(path, line, f"{type(error).__name__}: {error}") from error
