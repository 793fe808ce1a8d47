"""Arguments and options that several commands take."""

from pathlib import Path
from typing import Annotated

import typer

ModuleArgument = Annotated[
    str, typer.Argument(metavar="MODULE", help="A part number: WJ30-A4, or WJ30-A4@5 at address 5.")
]
BoardOption = Annotated[
    str, typer.Option("--board", metavar="BOARD", help="A shipped board's name, or a board file.")
]
SettingOptions = Annotated[
    list[str] | None,
    typer.Option(
        "--setting", metavar="NAME=VALUE", help="A first-boot value. Stored settings win."
    ),
]
ModelFileOption = Annotated[
    Path | None,
    typer.Option("--model-file", metavar="FILE", help="A Python file with a model of your own."),
]
ProgramOption = Annotated[
    Path | None,
    typer.Option("--program", metavar="FILE", help="A Python file to run on the module."),
]
