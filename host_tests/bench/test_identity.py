"""A wjio module tells what it is. What is only guessed about an original says so."""

import csv
import tomllib

import pytest

from support.runtimes import ROOT
from support.virtual_wire import FIRST_RELEASE, ORIGINAL, REFUSING_ORIGINAL, Device

MODES = ("websocket", "tcp_server", "tcp_client", "udp", "modbus_tcp")
LIKE_A_U1 = ("display_digits=1", "display_full_scale=50000")


@pytest.mark.parametrize("mode", MODES)
def test_a_wj80_tells_its_part_number_whatever_its_display_shows(virtual, tmp_path, mode):
    tool = virtual(Device("WJ80-A4", f"work_mode={mode}", *LIKE_A_U1, ai0=12))
    result = tool("read", "ai0")
    assert (result.rows(), result.err) == ([["ai0", "12.000", "mA"]], "")
    tool("backup", tmp_path / "b.toml")
    assert tomllib.loads((tmp_path / "b.toml").read_text())["module"] == "WJ80-A4"


@pytest.mark.parametrize("mode", MODES)
def test_the_first_releases_wj80_tells_it_through_its_page(virtual, tmp_path, mode):
    tool = virtual(Device("WJ80-A4", f"work_mode={mode}", *LIKE_A_U1, kind=FIRST_RELEASE))
    tool("backup", tmp_path / "b.toml")
    saved = tomllib.loads((tmp_path / "b.toml").read_text())
    assert (saved["module"], saved["settings"]["work_mode"]) == ("WJ80-A4", mode)


def test_a_guess_is_said_and_marked_in_every_file(virtual, tmp_path):
    tool = virtual(Device("WJ30-A4", *LIKE_A_U1, kind=REFUSING_ORIGINAL))
    assert "the guess is WJ30-U1" in tool("read").err
    assert "(a guess)" in tool("monitor", "--count=1").out
    (row,) = csv.DictReader(tool("log", "ai0", "--count=1").out.splitlines())
    assert row["note"] == "WJ30-U1 is a guess"
    for form in ("csv", "telegraf", "home-assistant"):
        assert "guess" in tool("export", form).out
    assert "give the part number" in tool.refusal("calibrate")
    tool("backup", tmp_path / "b.toml")
    assert "U1" not in (tmp_path / "b.toml").read_text()
    assert "not known" in virtual(Device("WJ30-A4"))("restore", tmp_path / "b.toml").err


def test_the_first_release_is_not_asked_for_registers_that_would_read_0(virtual):
    tool = virtual(Device("WJ30-A4", kind=FIRST_RELEASE))
    assert "firmware has no ai0_highest" in tool.refusal("read", "ai0_highest")
    assert "FAILED" not in tool("selftest").out


def test_the_first_release_in_ascii_gives_no_partial_backup(virtual, tmp_path):
    tool = virtual(Device("WJ31-A4", kind=FIRST_RELEASE))
    assert "with INIT on" in tool.refusal("backup", tmp_path / "b.toml")
    assert not list(tmp_path.iterdir())


def test_status_tells_what_each_kind_can(virtual):
    ours = virtual(Device("WJ31-U2", init=1)).json("status", "--address=0")
    assert (ours["part"], ours["in_init"], ours["flags"]) == ("WJ31-U2", True, ["in INIT"])
    original = virtual(Device("WJ30-A4", kind=ORIGINAL)).json("status")
    assert (original["part"], original["firmware"], original["flags"]) == ("WJ30", "", None)


def test_a_model_of_ones_own_needs_its_file(tool_for, tmp_path):
    own = f"--model-file={ROOT / 'examples/wj44.py'}"
    tool = tool_for(f"WJ44-A4 {own} --input ai3=12")
    assert "is a WJ44-A4, which this wjio does not know; give" in tool.refusal("read")
    assert tool.values(own) == {"ai0": 0, "ai1": 0, "ai2": 0, "ai3": 12}
    tool("backup", tmp_path / "b.toml", own)
    assert "0 settings changed" in tool("restore", tmp_path / "b.toml", own).out
    assert "wj44_" in tool("export", "telegraf", "--module=WJ44-A4", own).out
