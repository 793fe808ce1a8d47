"""`wjio sheet`, as a builder meets it."""

import csv
import html
import re
from pathlib import Path

import pytest

from support.designs import RELEASED_BOARD, designed
from wjio_tools.boards import load_board, shipped_names
from wjio_tools.circuits.design import design
from wjio_tools.circuits.page import render
from wjio_tools.cli import main
from wjio_tools.part import parse_part

WJ44 = re.search(
    r'```python\n("""WJ44.*?)```',
    "".join(page.read_text("utf-8") for page in (Path(__file__).parents[2] / "docs").glob("*.md")),
    re.DOTALL,
)


@pytest.fixture
def sheet(tmp_path, capsys):
    """Return a runner of the command. It gives the page's words, or the error."""

    def run(part, board="pico", *options, text=None):
        if text is not None:
            (tmp_path / "mine.toml").write_text(f'extends = "{board}"\n{text}', encoding="utf-8")
            board = tmp_path / "mine.toml"
        if main(["sheet", part, "--board", str(board), "--out", str(tmp_path / "out"), *options]):
            return capsys.readouterr().err
        return words((tmp_path / "out/index.html").read_text(encoding="utf-8"))

    return run


def words(page):
    page = re.sub(r"</?b>", "", page.partition("<body>")[2])
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", page)).split())


def test_a_sheet_is_three_files_that_agree(sheet, tmp_path):
    page = sheet("wj30-a4")
    out = tmp_path / "out"
    assert {path.name for path in out.iterdir()} == {"index.html", "parts.csv", "front_ends.cir"}
    assert "WJ30-A4-485 build sheet" in page
    assert "simulated and has not been built" in page
    source = (out / "index.html").read_text(encoding="utf-8")
    assert not re.search(r"<script|<link|<img| src=", source)

    parts = list(csv.DictReader((out / "parts.csv").read_text(encoding="ascii").splitlines()))
    assert all(len(row["references"].split()) == int(row["quantity"]) for row in parts)
    assert [row["value"] for row in parts if not row["part_number"]] == ["wire"]
    assert not any(cell.startswith(tuple("=+-@")) for row in parts for cell in row.values())
    by_value = {row["value"]: row for row in parts}
    assert [by_value[name]["quantity"] for name in ("ADS1115", "OPA2340", "PC817C")] == [
        "2",
        "4",
        "4",
    ]
    assert "Adafruit" in by_value["ADS1115"]["breakout_board"]
    listed = {ref for row in parts for ref in row["references"].split() if ref[0] != "X"}
    schematic = source.partition('<h2 id="isolation"')[0]
    drawn = re.findall(r">((?:[CDFQRSUW]|JP)\d+)[AB]?(?:, [^<]+)?</tspan>", schematic)
    assert set(drawn) == listed - {"A1"}

    heads = re.findall(r"(?m)^\.subckt.*", (out / "front_ends.cir").read_text(encoding="ascii"))
    inputs = [f".subckt ai{n} terminal adc_pin" for n in range(8)]
    assert heads == [*inputs, ".subckt ao0 dac_pin terminal"]


@pytest.mark.parametrize(
    ("part", "terminals"),
    [
        (
            "WJ20-A4",
            ["3 INIT", "4 D+", "8 IN0- Return of analog input ai0: join to AGND", "12 INIT2"],
        ),
        ("WJ30-A4", ["1 DI0", "10 DATA+", "12 PW+", "15 IN0", "25 OUT", "26 A.GND"]),
        ("WJ31-A4", ["1 PW+", "7 OUT0+", "8 GND1", "10 OUT1+"]),
        ("WJ80-A4", ["6 DO1", "7 PW+", "11 IN0", "21 OUT"]),
        ("WJ128-A4", ["1 IN5+", "9 PW+", "11 IN0-", "12 IN0+", "20 IN4+"]),
    ],
)
def test_the_terminals_are_the_manuals(part, terminals, sheet):
    page = sheet(part, "pico_w")
    assert [each for each in terminals if f" {each} " not in page] == []


@pytest.mark.parametrize(
    ("part", "sentences"),
    [
        ("WJ128-U6", ["An unwired input reads 0 V"]),
        ("WJ31-A4", ["not driven, it gives 0 mA", "not yet written gives 10.78 mA", "into 350 Ω"]),
        ("WJ31-U6", ["stuck at 0 V gives \N{MINUS SIGN}11 V", "not yet written gives 0 V"]),
        ("WJ20-A2", ["takes at most 0.37 W", "32 V may stay on for good"]),
    ],
)
def test_the_sheet_says_what_a_fault_does(part, sentences, sheet):
    page = sheet(part)
    assert [each for each in sentences if each not in page] == []


