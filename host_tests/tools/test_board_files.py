"""Reading board files, and naming their mistakes."""

import re
from pathlib import Path

import pytest

from support.parts import describe
from wjio_tools.boards import Board, load_board, shipped_names
from wjio_tools.boards.schema import Table
from wjio_tools.errors import UserError

SAMPLE = Path(__file__).parent / "samples/format_1.toml"
BOARDS_PAGE = Path(__file__).parents[2] / "docs/boards.md"


def test_pico_is_the_reference_wiring():
    config, _ = describe("WJ30-A4")
    assert config["uart"] == {"id": 1, "tx": 4, "rx": 5, "de": 6}
    assert config["i2c"] == {"id": 0, "sda": 8, "scl": 9, "hz": 400_000}
    assert config["init_pin"] == 7
    assert (config["di"]["pins"], config["do"]["pins"]) == ([10, 11, 12, 13], [14, 15, 26, 27])
    # The datasheet's MUX codes 4 to 7 are A0 to A3, and PGA code 2 is 2.048 V.
    assert [(each["address"], each["mux"], each["pga"]) for each in config["ai"]] == [
        (0x48 + channel % 2, 4 + channel // 2, 2) for channel in range(8)
    ]
    assert [each["address"] for each in describe("WJ31-A4")[0]["ao"]] == [0x60, 0x61]


def test_a_format_1_file_keeps_its_meaning():
    config, _ = describe("WJ30-A4", board=SAMPLE)
    assert config["uart"] == {"id": 0, "tx": 12, "rx": 13, "de": None}
    assert config["i2c"] == {"id": 1, "sda": 2, "scl": 3, "hz": 100_000}
    assert config["di"] == {"pins": [6, None, 8, None], "pull": "up", "active_low": True}
    assert config["do"] == {"pins": [20, 21, None, None], "active_low": True}
    assert (config["init_pin"], config["averaging"]) == (22, False)

    def adc(address, mux, pga, code):
        return {"address": address, "mux": mux, "pga": pga, "zero_code": 0, "full_code": 16 * code}

    # 3 V at 125 µV a code, and 0.4 V at 15.625 µV.
    first, third, fourth = (adc(0x4A, mux, 1, 24000) for mux in (4, 6, 7))
    assert config["ai"] == [first, None, third, fourth, None, None, None, adc(0x4B, 3, 4, 25600)]
    full_code = round(4.8 / 1.5 / 3.3 * 4096 * 16)
    assert config["ao"] == [{"address": 0x62, "zero_code": 0, "full_code": full_code}]


SAVED_FORMS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 BE, unmarked": lambda text: text.encode("utf-16-be"),
    "UTF-16 and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "upper case": lambda text: text.upper().encode(),
    "title case": lambda text: text.title().encode(),
    "no-break spaces": lambda text: text.replace(" = ", "\u00a0=\u00a0").encode(),
    "a code page in a comment": lambda text: f"# Größe\n{text}".encode("cp1252"),
}


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_a_file_as_people_save_it_reads_like_a_clean_one(form, tmp_path):
    path = tmp_path / "saved.toml"
    path.write_bytes(SAVED_FORMS[form](SAMPLE.read_text(encoding="utf-8")))
    assert describe("WJ30-A4", board=path) == describe("WJ30-A4", board=SAMPLE)


def test_text_in_quotes_keeps_its_case():
    assert load_board(str(SAMPLE)).description == "Pump house #2, TRUE to the drawing"


