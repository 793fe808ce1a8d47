"""Inputs that have no ADC, and the hook that follows every reading."""

import pytest

from support.master import Master
from support.parts import describe


@pytest.fixture
def start_written(interpreter):
    """Return a maker of a WJ30-A4 on which the channels of a mask are written inputs."""

    def start(mask, *settings):
        config, circuit = describe("WJ30-A4", settings)
        for channel in range(8):
            if mask >> channel & 1:
                config["ai"][channel], circuit["ai"][channel] = {"written": True}, None
        bench = interpreter.load("support.bench").Bench(config, circuit)
        bench.power_cycle()
        return bench, Master(bench.ask), bench.module.supervisor.app.module.ai

    return start


def test_a_written_input_is_refused_until_it_has_a_value_and_then_keeps_it(start_written):
    bench, master, inputs = start_written(0x02)
    assert (master.command("#010"), master.command("#011")) == (">+00.000", "?01")
    inputs.supply(1, 600_000)
    assert [master.write(220, mask) for mask in (0x01, 0xFF)] == ["ok", "ok"]
    bench.run_ms(1500)
    assert master.command("#011") == ">+12.000"


def test_a_written_input_clamps_and_cannot_be_calibrated(start_written):
    _, master, inputs = start_written(0x01)
    inputs.supply(0, 1_500_000)
    assert (master.command("#010"), master.read(1010)) == (">+20.000", [1])
    inputs.supply(0, 1_000_000)
    assert master.write(100, 0xFFFF) != "ok"


def test_written_inputs_take_no_share_of_the_rate(start_written):
    bench, master, _ = start_written(0x0F, "rate=5")
    bench.run_ms(2100)
    assert master.read(1007) == [800]


def test_a_module_of_written_inputs_alone_has_no_chip_fault(start_written):
    bench, master, inputs = start_written(0xFF)
    for channel in range(8):
        inputs.supply(channel, 200_000)
    bench.run_ms(2100)
    assert (master.read(0, 8), master.read(1025)) == ([0x1999] * 8, [0])


@pytest.mark.parametrize("interpreter", ["cpython"], indirect=True)  # for the functions
def test_every_reading_is_told(prepare):
    bench = prepare("WJ30-A4", "rate=8", "channel_mask=1", ai0=10)
    bench.power_cycle()
    readings = []
    bench.module.supervisor.app.module.ai.on_reading = lambda *reading: readings.append(reading)
    bench.run_ms(101)
    assert {(channel, round(level_ppm, -2)) for channel, level_ppm, _ in readings} == {(0, 500_000)}
    assert readings[-1][2] - readings[-41][2] == pytest.approx(80_000, abs=200)
