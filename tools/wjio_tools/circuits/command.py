"""`wjio sheet`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from wjio_tools.boards import load_board
from wjio_tools.circuits.design import design
from wjio_tools.circuits.page import render
from wjio_tools.circuits.parts_list import as_csv
from wjio_tools.circuits.spice import subcircuits
from wjio_tools.errors import UserError
from wjio_tools.options import BoardOption, ModelFileOption, ModuleArgument
from wjio_tools.part import parse_part

_MARKS = {  # by which a file of an earlier sheet is told from the user's own
    "index.html": b'<meta name="generator" content="wjio',
    "parts.csv": b"pins_checked_against",
    "front_ends.cir": b"* wjio:",
}


def sheet(
    module: ModuleArgument,
    board: BoardOption,
    out: Annotated[Path, typer.Option(metavar="DIR", help="A new folder, or an earlier sheet's.")],
    isolated: Annotated[
        bool, typer.Option("--isolated", help="Isolate the analog side, as the originals do.")
    ] = False,
    model_file: ModelFileOption = None,
) -> None:
    """Write the schematic, the parts list and the bring-up steps for building one module.

    The folder gets index.html to print, parts.csv to order from, and front_ends.cir for ngspice.
    A part number that ends in -232 gets RS-232 instead of RS-485.

    Examples:
    wjio sheet WJ30-A4 --board pico --out sheet
    wjio sheet WJ31-U2-232 --board my_board.toml --out sheet --isolated
    """
    part, wiring = parse_part(module, model_file), load_board(board)
    is_rs232 = "232" in module.strip().partition("@")[0].split("-")
    chosen = design(part, wiring, is_rs232=is_rs232, is_isolated=isolated)
    words = [chosen.part_number, "--board", wiring.name]
    words += ["--model-file", str(model_file)] if model_file else []
    sheet_command = shlex.join(["wjio", "sheet", *words, "--out", "sheet"])
    if chosen.line == "RJ45" and wiring.network and wiring.network.kind == "wifi":
        words += ["--setting", "wifi_ssid=NAME", "--setting", "wifi_password=PASSWORD"]
    files = {
        "index.html": render(chosen, sheet_command, shlex.join(["wjio", "flash", *words])),
        "parts.csv": as_csv(chosen),
        "front_ends.cir": subcircuits(chosen),
    }
    _refuse_foreign_files(out)
    out.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (out / name).write_bytes(text.encode())
    print(f"wrote the sheet for {chosen.part_number} on {wiring.name}: open {out / 'index.html'}")


def _refuse_foreign_files(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise UserError(f"{folder} is a file; name a folder with --out")
    for name, mark in _MARKS.items():
        if (folder / name).exists() and mark not in (folder / name).read_bytes():
            raise UserError(f"{folder} has a {name} that no sheet wrote; name another --out")
