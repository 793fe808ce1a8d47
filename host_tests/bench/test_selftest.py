import pytest

from support.virtual_wire import ORIGINAL, Device
from support.wj80 import Wj80
from wjio_tools.virtual.faults import set_fault


@pytest.mark.parametrize("part", ["WJ20-A4", "WJ30-U1", "WJ31-A4", "WJ128-A4"])
def test_a_sound_module_passes_and_is_left_as_it_was(virtual, part):
    device = Device(part)
    before = device.board.outputs(), dict(device.flash.files)
    assert {row[0] for row in virtual(device)("selftest").rows()[1:-1]} == {"ok"}
    assert (device.board.outputs(), device.flash.files) == before


@pytest.mark.parametrize("part", ["WJ30-U1 --setting baud=115200", "modbus_tcp", "websocket"])
def test_so_does_a_simulator_over_a_real_port(tool_for, tmp_path, part):
    state = f"--state={tmp_path}"
    tool = tool_for(f"{part} {state}" if "-" in part else Wj80(state, work_mode=part))
    before = tool.sim.outputs(), {path: path.read_bytes() for path in tmp_path.glob("*/*")}
    report = tool("selftest", "--baud=115200")
    assert {row[0] for row in report.rows()[1:-1]} == {"ok"}
    assert "round trip" in report.out
    assert (
        tool.sim.outputs(),
        {path: path.read_bytes() for path in tmp_path.glob("*/*")},
    ) == before


def test_when_asked_it_moves_each_output_and_puts_it_back(virtual):
    tool = virtual(device := Device("WJ30-A4"))
    tool("write", "do1=1", "ao0=1")
    before = device.board.outputs(), tool.json("config")
    assert tool("selftest", "--write").out.count("and back") == 6
    assert (device.board.outputs(), tool.json("config")) == before


def test_a_dead_chip_fails_and_its_channels_are_named(virtual):
    device = Device("WJ30-A4")
    set_fault(device.board, 0x49, "dead")
    device.power_cycle()
    result = virtual(device).run("selftest")
    assert result.status == 1
    assert "chip fault: ai1 ai3 ai5 ai7" in result.out


def test_an_original_differs_from_our_choices_without_failing(virtual):
    report = virtual(Device("WJ30-A4", kind=ORIGINAL))("selftest")
    assert "no sign of wjio" in report.out
    assert {row[0] for row in report.rows()[1:-1]} == {"ok", "differs"}
