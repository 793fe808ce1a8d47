"""Users' programs, on the way to a virtual board."""

import re
import textwrap

from support.runtimes import ROOT
from wjio_tools.boards import circuit, firmware_config, load_board
from wjio_tools.part import parse_part
from wjio_tools.setting_text import parse_settings
from wjio_tools.user_code.fitting import user_config, with_program

EXAMPLES = ROOT / "examples"
BARE_BOARD = EXAMPLES / "bare_pico.toml"
OVERCURRENT = re.search(
    r"```python\n(.*?)```", (ROOT / "docs/prototyping.md").read_text(), re.DOTALL
)[1]


def save(folder, source, name="program.py"):
    (folder / name).write_text(textwrap.dedent(source).lstrip("\n"), encoding="utf-8")
    return folder / name


def describe_with(program, part_number, settings=(), board="pico", model_file=None):
    """Return (firmware config, circuit)."""
    wiring = load_board(str(board))
    part = with_program(parse_part(part_number, model_file), wiring, program)
    config = firmware_config(part, wiring, parse_settings(part.model, list(settings)))
    return config | user_config(part) | {"averaging": False}, circuit(part, wiring)
