"""Part numbers and settings as people write them."""

import re
import struct

import pytest

from wjio_tools.errors import UserError
from wjio_tools.part import model_names, parse_part
from wjio_tools.setting_text import find_setting, format_value, parse_settings, parse_value


@pytest.mark.parametrize(
    ("text", "part"),
    [
        ("WJ30-A4", "WJ30-A4"),
        (" wj30-a4-485 ", "WJ30-A4"),
        ("WJ31-232-U5", "WJ31-U5"),
        ("Wj128-a7@255", "WJ128-A7@255"),
        ("WJ20-U1-485@010", "WJ20-U1@10"),
    ],
)
def test_part_numbers(text, part):
    assert str(parse_part(text)) == part


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "unknown model"),
        ("WJ300-A4", "did you mean WJ30?"),
        ("WJ30", "must name one range"),
        ("WJ30-A4-U1", "must name one range"),
        ("WJ30-U5", "WJ30 has no range 'U5'"),
        ("WJ30-A4-RJ45", "no -RJ45 version"),
        *((f"WJ30-A4@{address}", "from 0 to 255") for address in ("", "256", "-1", "0x10", "²")),
    ],
)
def test_a_bad_part_number_is_explained(text, message):
    with pytest.raises(UserError, match=re.escape(message)):
        parse_part(text)


def test_settings_become_the_manuals_codes():
    texts = ["Baud=115200", " address = 0x10 ", "rate=09", "protocol=Modbus"]
    assert parse_settings(parse_part("WJ20-A4").model, texts) == {
        "baud": 0x0A,
        "address": 16,
        "rate": 9,
        "protocol": 1,
    }


@pytest.mark.parametrize("text", ["20", "0.1", "-1.5e3", ".5", "16777217", "1e-40"])
def test_a_float_setting_holds_the_nearest_single(text):
    setting = find_setting(parse_part("WJ128-A4").model, "ai0_span")
    bits = parse_value(setting, text)
    assert bits.to_bytes(4, "big") == struct.pack(">f", float(text))
    assert parse_value(setting, format_value(setting, bits)) == bits


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("address", "write NAME=VALUE"),
        ("adress=1", "did you mean address?"),
        *((f"address={value}", "from 0 to 255") for value in ("", "256", "1.0", "1_0", "9" * 5000)),
        ("baud=6", "one of 2400, 4800, 9600"),
        *((f"ai0_span={value}", "ai0_span cannot be") for value in ("nan", "1e99", "1,5")),
        ("ai0_span=0." + "1" * 5000, "ai0_span cannot be"),
        ("ai0_zero=30", "do not fit together"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_setting_is_explained(text, message):
    with pytest.raises(UserError, match=re.escape(message)):
        parse_settings(parse_part("WJ128-A4").model, [text])


@pytest.mark.parametrize("name", model_names())
def test_every_factory_value_reads_back_from_its_text(name):
    for setting in parse_part(f"{name}-A4").model.settings:
        if setting.accepts(setting.factory):
            text = format_value(setting, setting.factory)
            assert parse_value(setting, text) == setting.factory, setting.name
