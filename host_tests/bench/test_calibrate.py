"""`wjio calibrate`, with the test as the person at the bench."""

import re

import pytest
import typer

from support.virtual_wire import Device


@pytest.fixture
def answer_with(monkeypatch):
    return lambda person: monkeypatch.setattr(typer, "prompt", lambda text, **_: person(text))


def applies(set_signal, error=0.0):
    def person(question):
        signal, channel = re.match(r"Apply (\S+) \w+ to (\w+)", question).groups()
        set_signal(channel, float(signal) * (1 + error) + error)
        return ""

    return person


@pytest.mark.parametrize("module", ["WJ30-A4", "WJ128-A4", "WJ20-A4 protocol=ascii"])
def test_an_input_is_calibrated_and_the_errors_are_shown(virtual, answer_with, module):
    tool = virtual(device := Device(*module.split(), "channel_mask=2"))
    answer_with(applies(device.set, -0.01))  # as if the shunt were 1% small
    zero, span = tool("calibrate").out.splitlines()[-2:]
    assert re.search(r"ai1 +span at 20.000 mA +-0.2(09|10) mA \(-1.05%\) +[+-]0.00[01] mA", span)
    assert (zero.split()[-1], span.split()[-1]) == ("good", "good")
    assert "zero at " + ("4.000" if "WJ128" in module else "0.000") in zero
    device.set("ai1", 11.87)
    device.power_cycle()
    assert tool.values("ai1")["ai1"] == pytest.approx(12, abs=0.002)


def test_it_waits_for_fresh_readings_from_a_module_that_runs_in_real_time(tool_for, answer_with):
    tool = tool_for("WJ30-A4 --setting channel_mask=2")
    answer_with(applies(lambda channel, signal: tool.sim.send(f"{channel}={signal}"), -0.01))
    assert [row[-1] for row in tool("calibrate").rows()[-2:]] == ["good", "good"]
    tool.sim.send("ai1=11.87", "power-cycle")
    assert tool.values("ai1")["ai1"] == pytest.approx(12, abs=0.002)


def test_a_signal_that_is_wrong_or_unsteady_is_not_taken(tool_for, answer_with):
    tool = tool_for("WJ30-A4 --setting rate=7 --input ai0=12")
    answer_with(lambda _: "")
    assert "too far from 0.000 mA" in tool.refusal("calibrate", "ai0")
    tool.sim.send("ai0=ramp:0:2:20")
    assert "did not settle" in tool.refusal("calibrate", "ai0", "--patience=0")
    tool.sim.send("ai0=12")
    assert tool.values("ai0") == {"ai0": 12}


def test_an_output_is_trimmed_by_a_meter_and_gets_its_value_back(tool_for, answer_with):
    tool = tool_for("WJ31-A4 --init --fault dac0=worst")
    answer_with(lambda _: str(tool.sim.outputs()["ao"][0]))
    tool("write", "ao0=12", "--address=0")
    assert abs(tool.sim.outputs()["ao"][0] - 12) > 0.05
    tool("calibrate", "ao0", "--address=0")
    assert tool.sim.outputs()["ao"][0] == pytest.approx(12, abs=0.01)


def test_a_signal_that_moves_too_soon_fails_the_calibration(virtual, answer_with):
    tool = virtual(device := Device("WJ30-A4"))
    wire, pressed = tool.sim, []

    def moves_after_6_s(request):
        if pressed and wire.now_s > pressed[0] + 6:
            device.set("ai1", 20)
        return Device.answer_serial(device, request)

    answer_with(lambda _: pressed.append(wire.now_s))
    device.answer_serial = moves_after_6_s
    result = tool.run("calibrate", "ai1")
    assert result.status == 1
    assert "Hold it there until this step is done" in result.out
    assert result.out.endswith("(+100.00%)  FAILED\n")
    assert "calibrate it again" in result.err


def test_a_low_output_leads_to_init(tool_for, answer_with):
    tool = tool_for("WJ31-A4 --fault dac0=worst")
    answer_with(lambda _: str(tool.sim.outputs()["ao"][0]))
    assert "switch INIT on, power-cycle" in tool.refusal("calibrate", "ao0")
    assert tool.sim.outputs()["ao"][0] == pytest.approx(4, abs=0.1)
