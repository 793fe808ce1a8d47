"""`wjio build`."""

from pathlib import Path
from typing import Annotated

import typer

from wjio_tools.boards import load_board
from wjio_tools.deploy.ownership import MARKS, PACKAGES, is_built
from wjio_tools.deploy.tree import Tree, make_tree, write_tree
from wjio_tools.deploy.wifi import missing_credentials
from wjio_tools.errors import UserError
from wjio_tools.options import (
    BoardOption,
    ModelFileOption,
    ModuleArgument,
    ProgramOption,
    SettingOptions,
)
from wjio_tools.part import parse_part
from wjio_tools.user_code.fitting import with_program


def build(
    module: ModuleArgument,
    board: BoardOption,
    out: Annotated[Path, typer.Option(metavar="DIR", help="A new folder, or an earlier build.")],
    setting: SettingOptions = None,
    program: ProgramOption = None,
    model_file: ModelFileOption = None,
) -> None:
    """Write a board's file system into a folder.

    Examples:
    wjio build WJ30-A4 --board pico --out build
    wjio build WJ30-A4@5 --board pico --out build --setting baud=19200 --program thermostat.py
    """
    wiring = load_board(board)
    part = with_program(parse_part(module, model_file), wiring, program)
    tree = make_tree(part, wiring, setting or ())
    _refuse_foreign_files(out, tree)
    if (out / "config.json").exists():
        _remove_earlier_build(out)
    write_tree(tree, out)
    size_kb = sum(map(len, tree.values())) / 1024
    print(f"built {part} for {wiring.name}: {len(tree)} files, {size_kb:.0f} KB, in {out}")
    if problem := missing_credentials(part, wiring, setting or ()):
        print(f"warning: {problem}")


def _refuse_foreign_files(folder: Path, tree: Tree) -> None:
    if folder.exists() and not folder.is_dir():
        raise UserError(f"{folder} is a file; name a folder with --out")
    ours = {
        name
        for name, mark in MARKS.items()
        if (folder / name).is_file() and mark in (folder / name).read_bytes()
    }
    # Only config.json shows an earlier build: the firmware's source has a main.py and a wjio too.
    ours = ours | set(PACKAGES) if "config.json" in ours else set()
    for name in sorted({path.partition("/")[0] for path in tree} - ours):
        if (folder / name).exists():
            raise UserError(f"{folder} has a {name} that no build wrote; name another --out")


def _remove_earlier_build(folder: Path) -> None:
    for package in PACKAGES:
        for path in [*sorted((folder / package).rglob("*"), reverse=True), folder / package]:
            if path.is_file() and is_built(path.relative_to(folder).as_posix()):
                path.unlink()
            elif path.is_dir() and not any(path.iterdir()):
                path.rmdir()
