"""Starting, the console, state and stopping."""

import json
import os
import signal
import socket
import sys
from pathlib import Path

import pytest

import wjio
import wjio_tools
from support.simulator import PATIENCE_S, Simulator
from wjio_tools.cli import main


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("", "MODULE"),
        ("WJ33-A4", "unknown model"),
        ("WJ30-A4 --runtime jython", "micropython"),
        ("WJ30-A4 --board pio", "did you mean pico"),
        ("WJ30-A4 --setting adress=2", "did you mean address"),
        ("WJ30-A4 --setting baud=9601", "9600"),
        ("WJ30-A4 --setting address", "NAME=VALUE"),
        ("WJ30-A4 WJ20-A4 --setting 1:protocol=ascii", "no setting 'protocol'"),
        ("WJ30-A4 --setting 2:address=2", "no module 2"),
        ("WJ30-A4 --input 0:ai0=2", "no module 0"),
        ("WJ20-A4 --input ai2=4", "use one of ai0, ai1"),
        ("WJ30-A4 --input ai0", "ai0=VALUE"),
        ("WJ30-A4 --input ai0=4,5", "such as 4.5"),
        ("WJ30-A4 --input ai0=nan", "such as 4.5"),
        ("WJ30-A4 --input ai0=1e999", "such as 4.5"),
        ("WJ30-A4 --input ai0=5V", "cannot be in 'V'"),
        ("WJ30-A4 --setting ao0_power=1", "did you mean ao0_power_on"),
        ("WJ30-A4 --program absent.py", "cannot read"),
        ("WJ30-A4 --program file --program file", "one program"),
        ("WJ30-A4 --input di0=2", "0 or 1"),
        ("WJ30-A4 --input ai0=sine:4:x", "sine[:LOW:HIGH][:SECONDS]"),
        ("WJ30-A4 --input ai0=noise:4", "noise[:LOW:HIGH],"),
        ("WJ30-A4 --input ai0=ramp:0", "period above 0"),
        ("WJ30-A4 --input csv=absent.csv", "cannot read absent.csv"),
        ("WJ30-A4 --fault noise=5", "as in 1%"),
        ("WJ30-A4 --fault adc0=dad", "did you mean dead"),
        ("WJ30-A4 --fault 1:echo=on", "whole line"),
        ("WJ30-A4 --state file", "cannot keep state"),
        ("WJ30-A4 --link file", "not a link"),
        ("WJ30-A4 --link absent/port", "cannot make"),
        ("WJ30-A4 --link port --serial socket://:0", "only one"),
        ("WJ30-A4 --serial absent", "No such file"),
        ("WJ30-A4 --serial file", "cannot open"),
        ("WJ30-A4 --serial socket://127.0.0.1", "needs a port"),
        ("WJ30-A4 --serial socket://127.0.0.1:70000", "needs a port"),
    ],
)
def test_a_bad_argument_gets_one_line(arguments, words, capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("file").touch()
    assert main(["sim", *arguments.split()]) != 0
    printed, complaint = capfd.readouterr()
    assert (printed, complaint.count("\n")) == ("", 1)
    assert words in complaint


def test_a_bad_console_line_gets_one_line_and_the_rest_goes_on():
    with Simulator("WJ30-A4", "WJ128-A4@2") as sim:
        sim.process.stdin.buffer.write(b"\xff\x00\n")
        sim.send(
            "", "# a remark", "powercycle", "3:outputs", "2:di0=1", "x" * 99_999, " DI0 = On\r"
        )
        assert sim.command("#018") == ">0001"
        sim.stop()
        notes = sim.remaining_notes()
    causes = ("no command", "did you mean power-cycle", "no module 3", "'di0'", "no command")
    assert [cause in note for cause, note in zip(causes, notes, strict=True)] == [True] * 5


def test_modules_that_share_an_address_get_a_warning_also_later():
    with Simulator("WJ30-A4", "WJ128-A4", "WJ30-A4@3", "WJ30-A4@4") as sim:
        assert "modules 1 and 2 share address 1, so their replies will collide" in sim.read_note()
        assert sim.command("%0403000600") == "!03"
        assert "modules 3 and 4 share address 3" in sim.read_note()


def test_the_console_has_help_inputs_and_quit(tmp_path):
    with Simulator("WJ20-U1", "--input=ai1=2500mV", "--link", tmp_path / "port") as sim:
        sim.process.stdin.write("inputs\nhelp\nquit\noutputs\n")
        sim.process.stdin.flush()
        assert sim.process.wait(PATIENCE_S) == 0
        assert json.loads(sim.read_line()) == {"ai0": 0, "ai1": 2.5, "init": 0}
        examples = [line.split()[0] for line in iter(sim.read_line, "")][:-1]
        assert sim.remaining_notes() == []
    assert {"ai0=2.5V", "inputs", "outputs", "power-cycle", "quit"} < set(examples)
    assert not (tmp_path / "port").is_symlink()


def test_settings_survive_a_power_cycle_and_a_restart(tmp_path, runtime_flag):
    flags = ("--state", tmp_path / "état", runtime_flag)
    with Simulator("WJ30-A4@1", "WJ30-A4@2", *flags) as sim:
        for command in ("$0272000", "$0281000", "$0260001"):
            assert sim.command(command) == "!02"
        assert sim.command("%0209000600") == "!09"
        sim.send("1:power-cycle")
        assert sim.outputs(2) == {"do": [0, 0, 0, 0], "ao": [2.0]}
        sim.send("power-cycle")
        assert sim.outputs(2) == {"do": [1, 0, 0, 0], "ao": [1.0]}
        assert sim.command("$09M") == "!09WJ30"
    with Simulator("WJ20-A4@3", "WJ30-A4@1", "WJ30-A4@2", *flags) as sim:
        assert sim.ready_line.endswith("(WJ20-A4@3, WJ30-A4@1, WJ30-A4@9 at 9600 8N1)")
        assert [sim.command("#01A"), sim.command("#09A")] == [">0000", ">1000"]


def test_two_simulators_cannot_share_a_state(tmp_path, capfd):
    with Simulator("WJ30-A4", "--state", tmp_path):
        assert main(["sim", "WJ20-A4", "--state", str(tmp_path)]) == 1
    assert "another wjio sim uses" in capfd.readouterr().err


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_it_outlasts_its_input_and_ends_cleanly(tmp_path, number):
    link = tmp_path / "port"
    with Simulator("WJ30-A4", "--link", link, start_new_session=True) as sim:
        sim.process.stdin.write("ai0=12\n")
        sim.process.stdin.close()
        assert sim.command("#010") == ">+12.000"
        assert sim.command("$01M") == "!01WJ30"
        os.killpg(sim.process.pid, number)
        assert sim.process.wait(PATIENCE_S) == 0
        assert sim.remaining_notes() == []
    assert not link.is_symlink()


def test_the_engine_ends_when_the_simulator_is_killed(runtime_flag):
    with Simulator("WJ30-A4", runtime_flag) as sim:
        sim.process.kill()
        assert sim.remaining_notes() == []  # which waits for the child, who holds that pipe too


def test_installed_packages_do_not_hide_micropythons_own(tmp_path, runtime_flag):
    for package in (wjio, wjio_tools):
        (tmp_path / package.__name__).symlink_to(Path(package.__file__).parent)
    (tmp_path / "random.py").write_text("raise ImportError('this one is for CPython')")
    script = (
        f"import sys, random\nsys.path.insert(0, {str(tmp_path)!r})\nimport wjio_tools.__main__"
    )
    command = (sys.executable, "-P", "-c", script)
    with Simulator("WJ30-A4", runtime_flag, command=command, cwd=tmp_path) as sim:
        assert sim.command("$01M") == "!01WJ30"


def test_a_missing_micropython_is_named(monkeypatch, capfd):
    monkeypatch.setattr("shutil.which", lambda *_, **__: None)
    assert main(["sim", "WJ30-A4", "--runtime", "micropython"]) == 1
    assert "no micropython on PATH" in capfd.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("WJ80-A4 WJ30-A4", "shares no bus"),
        ("WJ80-A4 --link port", "no serial line"),
        ("WJ30-A4 --http-port 0", "no network"),
        ("WJ80-A4 --board pico", "needs a network"),
        ("WJ80-A4 --http-port 0 --data-port {taken}", "name a free port with --data-port"),
        ("WJ80-A4 --http-port {taken} --data-port 0", "name a free port with --http-port"),
    ],
)
def test_an_option_that_does_not_fit_the_wire_gets_one_line(arguments, message, capfd):
    with socket.create_server(("127.0.0.1", 0)) as server:
        assert main(["sim", *arguments.format(taken=server.getsockname()[1]).split()]) == 1
    (line,) = capfd.readouterr().err.splitlines()
    assert message in line
