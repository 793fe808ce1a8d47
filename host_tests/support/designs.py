"""The designs that the circuits' tests go through: every part, and board files of users' own."""

import tempfile
from functools import cache
from pathlib import Path

from wjio_tools.boards import load_board
from wjio_tools.circuits.design import design
from wjio_tools.part import model_names, parse_part, range_names

RELEASED_BOARD = Path(__file__).parents[1] / "tools/samples/format_1.toml"
PARTS = [f"{model}-{name}" for model in model_names() for name in range_names(model)]
_DIFFERENTIAL = '[ai]\nwiring = "differential"\n'
OWN_BOARDS = {  # the part, and what its board file adds to the Pico W's
    "30 V and 60 V": (
        "WJ30-U8",
        (
            "[ai]\nfull_scale = 30\nseries_ohms = 140_000\nground_ohms = 10_000\n"
            "[ai7]\nfull_scale = 60\nseries_ohms = 290_000"
        ),
    ),
    "differential": ("WJ20-A4", f"{_DIFFERENTIAL}shunt_ohms = 150\nadc_range_volts = 4.096"),
    "differential volts": ("WJ20-U2", _DIFFERENTIAL),
    "differential, both signs": (
        "WJ128-A7",
        f'{_DIFFERENTIAL}series_ohms = "none"\nreference_ohms = "none"',
    ),
    "differential, lifted": ("WJ128-U5", _DIFFERENTIAL),
    "one low side": (
        "WJ20-A4",
        '[ai]\nadcs = [0x4B]\n[ai0]\ninput = "a0-a3"\n[ai1]\ninput = "a1-a3"',
    ),
    "ADC on 5 V": (
        "WJ30-A4",
        "[ai]\nshunt_ohms = 200\nadc_range_volts = 4.096\nadc_supply_volts = 5",
    ),
    "gains": ("WJ20-A4", "[ai0]\nshunt_ohms = 250\ngain = 0.4\n[ai1]\nshunt_ohms = 20\ngain = 4.7"),
    "no divider": ("WJ20-U8", '[ai]\nfull_scale = 2\nseries_ohms = "none"\nground_ohms = "none"'),
    "other reference": ("WJ128-U6", "[ai]\nreference_volts = 3.3\nadc_range_volts = 4.096"),
    "wide filter": ("WJ20-U1", "[ai]\nbandwidth_hz = 400\n[ai1]\nbandwidth_hz = 5000"),
    "odd count": ("WJ80-A4", "[ai]\nwritten = [0, 3, 4]\n[di]\nwritten = [1]"),
    "DAC on 3.3 V": ("WJ30-A4", "[ao]\ndacs = [0x62]\nsupply_volts = 3.3\nunits_per_volt = 1.56"),
    "own currents": (
        "WJ31-A7",
        (
            "[ao0]\nsupply_volts = 4.096\nunits_per_volt = 10.5\noffset_units = -21\n"
            "[ao1]\nunits_per_volt = 16\noffset_units = -25"
        ),
    ),
    "own voltages": (
        "WJ31-U8",
        (
            "[ao0]\nfull_scale = 12\nunits_per_volt = 2.5\n"
            "[ao1]\nfull_scale = 1\nunits_per_volt = 0.23\noffset_units = -0.05"
        ),
    ),
    "active low": (
        "WJ30-A4",
        '[di]\nactive_low = true\n[do]\nactive_low = true\n[rs485]\nde = "none"',
    ),
    "bare": ("WJ128-A4", '[ai]\nadcs = []\nwritten = "all"\n[ao]\ndacs = []'),
}
OPTIONS = {
    "isolated": ("WJ30-A4", {"is_isolated": True}),
    "isolated, both signs": ("WJ128-U6", {"is_isolated": True}),
    "isolated outputs, RS-232": ("WJ31-A7", {"is_isolated": True, "is_rs232": True}),
}
ALL = [*PARTS, *OWN_BOARDS, "released file", *OPTIONS]


def own_board(text, base="pico_w"):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "my_board.toml")
        path.write_text(f'extends = "{base}"\n{text}\n', encoding="utf-8")
        return load_board(str(path))


@cache
def designed(name):
    if name == "released file":
        return design(parse_part("WJ30-A4"), load_board(str(RELEASED_BOARD)))
    if name in OWN_BOARDS:
        part, text = OWN_BOARDS[name]
        return design(parse_part(part), own_board(text))
    part, options = OPTIONS.get(name, (name, {}))
    return design(parse_part(part), load_board("pico_w"), **options)
