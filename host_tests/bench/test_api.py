"""`connect`, on the simulator."""

import logging
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import pytest

from support.runtimes import ROOT
from support.virtual_wire import REFUSING_ORIGINAL, Device
from wjio_tools import connect, simulate
from wjio_tools.errors import UserError

THERMOSTAT = ROOT / "examples/thermostat.py"


@pytest.fixture(scope="module")
def bus():
    with simulate("WJ30-A4@1", "WJ31-U2@2", inputs={"ai0": 12}) as sim:
        yield sim


def test_values_and_settings_go_by_name_in_real_units(bus):
    with connect(port=bus.port) as module:
        assert (module.part, module.read("AI0")) == ("WJ30-A4", 12)
        module.write_all({"do0": True, "do2": "on", "ao0": 2.5})
        assert bus.outputs() == {"do": [1, 0, 1, 0], "ao": [pytest.approx(2.5, abs=0.002)]}
        reading = module.readings("ai")["ai1"]
        assert (reading.value, reading.unit, reading.note) == (0, "mA", "open loop")
        (change,) = module.configure(rate="80sps", checksum=False)
        assert (change.name, change.before, change.after) == ("rate", 2, 5)
        assert module.settings("rate", "ao0_*") == {"rate": 5, "ao0_power_on": 0}
        assert (module.command("$014"), module.read_registers(203)) == ("!015", [5])
        assert [s.readings["ai0"].value for s in islice(module.samples("ai0", interval=0), 2)] == [
            12,
            12,
        ]
    with pytest.raises(UserError, match="is closed"):
        module.read("ai0")


def test_modules_on_one_bus_share_its_port_also_between_threads(bus):
    with connect(bus.port, address=1) as first, connect(bus.port, address=2) as second:
        second.write("ao1", 10)
        with ThreadPoolExecutor() as pool:
            inputs = pool.map(first.read, ["ai0"] * 5)
            outputs = pool.map(second.read, ["ao1"] * 5)
        assert (set(inputs), set(outputs)) == ({12}, {10})
        with pytest.raises(UserError, match="open at 9600 8N1"):
            connect(bus.port, baud=19200)
    bus.power_cycle()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda module: module.read("ai8"), "has no 'ai8'"),
        (lambda module: module.read("ai"), "name one"),
        (lambda module: module.read("rate"), "is a setting"),
        (lambda module: module.read("ai7"), r"no value \(disabled\)"),
        (lambda module: module.write("do0", 2), "do0 cannot be"),
        (lambda module: module.write("do0", None), "do0 cannot be None"),
        (lambda module: module.write("ao0", True), "use 0 to 4.8 V"),
        (lambda module: module.write("ao0", float("nan")), "use 0 to 4.8 V"),
        (lambda module: module.write("ai0", 12), "is a measured input"),
        (lambda module: module.configure(rate=80), "write rate=80sps"),
        (lambda module: module.configure(ao_power_on=1), "did you mean ao0_power_on"),
        (lambda module: module.settings("adress"), "did you mean address"),
        (lambda module: module.samples("ai8"), "has no 'ai8'"),
        (lambda module: module.calibrate("ai0", "top"), "use zero or span"),
        (lambda module: module.read_registers(65535, 2), "0 to 65535"),
        (lambda module: module.write_registers(40, [-1]), "0 to 65535"),
        (lambda module: module.export("excel"), "use one of csv"),
        (lambda module: module.backup("/no/such/folder/b.toml"), "cannot write"),
        (lambda module: module.restore("/no/such/b.toml"), "cannot read"),
        (lambda _: connect("line", parity="mark"), "use none, even, odd"),
        (lambda _: connect("line", address=256), "address cannot be 256"),
        (lambda _: connect("line", baud="fast"), "baud cannot be"),
        (lambda _: connect("line", timeout=0), "timeout cannot be"),
        (lambda _: connect("line", module="WJ3-A4"), "unknown model"),
        (lambda _: connect(), "give either"),
    ],
)
def test_a_bad_name_or_value_raises_at_the_call(virtual, call, message):
    virtual(Device("WJ30-A4", "channel_mask=0x7F"))
    with connect("line") as module, pytest.raises(UserError, match=message):
        call(module)


def test_a_guess_is_logged_as_a_warning(virtual, caplog):
    virtual(Device("WJ30-A4", kind=REFUSING_ORIGINAL, ai0=12))
    with connect("line") as module:
        assert (module.read("ai0"), module.part) == (12, "WJ30")
    ((logger, level, text),) = caplog.record_tuples
    assert (logger, level, "guess" in text) == ("wjio", logging.WARNING, True)


def test_a_programs_registers_and_settings_go_by_name_and_into_backups(tool_for, tmp_path):
    tool, path = tool_for(f"WJ30-A4 --program {THERMOSTAT} --input ai0=20"), tmp_path / "b.toml"
    tool("write", "heater_starts=7")
    tool("config", "set_point_dc=180")
    assert tool.values()["heater_starts"] == 7
    assert tool.json("config", "*_dc") == {"set_point_dc": 180, "hysteresis_dc": 10}
    assert "does not take hysteresis_dc = 0" in tool.refusal(
        "config", "rate=3", "set_point_dc=1", "hysteresis_dc=0"
    )
    assert tool.json("config", "set_point_dc", "rate") == {"set_point_dc": 180, "rate": 2}
    tool("backup", path)
    tool("reset", "--yes")
    assert tool("restore", path).rows()[0] == ["set_point_dc", "210", "->", "180"]
    assert ["program", "running"] in tool("status").rows()
    assert "with the same --program" in tool_for("WJ30-A4").refusal("restore", path)


def test_status_says_when_a_program_was_stopped(tmp_path):
    (program := tmp_path / "fragile.py").write_text(
        "def setup(module):\n"
        "    divisor = module.add_register('divisor', address=2000)\n"
        "    module.every(10, lambda: 1 // (1 - divisor.value))\n"
    )
    with simulate("WJ20-A4", program=program) as sim, connect(sim.port) as module:
        assert module.status().program == "running"
        module.write("divisor", 1)
        next(each for each in module.samples("status", interval=0) if each.readings["status"].value)
        status = module.status()
        assert (status.program, status.flags) == (
            "stopped by an error",
            ("the program was stopped",),
        )
        with pytest.raises(UserError, match="the program is stopped"):
            module.read("divisor")


def test_a_written_input_has_no_value_until_it_is_given_one(tool_for):
    tool = tool_for(f"WJ30-A4 --board {ROOT / 'examples/bare_pico.toml'}")
    assert tool.values("ai0", "di1") == {"ai0": None, "di1": None}
    tool("write", "ai0=12", "di1=on")
    assert tool.values("ai0", "di1") == {"ai0": 12, "di1": 1}
