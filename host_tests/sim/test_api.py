"""`simulate` and the fixture `wjio_sim`, with clients that know nothing of wjio."""

import os
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest
import serial
from pymodbus.client import ModbusTcpClient

from support.runtimes import ROOT
from support.simulator import PATIENCE_S, ask
from support.wj80 import wait_until
from wjio_tools.errors import UserError
from wjio_tools.sim.api import simulate

MODBUS_TCP = {"work_mode": "modbus_tcp", "remote_host": "127.0.0.1"}


def command(sim, text):
    with serial.serial_for_url(sim.port, 9600, timeout=PATIENCE_S) as port:
        return ask(port, text)


def children():
    """Only Linux has these files."""
    return set(Path(f"/proc/self/task/{threading.get_native_id()}/children").read_text().split())


def test_a_value_that_was_set_is_what_the_next_read_gives(wjio_sim, runtime):
    sim = wjio_sim("WJ30-A4@1", "WJ30-A4@2", inputs={"ai0": 12, "2:ai0": 13}, runtime=runtime)
    assert [command(sim, "#010"), command(sim, "#020")] == [">+12.000", ">+13.000"]
    for milliamps in range(4, 14):
        sim.set("ai7", milliamps, module=2)
        sim.set("di1", milliamps % 2 == 1)
        assert command(sim, "#027") == f">+{milliamps:06.3f}"
        assert command(sim, "#018") == f">00{milliamps % 2}0"
    assert (sim.inputs()["ai7"], sim.inputs(2)["ai7"], sim.inputs(2)["di1"]) == (0, 13, 1)


def test_outputs_faults_replay_and_power_cycles(wjio_sim, runtime, tmp_path):
    settings = {"ao0_power_on": 1.5, "rate": "80sps"}
    sim = wjio_sim("WJ30-A4", settings=settings, faults={"adc1": "dead"}, runtime=runtime)
    assert [command(sim, text) for text in ("$0150001", "#011")] == ["!01", "?01"]
    assert sim.outputs() == {"do": [1, 0, 0, 0], "ao": [1.5]}
    sim.power_cycle()
    assert sim.outputs()["do"] == [0, 0, 0, 0]
    (tmp_path / "run.csv").write_text("time,ai1\n01/02/2030 10:00,7\n02/02/2030 10:00,8\n")
    with pytest.raises(UserError, match="ambiguous"):
        sim.replay(tmp_path / "run.csv")
    sim.replay(tmp_path / "run.csv", date_order="dmy")
    sim.set("adc1", "ok")
    assert command(sim, "#011") == ">+07.000"


def test_two_wj80s_get_free_ports(wjio_sim, runtime):
    sims = [wjio_sim("WJ80-A4", settings=MODBUS_TCP, runtime=runtime) for _ in range(2)]
    for sim, milliamps, counts in zip(sims, (4, 20), (0x1999, 0x7FFF), strict=True):
        sim.power_cycle()
        sim.set("ai0", milliamps)
        assert (sim.host, sim.inputs()["ai0"]) == (f"127.0.0.1:{sim.data_port}", milliamps)
        with ModbusTcpClient("127.0.0.1", port=sim.data_port, timeout=PATIENCE_S) as client:
            assert client.read_holding_registers(0).registers == [counts]
            client.write_coil(41, True)
        assert sim.outputs()["do"] == [0, 1]
        with build_opener(ProxyHandler({})).open(sim.url, timeout=PATIENCE_S) as page:
            assert page.status == 200
    with pytest.raises(UserError, match="no serial port; use host"):
        _ = sim.port


def test_the_documented_model_runs_from_the_users_own_file(wjio_sim, runtime, tmp_path):
    page = (ROOT / "docs/extending.md").read_text(encoding="utf-8")
    (tmp_path / "wj44.py").write_text(re.search(r'```python\n("""WJ44.*?)```', page, re.DOTALL)[1])
    sim = wjio_sim("WJ44-U2@4", "WJ30-A4", model_file=tmp_path / "wj44.py", runtime=runtime)
    sim.set("ai3", "2500mV", module=1)
    assert command(sim, "#04") == ">+00.000+00.000+00.000+02.500"


