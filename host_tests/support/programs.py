"""Users' programs, on the way to a virtual board."""

import textwrap

from support.runtimes import ROOT
from wjio_tools.boards import circuit, firmware_config, load_board
from wjio_tools.part import parse_part
from wjio_tools.setting_text import parse_settings
from wjio_tools.user_code.fitting import user_config, with_program

EXAMPLES = ROOT / "examples"
BARE_BOARD = EXAMPLES / "bare_pico.toml"
OVERCURRENT = """
def setup(module):
    limit = module.add_setting("limit_ua", address=2000, factory=12_000)
    trips = module.add_register("trips", address=2001)

    def check():
        is_over = module.read("ai0") * 1000 > limit.value
        if is_over and not module.read("do0"):
            trips.value += 1
        module.write("do0", is_over)

    module.every(50, check)  # milliseconds
"""


def save(folder, source, name="program.py"):
    (folder / name).write_text(textwrap.dedent(source).lstrip("\n"), encoding="utf-8")
    return folder / name


def describe_with(program, part_number, settings=(), board="pico", model_file=None):
    """Return (firmware config, circuit)."""
    wiring = load_board(str(board))
    part = with_program(parse_part(part_number, model_file), wiring, program)
    config = firmware_config(part, wiring, parse_settings(part.model, list(settings)))
    return config | user_config(part) | {"averaging": False}, circuit(part, wiring)