PICO_MISTAKES = {
    "init_pn = 7": "unknown key init_pn; did you mean init_pin?",
    "[rs485]\nbaud = 9600": "unknown key rs485.baud; use one of uart, tx, rx, de",
    "[ai3]\nshunt_ohm = 50": "unknown key ai3.shunt_ohm; did you mean shunt_ohms?",
    "[ai8]\ngain = 2": "unknown key ai8",
    'name = "mine"': "unknown key name",
    "init_pin = 7\nINIT_PIN = 2": "init_pin is given twice",
    "init_pin = GP7": "line 2",
    'init_pin = "GP7"': 'init_pin cannot be "GP7"; it must be a whole number, without quotes',
    "init_pin = true": "init_pin cannot be true",
    "init_pin = -1": "init_pin cannot be -1; it must be greater than or equal to 0",
    "format = 2": "format 2 is too new",
    'chip = "stm32"': 'chip cannot be "stm32"',
    "i2c = 0": "i2c must be a table",
    "[do]\npins = 14": "do.pins cannot be 14; it must be a list",
    "[do]\npins = [0, 1, 2, 3, 16]": "do.pins cannot be [0, 1, 2, 3, 16]; it must have at most 4",
    "[do]\npins = [14, 14]": "do.pins[1]: pin 14 is already used by do.pins[0]",
    "[do]\npins = [6]": "do.pins[0]: pin 6 is already used by rs485.de",
    "init_pin = 25": "init_pin: pin 25 is already used by the board",
    "init_pin = 30": "init_pin: pin 30 is not a free GPIO",
    "[rs485]\ntx = 0": "rs485.tx: pin 0 cannot be TX of UART1; use one of 4, 8, 20, 24",
    "[rs485]\nuart = 0\ntx = 0": "rs485.rx: pin 5 cannot be RX of UART0; use one of 1, 13, 17, 29",
    "[rs485]\nuart = 2": "rs485.uart must be 0 or 1",
    "[i2c]\nbus = 1": "i2c.sda: pin 8 cannot be SDA of I2C1; use one of 2, 6, 10, 14, 18, 22, 26",
    "[i2c]\nscl = 3": "i2c.scl: pin 3 cannot be SCL of I2C0; use one of 1, 5, 9, 13, 17, 21, 25",
    'rs485 = "none"': "WJ30 needs a serial line",
    '[network]\nkind = "lan"\nmax_connections = 5': 'network.kind must be "wifi" or "wiznet5k"',
    '[network]\nkind = "wifi"': "network.max_connections is missing",
    "[ai]\nadcs = [0x48, 0x4C]": "ai.adcs[1] cannot be 0x4c; up to four ADS1115s",
    "[ai]\nadcs = [0x48, 0x48]": "ai.adcs cannot be [0x48, 0x48]",
    '[ai]\nadcs = ["0x48"]': 'ai.adcs[0] cannot be "0x48"; it must be a whole number, without',
    "[ao]\ndacs = [0x60, 0x60]": "ao.dacs cannot be [0x60, 0x60]",
    '[ai2]\ninput = "a0"': "ai2.input: A0 of ADC 0x48 is already used by ai0",
    '[ai0]\ninput = "a0-a1"': "ai2.input: A1 of ADC 0x48 is already used by the low side",
    "[ai]\nadcs = [0x48]\n[ai5]\nadc = 0x49": "ai5 needs both adc and input",
    '[ai]\nshunt_ohms = "100R"': 'ai.shunt_ohms cannot be "100R"; it must be a plain number',
    "[ai]\nshunt_ohms = nan": "ai.shunt_ohms cannot be NaN",
    '[ai]\nshunt_ohms = "none"': "ai0.shunt_ohms: current ranges need one",
    "[ai4]\nshunt_ohms = 150": "ai4.adc_range_volts: full scale gives 3 V",
    "[ai]\nshunt_ohms = 102.4": "ai0.adc_range_volts: full scale gives 2.048 V",
    "[ai]\nshunt_ohms = 1": "ai0.adc_range_volts: full scale gives 0.02 V",
    "[ai]\nadc_range_volts = 2": "ai0.adc_range_volts must be one of 6.144",
    "[ai]\nshunt_ohms = 250\nadc_range_volts = 6.144": "more than the ADC's supply of 3.3 V",
    "[ai]\nfull_scale = 10": "ai.full_scale is fixed for A4",
    "[ao]\nsupply_volts = 3.3": "ao0.units_per_volt: from 3.3 V the DAC cannot reach",
    "[ao0]\nunits_per_volt = 100": "ao0.units_per_volt leaves too few DAC codes",
}
ESP32_MISTAKES = {
    "[do]\npins = [34]": "do.pins[0]: pin 34 is only an input",
    "[di]\npins = [34]": "di.pins[0]: pin 34 is only an input, without pull resistors; set di.pull",
    "[do]\npins = [6]": "do.pins[0]: pin 6 is not a free GPIO",
    "[do]\npins = [1]": "do.pins[0]: pin 1 is already used by the REPL",
    "[rs485]\nde = 15": "rs485.de: pin 15 moves while the chip boots",
    "[i2c]\nsda = 12": "i2c.sda: pin 12 is read while the chip boots",
    "init_pin = 0": "init_pin: pin 0 is read while the chip boots",
    "[rs485]\nuart = 0": "rs485.uart must be 1 or 2",
    '[network]\nkind = "lan"': "network.mdc is missing",
}
S3_MISTAKES = {
    "[do]\npins = [19]": "do.pins[0]: pin 19 is already used by USB",
    "[do]\npins = [43]": "do.pins[0]: pin 43 is already used by the REPL",
    "[do]\npins = [26]": "do.pins[0]: pin 26 is not a free GPIO",
    "[do]\npins = [35]": "do.pins[0]: pin 35 is already used by the board",
    "[rs485]\nde = 18": "rs485.de: pin 18 moves while the chip boots",
    "[di]\npins = [45]": "di.pins[0]: pin 45 is read while the chip boots",
    '[network]\nkind = "lan"': 'network.kind must be "wifi" on an esp32s3',
}
C3_MISTAKES = {
    "[do]\npins = [18]": "do.pins[0]: pin 18 is already used by USB",
    "[do]\npins = [11]": "do.pins[0]: pin 11 is not a free GPIO",
    "init_pin = 4\n[do]\npins = [6]": "do.pins[0]: pin 6 moves while the chip boots",
    "[i2c]\nsda = 9\nscl = 8": "i2c.sda: pin 9 is read while the chip boots",
    "[rs485]\ntx = 3\nrx = 2": "rs485.rx: pin 2 is read while the chip boots",
    "[rs485]\nuart = 2": "rs485.uart must be 1 on an esp32c3",
    "[i2c]\nbus = 1": "i2c.bus must be 0 on an esp32c3",
}
MISTAKES = [
    *(("esp32_s3", *row) for row in S3_MISTAKES.items()),
    *(("esp32_c3", *row) for row in C3_MISTAKES.items()),
    *(("pico", *row) for row in PICO_MISTAKES.items()),
    *(("esp32", *row) for row in ESP32_MISTAKES.items()),
    ("wt32_eth01", "[i2c]\nsda = 21", "i2c.sda: pin 21 is already used by Ethernet"),
    ("wt32_eth01", "[network]\nclock = 17", "network.clock must be 0"),
    ("w5500_evb_pico", "init_pin = 17", "init_pin: pin 17 is already used by the board"),
    ("picco", "", "extends names no shipped board; did you mean pico?"),
]


