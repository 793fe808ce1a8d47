"""`wjio build`."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from wjio_tools.boards import load_board
from wjio_tools.deploy.tree import make_tree, write_tree
from wjio_tools.errors import UserError
from wjio_tools.options import BoardOption, ModuleArgument, SettingOptions
from wjio_tools.part import parse_part

_BUILT_PACKAGES = ("wjio", "microdot")


def build(
    module: ModuleArgument,
    board: BoardOption,
    out: Annotated[Path, typer.Option(metavar="DIR", help="A new folder, or an earlier build.")],
    setting: SettingOptions = None,
) -> None:
    """Write a board's file system into a folder."""
    part, wiring = parse_part(module), load_board(board)
    tree = make_tree(part, wiring, setting or ())
    _remove_earlier_build(out, tree.keys())
    write_tree(tree, out)
    size_kb = sum(map(len, tree.values())) / 1024
    print(f"built {part} for {wiring.name}: {len(tree)} files, {size_kb:.0f} KB, in {out}")


def _remove_earlier_build(folder: Path, new_names: Iterable[str]) -> None:
    """Remove only what a build wrote, and overwrite nothing else."""
    if not (folder / "wjio/__init__.mpy").exists():
        for name in new_names:
            if (folder / name).exists():
                raise UserError(f"{folder} has a {name} that is not ours; name another --out")
        return
    for package in _BUILT_PACKAGES:
        for path in [*sorted((folder / package).rglob("*"), reverse=True), folder / package]:
            if path.suffix in (".mpy", ".gz"):
                path.unlink()
            elif path.is_dir() and not any(path.iterdir()):
                path.rmdir()
