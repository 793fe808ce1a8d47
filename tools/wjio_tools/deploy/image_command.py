"""`wjio image`."""

import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from wjio_tools.boards import CHIPS, Board, load_board
from wjio_tools.deploy import runtime
from wjio_tools.deploy.esp32_bin import Esp32Runtime
from wjio_tools.deploy.tree import Tree, make_tree, write_tree
from wjio_tools.deploy.uf2 import Uf2Runtime
from wjio_tools.deploy.wifi import missing_credentials
from wjio_tools.errors import UserError
from wjio_tools.littlefs_image import make_littlefs_image
from wjio_tools.options import (
    BoardOption,
    ModelFileOption,
    ModuleArgument,
    ProgramOption,
    SettingOptions,
)
from wjio_tools.part import Part, parse_part
from wjio_tools.user_code.fitting import with_program

_BANNER = re.compile(rb"MicroPython v(\d+)\.(\d+)")


def image(
    module: ModuleArgument,
    board: BoardOption,
    base: Annotated[
        Path, typer.Option(metavar="RUNTIME_FILE", help="The board's stock .uf2 or .bin.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The .uf2 or .bin to write.")],
    setting: SettingOptions = None,
    program: ProgramOption = None,
    model_file: ModelFileOption = None,
) -> None:
    """Make one file of MicroPython and the firmware. Flashing it erases all settings.

    Examples:
    wjio image WJ30-A4 --board pico --base RPI_PICO-v1.28.0.uf2 --out wj30.uf2
    wjio image WJ30-A4 --board esp32_c3 --base ESP32_GENERIC_C3-v1.28.0.bin --out wj30.bin
    """
    wiring = load_board(board)
    part = with_program(parse_part(module, model_file), wiring, program)
    stock = _read_runtime(base, part, wiring)
    inputs = filter(None, (base, Path(board), program, model_file))
    if out.exists() and any(path.exists() and out.samefile(path) for path in inputs):
        raise UserError(f"{out} is one of this command's inputs; name another --out")
    if problem := missing_credentials(part, wiring, setting or ()):
        raise UserError(problem)
    tree = make_tree(part, wiring, setting or ())
    content = stock.with_file_system(_file_system(tree, stock.file_system_blocks, wiring))
    out.parent.mkdir(parents=True, exist_ok=True)
    out.write_bytes(content)
    print(f"made {out}, {part} for {wiring.name}: {stock.instruction}")
    print("warning: unlike `wjio flash`, it erases settings, calibration and all other files")


def _read_runtime(base: Path, part: Part, board: Board) -> Uf2Runtime | Esp32Runtime:
    if not board.flash:
        raise UserError(f"{board.name}: flash is missing; add [flash], or use `wjio flash`")
    name = str(base)
    kind = Uf2Runtime if CHIPS[board.chip].uf2_family else Esp32Runtime
    stock: Uf2Runtime | Esp32Runtime = kind(name, base.read_bytes(), board, board.flash)
    if not (banner := _BANNER.search(stock.program)):
        raise runtime.unfit(name, "is not a MicroPython runtime", board)
    runtime.check_version(name, tuple(map(int, banner.groups())), board)
    classes = [each for each in runtime.NETWORK_CLASSES.values() if each.encode() in stock.program]
    runtime.check_network(name, classes, part, board)
    return stock


def _file_system(tree: Tree, block_count: int, board: Board) -> bytes:
    """Blank blocks are part of it: littlefs could take an old block for the newer of a pair."""
    with TemporaryDirectory() as folder:
        write_tree(tree, Path(folder))
        try:
            return make_littlefs_image(Path(folder), block_count, CHIPS[board.chip].page_bytes)
        except ValueError as error:
            raise UserError(
                f"the firmware does not fit into {block_count} blocks; use a board with more flash"
            ) from error