@pytest.mark.parametrize(("base", "text", "message"), MISTAKES)
def test_a_mistake_is_named_with_its_file_and_key(base, text, message, board_file):
    with pytest.raises(UserError, match=re.escape(message)) as caught:
        describe("WJ30-A4", board=board_file(text, base))
    assert "my_board.toml" in str(caught.value)


@pytest.mark.parametrize(
    ("part", "text", "message"),
    [
        ("WJ128-U5", '[ai]\nreference_ohms = "none"', "ai0.reference_ohms: minus full scale"),
        ("WJ128-U2", "[ai]\nshunt_ohms = 100", "voltage ranges take none"),
        ("WJ31-U5", "[ao]\noffset_units = -4", "ao0.units_per_volt"),
        ("WJ31-U1", "[ao1]\ndac = 0x60", "ao1.dac: 0x60 is used twice"),
    ],
)
def test_a_front_end_must_suit_the_range(part, text, message, board_file):
    with pytest.raises(UserError, match=re.escape(message)):
        describe(part, board=board_file(text))


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"", "chip is missing"), (bytes(range(256)), "not Unicode text"), (b"[[ai]]", "missing")],
)
def test_what_is_no_board_file_is_refused(content, message, tmp_path):
    (tmp_path / "board.toml").write_bytes(content)
    with pytest.raises(UserError, match=message):
        load_board(str(tmp_path / "board.toml"))


def test_the_docs_name_every_key_and_shipped_board():
    def keys(table):
        return {*table.model_fields}.union(*map(keys, table.__subclasses__()))

    channel_tables = {key for key in Board.model_fields if key[-1].isdigit()}
    page = BOARDS_PAGE.read_text(encoding="utf-8")
    for name in [*(keys(Table) - channel_tables - {"name"}), *shipped_names()]:
        assert f"`{name}`" in page or f"`[{name}]`" in page


def test_the_docs_examples_load(tmp_path):
    page = BOARDS_PAGE.read_text(encoding="utf-8")
    examples = re.findall(r"```toml\n(# For (\S+?)[:,] .*?)```", page, re.DOTALL)
    assert len(examples) == page.count("```toml") > 0
    for text, part in examples:
        (tmp_path / "example.toml").write_text(text, encoding="utf-8")
        config, _ = describe(part, board=tmp_path / "example.toml")
        assert any(config["ai"] + config["ao"])
