"""What users type and edit: it is taken, or refused with UserError, and nothing else is raised."""

from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wjio_tools.bench.backup_file import backup_text, read_backup
from wjio_tools.bench.values import shown_settings
from wjio_tools.bench.wire.network_link import split_host
from wjio_tools.boards import firmware_config, load_board
from wjio_tools.errors import UserError
from wjio_tools.part import model_names, parse_part
from wjio_tools.paths import BOARDS
from wjio_tools.setting_text import format_value, parse_value
from wjio_tools.sim.modules import plan_modules
from wjio_tools.sim.orders import Orders
from wjio_tools.sim.replay import read_replay

MODELS = [parse_part(f"{name}-A4").model for name in model_names()]
WORDS = (
    "0 -1 1.5 1e999 nan inf 0x10 true ٣ ² 9999999999999999999999 [] {} [[1]] 'a' \"\" 1979-05-27 "
    '= , ; : " \\ # @ - . \0 \t 25:61 sine csv ai0 2: sps mA'
)
WORD = st.sampled_from(WORDS.split(" "))
TEXT = st.lists(WORD | st.text(max_size=2), max_size=5).map("".join)


@st.composite
def damaged(draw, text):
    """Replace a few of the values, or of any other words, in a good text."""
    lines = [line.partition("#")[0] for line in text.splitlines() if line.partition("#")[0]]
    for at in draw(st.lists(st.integers(0, len(lines) - 1), max_size=3)):
        kept = draw(st.just(lines[at].find("=") + 1) | st.integers(0, len(lines[at])))
        lines[at] = lines[at][:kept] + draw(WORD | TEXT)
    return "\n".join(lines).encode(errors="replace")


def only_refuses(strategy, parse):
    taken = []

    @given(strategy)
    def check(value):
        with suppress(UserError):
            taken.append(parse(value))

    check()
    return taken


def from_file(path, parse):
    return lambda content: (path.write_bytes(content), parse(path))


def test_a_part_number():
    assert only_refuses(st.builds("WJ30-A4{}".format, TEXT) | TEXT, parse_part)


def test_a_host():
    assert only_refuses(TEXT, split_host)


def test_a_console_line():
    orders = Orders(plan_modules([parse_part("WJ30-A4")], load_board("pico"), []))
    start = st.sampled_from(
        ["", "ai0=", "di0=", "noise=", "adc0=", "1:ai1=sine:", "csv=no such ", "csv=~nobody_"]
    )
    assert only_refuses(st.builds(str.__add__, start, TEXT), orders.parse_line)


@pytest.mark.parametrize("board", ["pico", "esp32"])
def test_a_board_file(tmp_path, board):
    part, good = parse_part("WJ30-A4"), (BOARDS / f"{board}.toml").read_text(encoding="utf-8")
    parse = from_file(tmp_path / "a.toml", lambda p: firmware_config(part, load_board(str(p)), {}))
    assert only_refuses(damaged(good), parse)


def test_a_csv_file(tmp_path):
    good = "time,ai0,di1\n0,4.5,0\n1,12,1\n2,-1.25,1"
    assert only_refuses(damaged(good) | st.binary(), from_file(tmp_path / "a.csv", read_replay))


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_a_backup(tmp_path, model):
    good = backup_text(model, {each.name: each.factory for each in model.settings}, [])
    assert only_refuses(damaged(good), from_file(tmp_path / "a.toml", read_backup))


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_a_settings_text(model):
    shown = st.sampled_from(list(shown_settings(model).values()))
    assert only_refuses(st.tuples(shown, WORD | TEXT), lambda pair: pair[0].parse(pair[1]))


@given(st.data())
def test_every_number_that_a_setting_holds_comes_back_from_its_text(data):
    numbers = [each for model in MODELS for each in model.settings if each.kind != "text"]
    setting = data.draw(st.sampled_from(numbers))
    value = data.draw(st.integers(setting.low, setting.high).filter(setting.accepts))
    negative_zero = 1 << 31
    assert parse_value(setting, format_value(setting, value)) == (value != negative_zero) * value
