import pytest

from support.virtual_wire import ORIGINAL, Device
from support.wj80 import Wj80


@pytest.mark.parametrize(
    "part", ["WJ20-A4", "WJ30-U1", "WJ31-A4", "WJ128-A4", "modbus_tcp", "websocket"]
)
def test_a_sound_module_passes_and_is_left_as_it_was(tool_for, tmp_path, part):
    state = f"--state={tmp_path}"
    tool = tool_for(f"{part} {state}" if "-" in part else Wj80(state, work_mode=part))
    before = tool.sim.outputs(), {path: path.read_bytes() for path in tmp_path.glob("*/*")}
    report = tool("selftest")
    assert {row[0] for row in report.rows()[1:-1]} == {"ok"}
    assert "round trip" in report.out
    assert (
        tool.sim.outputs(),
        {path: path.read_bytes() for path in tmp_path.glob("*/*")},
    ) == before


def test_when_asked_it_moves_each_output_and_puts_it_back(tool_for):
    tool = tool_for("WJ30-A4")
    tool("write", "do1=1", "ao0=1")
    before = tool.sim.outputs(), tool.json("config")
    assert tool("selftest", "--write").out.count("and back") == 6
    assert (tool.sim.outputs(), tool.json("config")) == before


def test_a_dead_chip_fails_and_its_channels_are_named(tool_for):
    result = tool_for("WJ30-A4 --fault adc1=dead").run("selftest")
    assert result.status == 1
    assert "chip fault: ai1 ai3 ai5 ai7" in result.out


def test_an_original_differs_from_our_choices_without_failing(virtual):
    report = virtual(Device("WJ30-A4", kind=ORIGINAL))("selftest")
    assert "no sign of wjio" in report.out
    assert {row[0] for row in report.rows()[1:-1]} == {"ok", "differs"}
