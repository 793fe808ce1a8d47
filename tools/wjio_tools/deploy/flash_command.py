"""`wjio flash`."""

from collections.abc import Iterable
from typing import Annotated

import typer
from rich.progress import track

from wjio.program.notes import NOTES_FILE
from wjio_tools.boards import CHIPS, Board, load_board
from wjio_tools.deploy import runtime
from wjio_tools.deploy.ports import find_port
from wjio_tools.deploy.repl import Repl, open_repl
from wjio_tools.deploy.stored_settings import overruled_settings
from wjio_tools.deploy.tree import Tree, make_tree
from wjio_tools.deploy.upload import upload
from wjio_tools.deploy.wifi import missing_credentials
from wjio_tools.errors import UserError
from wjio_tools.options import (
    BoardOption,
    ModelFileOption,
    ModuleArgument,
    ProgramOption,
    SettingOptions,
)
from wjio_tools.part import Part, parse_part
from wjio_tools.user_code.fitting import with_program


def flash(
    module: ModuleArgument,
    board: BoardOption,
    port: Annotated[
        str | None,
        typer.Option(
            "--port",
            metavar="PORT",
            help="The board's USB port. A lone Pico, ESP32-S3 or ESP32-C3 is found without it.",
        ),
    ] = None,
    setting: SettingOptions = None,
    program: ProgramOption = None,
    model_file: ModelFileOption = None,
) -> None:
    """Put the firmware onto a board that has MicroPython. Settings and calibration stay.

    Examples:
    wjio flash WJ30-A4 --board pico
    wjio flash WJ30-A4@5 --board esp32 --port COM5 --setting baud=115200
    wjio flash WJ30-A4 --board pico --program thermostat.py
    """
    wiring = load_board(board)
    part = with_program(parse_part(module, model_file), wiring, program)
    if problem := missing_credentials(part, wiring, setting or ()):
        raise UserError(problem)
    tree = make_tree(part, wiring, setting or ())
    port = port or find_port(CHIPS[wiring.chip])
    try:
        with open_repl(port) as repl:
            _check_runtime(repl, port, part, wiring, tree)
            repl.stand_watchdog_down(CHIPS[wiring.chip].watchdog_control)
            overruled = overruled_settings(repl.call, part, tree)
            outcome = upload(repl.call, tree, _show_progress)
            repl.call("discard", f"state/{NOTES_FILE}")  # A program that hung gets a new chance.
    except KeyboardInterrupt:
        raise UserError("interrupted; the module may not run until you flash again") from None
    for name, new_name in outcome.set_aside.items():
        print(f"kept your {name} as {new_name}")
    print(
        f"flashed {part} for {wiring.name} and restarted it: {len(outcome.written)} files written "
        f"and verified, {len(tree) - len(outcome.written)} unchanged, "
        f"{len(outcome.removed)} removed"
    )
    if overruled:
        print(
            f"note: the board's stored settings win over the {', '.join(overruled)} that you gave; "
            "change them with `wjio config`"
        )


def _check_runtime(repl: Repl, port: str, part: Part, board: Board, tree: Tree) -> None:
    version, machine, mpy, network_classes = repl.call("describe")
    subject = f"the board at {port}"
    runtime.check_version(subject, version, board)
    runtime.check_chip(subject, machine, board)
    runtime.check_mpy(subject, mpy, tree, board)
    runtime.check_network(subject, network_classes, part, board)
    print(f"found {machine} at {port}, with MicroPython {'.'.join(map(str, version))}")


def _show_progress(paths: list[str]) -> Iterable[str]:
    return track(paths, description="writing")
