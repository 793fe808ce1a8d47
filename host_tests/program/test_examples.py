"""The files in examples/, and those that the docs show."""

import re

import pytest

from support.programs import BARE_BOARD, EXAMPLES
from support.runtimes import ROOT


def milliamperes(celsius):
    return 4 + 16 * celsius / 100


def test_the_thermostat_switches_half_its_hysteresis_from_the_set_point(run):
    bench, master = run(EXAMPLES / "thermostat.py", ai0=milliamperes(21))
    heater = []
    for celsius in (20.6, 20.4, 21.4, 21.6, 20.6, 20.4):
        bench.set(ai0=milliamperes(celsius))
        bench.run_ms(300)
        heater.append(bench.outputs()["do"][0])
    assert (heater, master.read(2002)) == ([0, 1, 1, 0, 0, 1], [2])


def test_the_thermostat_keeps_its_set_point(run):
    bench, master = run(EXAMPLES / "thermostat.py", ai0=milliamperes(40))
    assert master.write(2000, 450) == "ok"
    bench.power_cycle()
    bench.run_ms(200)
    assert (master.read(2000), bench.outputs()["do"][0]) == ([450], 1)


def test_the_thermostat_does_not_heat_without_its_sensor(run):
    bench, master = run(EXAMPLES / "thermostat.py", ai0=milliamperes(5))
    heater = []
    for milliamps, chip in ((0, "ok"), (5, "ok"), (5, "dead"), (5, "ok")):
        bench.set(ai0=milliamps)
        bench.inject(0x48, chip)
        bench.run_ms(500)
        heater.append(bench.outputs()["do"][0])
    assert (heater, master.read(1031)) == ([0, 1, 0, 1], [1])


def test_the_bare_board_plays_moving_signals(run):
    bench, master = run(EXAMPLES / "moving_signals.py", board=BARE_BOARD)
    assert master.write(41, 1) == "ok"
    bench.run_ms(4900)  # a quarter of the period
    values = [float(each) for each in master.command("#01")[1:].split(",")[0].split("+")[1:]]
    assert values == pytest.approx([20, 8, 20, 20, 12, 12, 12, 12], abs=0.1)
    assert (master.read(30, 4), master.read(1005)) == ([1, 0, 0, 0], [0])


def test_the_model_of_ones_own_answers_both_protocols(run):
    _, master = run(None, "WJ44-A4", model_file=EXAMPLES / "wj44.py", ai0=4, ai3=10)
    assert master.command("$01M") == "!01WJ44"
    assert master.command("#01") == ">+04.000+00.000+00.000+10.000"
    assert (master.read(0), master.read(210)) == ([0x1999], [0x44])


def test_the_docs_show_the_model_as_it_is_shipped():
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/extending.md").read_text(), re.DOTALL)
    assert (EXAMPLES / "wj44.py").read_text() in blocks
