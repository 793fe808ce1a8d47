"""Tests of a master against a simulated module. Run `pytest` in this folder.

The fixture `wjio_sim` comes with wjio. Each test gets a module of its own.
"""

from contextlib import closing

import pytest
from pump_master import PumpMaster


@pytest.fixture
def sim(wjio_sim):
    return wjio_sim("WJ30-A4", inputs={"ai0": "5mA"})


@pytest.fixture
def master(sim):
    """A master that has started the pump, since the tank is nearly empty."""
    with closing(PumpMaster(sim.port)) as master:
        master.scan()
        assert pump_runs(sim)
        yield master


def pump_runs(sim):
    return sim.outputs()["do"][0] == 1


def test_it_scales_the_level(sim, master):
    for milliamps, percent in ((4, 0), (12, 50), (20, 100)):
        sim.set("ai0", milliamps)
        master.scan()
        assert master.level_percent == pytest.approx(percent, abs=0.1)


def test_it_fills_to_the_upper_level_and_waits_for_the_lower(sim, master):
    for milliamps, runs in ((12, True), (17, False), (12, False), (7, True)):
        sim.set("ai0", milliamps)
        master.scan()
        assert pump_runs(sim) == runs


@pytest.mark.parametrize(("name", "value"), [("ai0", 0), ("adc0", "dead")])
def test_a_broken_wire_or_chip_stops_the_pump(sim, master, name, value):
    sim.set(name, value)
    master.scan()
    assert master.level_percent is None
    assert not pump_runs(sim)


def test_the_pump_runs_again_after_a_power_cut(sim, master):
    sim.power_cycle()
    assert not pump_runs(sim)
    master.scan()
    assert pump_runs(sim)


def test_it_shows_no_old_level_when_the_line_is_bad(sim):
    with closing(PumpMaster(sim.port, timeout_s=0.2)) as master:
        master.scan()
        sim.set("noise", "100%")
        master.scan()
        assert master.level_percent is None
