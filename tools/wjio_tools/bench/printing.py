"""Output in which text stays text: on a terminal, in a spreadsheet and in a TOML file."""

import json
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated, TextIO

import typer
from rich.console import Console

from wjio_tools.errors import UserError

JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]
ForceOption = Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")]


def plain_console(stderr: bool = False) -> Console:
    return Console(markup=False, emoji=False, highlight=False, stderr=stderr)


def printable(text: str) -> str:
    """Spell out control characters, which would steer a terminal."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def say(text: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    print(printable(text).encode(encoding, "backslashreplace").decode(encoding), flush=True)


def note(text: str) -> None:
    print(f"note: {printable(text)}", file=sys.stderr, flush=True)


def print_columns(rows: Iterable[Sequence[str]]) -> None:
    """Align the cells, and never wrap a row, so that it can be searched and pasted."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        say("  ".join(map(str.ljust, row, widths)).rstrip())


def print_json(content: object) -> None:
    print(json.dumps(content, indent=2))


def spreadsheet_text(text: str) -> str:
    """Keep a spreadsheet from running the text as a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def toml_text(text: str) -> str:
    """Everything but plain ASCII is escaped, so that no editor's code page can change it."""
    escaped = (
        each if " " <= each <= "~" else f"\\U{ord(each):08X}"
        for each in text.replace("\\", "\\\\").replace('"', '\\"')
    )
    return f'"{"".join(escaped)}"'


def check_free(path: Path, force: bool) -> None:
    if path.exists() and not force:
        raise UserError(f"{path} exists; name another file, or give --force")


def create_file(path: Path, force: bool) -> TextIO:
    check_free(path, force)
    return path.open("w" if force else "x", encoding="utf-8", newline="")


def save_text(path: Path, text: str, force: bool) -> None:
    """It leaves a whole file or none. A file that is replaced stays until the new one is whole."""
    if force and path.exists() and not path.is_file():  # such as /dev/stdout
        path.write_text(text, encoding="utf-8", newline="")
        return
    draft = path.with_name(f"{path.name}.new") if force and path.exists() else path
    file = create_file(draft, force=False)
    try:
        with file:
            file.write(text)
    except BaseException:
        draft.unlink()
        raise
    draft.replace(path)