@pytest.mark.parametrize("name", shipped_names())
def test_every_pin_of_a_shipped_board_is_on_its_header(name):
    board = load_board(name)
    parts = ["WJ30-A4"] * bool(board.rs485) + ["WJ80-A4"] * bool(board.network)
    for part in parts:
        chosen = design(parse_part(part), board)
        numbers = [pin.number for pin in chosen.header.pins]
        assert all(numbers)
        assert len(set(numbers)) == len(numbers)
        assert chosen.schematic.sections["board"][0].components["board"].device.order


def test_a_pin_that_must_be_high_at_boot_gets_a_pull_up():
    chosen = design(parse_part("WJ20-A4"), load_board("esp32_c3"))
    nets = [set(each.nets.values()) for each in chosen.schematic.components()]
    assert {"TX", "3V3"} in nets


def test_the_wiring_table_has_the_picos_pin_numbers(sheet):
    page = sheet("WJ30-U1")
    for row in ("39 VSYS", "36 3V3", "6 GP4 TX", "9 GP6 DE", "11 GP8 SDA", "32 GP27 GP_DO3"):
        assert f" {row} " in page


def test_the_part_number_chooses_the_line_and_an_option_the_isolation(sheet):
    plain, other = sheet("WJ31-U1"), sheet("WJ31-U1-232@5", "esp32", "--isolated")
    assert ("MAX3485" in plain, "MAX3232" in plain, "Option: isolation" in plain) == (1, 0, 1)
    assert ("MAX3485" in other, "MAX3232" in other, "Option: isolation" in other) == (0, 1, 0)
    assert "ISO1540DR" in other
    assert "ISO1540DR" not in plain


@pytest.mark.parametrize(
    "name",
    ["bare", "one low side", "gains", "no divider", "wide filter", "own voltages", "active low"],
)
def test_a_board_file_of_ones_own_gets_a_page(name):
    chosen = designed(name)
    page = render(chosen, "", "")
    assert all(block.title in html.unescape(page) for block in chosen.schematic.blocks())


def test_the_sheet_warns_of_a_shunt_that_nothing_protects(sheet):
    page = sheet("WJ20-A8", text="[ai]\nfull_scale = 100\nshunt_ohms = 16")
    assert "more than 4 V can burn the shunt" in page  # 1 W in 16 Ω


def test_a_released_board_file_gets_its_own_values(sheet):
    page = sheet("WJ30-A4", RELEASED_BOARD)
    assert "Pump house #2" in page
    assert "0 mA to 20 mA gives 0 V to 3 V" in page
    assert "Analog input ai1: not fitted" in page
    assert "27 IN7- Return of analog input ai7 (the original has none)" in page


def test_a_model_of_ones_own_gets_a_sheet(sheet, tmp_path):
    (tmp_path / "wj44.py").write_text(WJ44[1], encoding="utf-8")
    page = sheet("WJ44-U2", "pico", "--model-file", str(tmp_path / "wj44.py"))
    assert ("Input ai3" in page, "Input ai4" in page) == (True, False)
    assert "wjio flash WJ44-U2-485 --board pico --model-file" in page


def test_a_description_stays_text(sheet, tmp_path):
    assert "<i>mine</i> & co" in sheet("WJ20-A4", text='description = "<i>mine</i> & co"')
    assert "<i>" not in (tmp_path / "out/index.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("part", "board", "text", "message"),
    [
        ("WJ80-A4", "pico", "", "WJ80 needs a network"),
        ("WJ31-U8", "pico", "[ao]\nfull_scale = 24\nunits_per_volt = 5", "stage reaches 12 V"),
        ("WJ30-A4", "pico", "[ao]\nsupply_volts = 2.7\nunits_per_volt = 2", "needs 3 V or more"),
        ("WJ30-A4", "pico", "[ai]\nbandwidth_hz = 0", "ai.bandwidth_hz cannot be 0"),
        ("WJ30-A4", "pico", 'header = "uno"', 'header cannot be "uno"'),
    ],
)
def test_what_cannot_be_drawn_is_refused_and_writes_nothing(
    part, board, text, message, sheet, tmp_path
):
    error = sheet(part, board, text=text)
    assert message in error
    assert error.count("\n") == 1
    assert not (tmp_path / "out").exists()


def test_a_file_of_the_users_is_not_overwritten(sheet, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/parts.csv").write_text("mine")
    assert "has a parts.csv that no sheet wrote" in sheet("WJ20-A4")
    assert [path.read_text() for path in (tmp_path / "out").iterdir()] == ["mine"]
