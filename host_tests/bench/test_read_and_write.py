"""`wjio read`, `write` and `send`."""

import pytest

from support.virtual_wire import ORIGINAL, Device
from support.wj80 import Wj80


@pytest.mark.parametrize(
    ("module", "signal", "unit"),
    [
        ("WJ30-A4", 12.345, "mA"),
        ("WJ20-U2", 7.5, "V"),
        ("WJ20-U1 --setting protocol=ascii --setting data_format=hex", 3.3, "V"),
        ("WJ20-A4 --setting protocol=ascii --setting checksum=1 --fault echo=on", 4, "mA"),
        ("WJ128-A4", 2.5, "mA"),
        ("WJ128-U6 --setting ai1_span=500", -7.5, "V"),
    ],
)
def test_read_finds_the_model_and_protocol_and_gives_real_units(tool_for, module, signal, unit):
    reading = tool_for(f"{module} --input ai1={signal}").json("read")["ai1"]
    assert (reading["value"], reading["unit"]) == (pytest.approx(signal, abs=0.0011), unit)


@pytest.mark.parametrize("mode", ["modbus_tcp", "tcp_server", "websocket"])
def test_read_and_config_find_wj80s_work_mode_among_its_uploads(tool_for, mode):
    tool = tool_for(Wj80("--input=ai0=12", "--input=di3=1", work_mode=mode, upload=1, upload_ms=10))
    tool("config", "rate=80sps", "data_format=from_4_ma")
    assert tool.values("ai0", "di") == {"ai0": 12, "di0": 0, "di1": 0, "di2": 0, "di3": 1}
    assert tool.json("config", "rate") == {"rate": 5}
    tool("write", "do1=on")
    assert tool.sim.outputs()["do"] == [0, 1]


def test_a_disabled_or_failed_channel_has_no_value_and_the_others_keep_theirs(tool_for):
    tool = tool_for("WJ30-A4 --setting channel_mask=0x07 --fault adc1=dead --input ai0=12")
    assert tool("read", "ai0", "ai1", "ai3", "ai3_scaled").rows() == [
        ["ai0", "12.000", "mA"],
        ["ai1", "-", "chip", "fault"],
        ["ai3", "-", "disabled"],
        ["ai3_scaled", "-", "disabled"],
    ]
    assert tool.json("read", "ai3")["ai3"] == {"value": None, "unit": "mA", "note": "closed"}
    assert "an ADC does not answer" in tool("read", "status").out


@pytest.mark.parametrize(
    ("module", "assignments", "outputs"),
    [
        ("WJ30-A4", "do1=on DO3=1 ao0=2500mV", {"do": [0, 1, 0, 1], "ao": [2.5]}),
        ("WJ31-A4", "ao1=12mA", {"do": [], "ao": [4, 12]}),
        ("WJ31-U6 --setting protocol=modbus", "ao0=-2.5", {"do": [], "ao": [-2.5, 0]}),
        ("WJ31-U2 --setting data_format=percent", "ao0=7.5", {"do": [], "ao": [7.5, 0]}),
    ],
)
def test_write_moves_the_terminals_and_read_shows_it(tool_for, module, assignments, outputs):
    tool = tool_for(module)
    tool("write", *assignments.split())
    seen = tool.sim.outputs()
    assert (seen["do"], seen["ao"]) == (outputs["do"], pytest.approx(outputs["ao"], abs=0.006))
    assert list(tool.values("ao").values()) == pytest.approx(outputs["ao"], abs=0.006)


@pytest.mark.parametrize("protocol", ["ascii", "modbus"])
@pytest.mark.parametrize(
    ("part", "value", "text"),
    [("WJ31-U2", 5, b"+05.000"), ("WJ31-U5", -1.2345, b"-1.2345"), ("WJ31-A4", 20, b"+20.000")],
)
def test_a_wj31_takes_and_tells_every_digit(virtual, protocol, part, value, text):
    tool = virtual(device := Device(part, f"protocol={protocol}"))
    tool("write", f"ao1={value}")
    tool("config", f"ao0_power_on={value}", "protocol=ascii")
    assert tool.values("ao1") == {"ao1": value}
    assert tool.json("config", "ao0_power_on") == {"ao0_power_on": value}
    device.power_cycle()
    assert device.answer_serial(b"$01D0\r") == b"!01" + text + b"\r"


def test_one_bad_assignment_moves_nothing(tool_for):
    tool = tool_for("WJ30-A4")
    for bad, message in (
        ("ao0=4.9", "use 0 to 4.8 V"),
        ("ao0=2mA", "use 0 to 4.8 V"),
        ("ao0=nan", "use 0 to 4.8 V"),
        ("do4=1", "no output 'do4'"),
        ("do1=2", "do1 cannot be"),
        ("do0=0", "given twice"),
        ("rate=3", "wjio config"),
        ("do1", "NAME=VALUE"),
    ):
        assert message in tool.refusal("write", "do0=1", bad)
    assert tool.sim.outputs() == {"do": [0] * 4, "ao": [0]}


def test_send_adds_the_checksum_and_explains_the_reply(tool_for):
    tool = tool_for("WJ30-A4 --setting checksum=1 --input ai0=4")
    sent, received, *fields = tool("send", "$012").rows()
    assert (sent[1], received[1]) == ("$012B7", "!01000640AC")
    assert ["baud", "9600"] in fields
    for frame in ("01 03 00 00 00 01", "010300000001840A"):
        printed = tool("send", *frame.split()).out
        assert "01 03 00 00 00 01 84 0A" in printed
        assert "01 03 02 19 99 73 BE" in printed
        assert printed.split()[-5:] == ["40001", "0x1999", "ai0", "4.000", "mA"]
    refused = tool.run("send", "01 06 0000 0001")
    assert (refused.status, "exception 02" in refused.out) == (1, True)
    assert "no reply" in tool.refusal("send", "$01Z")
    assert "single quotes" in tool.refusal("send", "12")  # what a shell leaves of "$012"


def test_an_original_is_served_by_its_manuals_registers_and_commands_alone(virtual):
    wj30, wj31 = Device("WJ30-A4", kind=ORIGINAL, ai0=12), Device("WJ31-A4@2", kind=ORIGINAL)
    tool = virtual(wj30, wj31)
    assert tool.values("ai0") == {"ai0": 12}
    tool("write", "do2=1")
    assert wj30.board.outputs()["do"] == [0, 0, 1, 0]
    assert "an original WJ30 has no" in tool.refusal("config", "safe_timeout_ms=500")
    assert "--module WJ31-A4" in tool.refusal("write", "ao0=12", "--address=2")
    tool("write", "ao0=12", "--module=WJ31-A4@2")
    assert wj31.board.outputs()["ao"][0] == pytest.approx(12, abs=0.005)


def test_extremes_have_no_value_until_there_is_a_reading(virtual):
    tool = virtual(device := Device("WJ30-A4", ai0=12))
    device.set("ai0", 16)
    assert tool.values("ai0_lowest", "ai0_highest") == {"ai0_lowest": 12, "ai0_highest": 16}
    tool("config", "channel_mask=2")
    tool("write", "clear_extremes=1")
    assert tool("read", "ai0_highest").rows() == [["ai0_highest", "-", "no", "reading", "yet"]]
