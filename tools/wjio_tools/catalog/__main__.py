"""`python -m wjio_tools.catalog docs/models` brings the references' tables up to date."""

from pathlib import Path

import typer

from wjio_tools.catalog.pages import current_text, page_paths


def update(folder: Path) -> None:
    for path in page_paths(folder):
        path.write_text(current_text(path), encoding="utf-8", newline="\n")


typer.run(update)