@pytest.mark.parametrize(
    ("modules", "options", "words"),
    [
        ([], {}, "name a module"),
        ([["WJ30-A4"]], {}, "no part number"),
        (["WJ30-A4"], {"runtime": "micropyton"}, "did you mean micropython"),
        (["WJ30-A4"], {"inputs": {"ai9": 1}}, "no input or fault 'ai9'"),
        (["WJ30-A4"], {"settings": {"baud": 9601}}, "9600"),
        (["WJ30-A4"], {"program": {2: "a.py"}}, "no module 2"),
        (["WJ30-A4"], {"date_order": "day"}, "dmy"),
        (["WJ30-A4"], {"link": "/absent/port"}, "cannot make"),
        (["WJ80-A4"], {"http_port": 70_000}, "1 to 65535"),
    ],
)
def test_a_bad_argument_raises_and_leaves_nothing_running(modules, options, words):
    before = children()
    with pytest.raises(UserError, match=words):
        simulate(*modules, **options)
    assert children() <= before


def test_a_bad_call_raises_and_the_simulation_goes_on(wjio_sim):
    sim = wjio_sim("WJ30-A4", inputs={"ai0": 12})
    calls = {
        "no input or fault 'do0'": lambda: sim.set("do0", 1),
        "cannot be 'nan'": lambda: sim.set("ai0", float("nan")),
        "cannot be 'True'": lambda: sim.set("ai0", True),
        "cannot be None": lambda: sim.set("ai0", None),
        "no module 2": lambda: sim.outputs(2),
        "no module 0": lambda: sim.power_cycle(0),
        "no module -1": lambda: sim.inputs(-1),
        "cannot read": lambda: sim.replay("absent.csv"),
        "no network": lambda: sim.host,
    }
    for words, call in calls.items():
        with pytest.raises(UserError, match=words):
            call()
    assert command(sim, "#010") == ">+12.000"


def test_closing_frees_all_that_it_took(tmp_path):
    def taken():
        return children(), set(threading.enumerate()), set(Path("/proc/self/fd").iterdir())

    before = taken()
    with simulate("WJ30-A4", link=tmp_path / "port") as sim:
        assert children() > before[0]
    assert all(now <= earlier for now, earlier in zip(taken(), before, strict=True))
    assert not (tmp_path / "port").is_symlink()
    sim.close()
    with pytest.raises(UserError, match="has ended"):
        sim.set("ai0", 4)


def test_a_simulation_that_dies_fails_its_test():
    before = children()
    sim = simulate("WJ30-A4")
    os.kill(int((children() - before).pop()), signal.SIGKILL)
    for call in (lambda: wait_until(lambda: not sim.outputs()), sim.close):
        with pytest.raises(UserError, match="firmware has ended"):
            call()


@pytest.mark.parametrize("part", ["WJ30-A4", "WJ80-A4"])
def test_no_process_outlives_a_caller_that_is_killed(part, runtime):
    settings = MODBUS_TCP if part == "WJ80-A4" else {}
    script = (
        "import os\nfrom wjio_tools.sim.api import simulate\n"
        f"simulate({part!r}, runtime={runtime!r}, settings={settings})\n"
        "os.kill(os.getpid(), 9)"
    )
    # This returns only once the firmware's process, which holds standard error too, has ended.
    ran = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, timeout=PATIENCE_S, check=False
    )
    assert (ran.returncode, ran.stderr) == (-signal.SIGKILL, b"")


def test_the_plugin_imports_nothing_of_the_simulator():
    script = "import sys, wjio_tools.pytest_plugin; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert {name for name in modules if name.startswith("wjio_tools.")} <= {
        "wjio_tools.errors",
        "wjio_tools.pytest_plugin",
    }


def test_the_example_suite_for_a_master_passes():
    arguments = ["-q", "-c", os.devnull, "-p", "no:cacheprovider", "-p", "wjio_tools.pytest_plugin"]
    ran = subprocess.run(
        [sys.executable, "-m", "pytest", *arguments, "."],
        cwd=ROOT / "examples/master_tests",
        env=os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        text=True,
        check=False,
    )
    assert "6 passed" in ran.stdout, ran.stdout + ran.stderr
