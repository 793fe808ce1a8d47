"""`wjio config`, `backup` and `restore`."""

import tomllib
from pathlib import Path

import pytest

from wjio_tools.bench.backup_file import read_backup

FORMAT_1 = Path(__file__).with_name("samples") / "backup_format_1.toml"


def test_config_changes_settings_by_name_and_in_real_units(tool_for):
    tool = tool_for("WJ30-A4")
    tool("config", "rate=80sps", "AO0_power_on=1.5V", "do_power_on=0b0101", "data_format=percent")
    assert tool.sim.command("$014") == "!015"
    assert tool.sim.command("#01").endswith("+000.00,0000,0000,0101,0000,1500")
    assert tool.json("config", "ao0_*", "data_format") == {
        "ao0_power_on": 1.5,
        "data_format": "percent",
    }


def test_one_bad_setting_changes_none(tool_for):
    tool = tool_for("WJ128-A4 WJ30-A4@2")
    before = tool.json("config")
    for bad, message in (
        ("baud=1234", "use one of 2400"),
        ("adress=3", "did you mean address?"),
        ("ai0_zero=21", "do not fit together"),
        ("address=2", "already answers at 2"),
    ):
        assert message in tool.refusal("config", "rate=0", bad)
    assert tool.json("config") == before


def test_a_new_address_and_rate_come_with_how_to_reach_it(tool_for):
    tool = tool_for("WJ30-A4")
    assert "--address 7 --baud 19200" in tool("config", "address=7", "baud=19200", "--restart").err
    assert tool.values("ai0", "--address=7", "--baud=19200") == {"ai0": 0}


@pytest.mark.usefixtures("as_original")
def test_over_ascii_an_originals_baud_rate_needs_init(tool_for):
    tool = tool_for("WJ31-A4")
    assert "INIT on" in tool.refusal("config", "baud=19200", "--timeout=0.15")
    tool.sim.send("init=1", "power-cycle")
    tool("config", "baud=19200", "address=1", "--address=0", "--module=WJ31-A4", "--timeout=0.15")
    tool.sim.send("init=0", "power-cycle")
    assert tool.sim.command("$012", 19200) == "!01000700"


@pytest.mark.parametrize(
    ("part", "settings"),
    [
        (
            "WJ30-A4",
            "rate=7 ai3_scale=1234 do_power_on=9 ao_power_on_mv=1234 safe_timeout_ms=70000",
        ),
        ("WJ20-U2", "channel_mask=1 ai1_scale=5 data_format=hex"),
        ("WJ128-A4", "ai0_zero=100.1 ai0_span=1e6 ai1_zero=-40 ai1_span=-0.5 ai2_width=9"),
        ("WJ31-U6", "protocol=auto ao0_power_on_ppm=-500000 ao_slew_ms=250"),
    ],
)
def test_a_backup_makes_a_new_module_like_the_old(tool_for, tmp_path, part, settings):
    old = tool_for(f"{part}@5 " + " ".join(f"--setting={each}" for each in settings.split()))
    new, path = tool_for(part + " --init" * part.startswith("WJ31")), tmp_path / "old.toml"
    old("backup", path, "--address=5")
    assert tomllib.loads(path.read_text())["settings"]["address"] == 5
    new("restore", path)
    new.sim.send("init=0", "power-cycle")
    for block in ("0000 007D", "007D 007D", "044C 0064"):
        replies = [each("send", "05 03", block).rows()[1][:-3] for each in (old, new)]
        assert replies[0] == replies[1]
    assert "exists" in old.refusal("backup", path, "--address=5")


@pytest.mark.usefixtures("as_original")
def test_an_originals_backup_says_what_it_lacks_and_restores(tool_for, tmp_path):
    path = tmp_path / "old.toml"
    old = tool_for("WJ31-A4@5 --setting data_format=percent")
    assert "does not tell ao0_power_on" in old("backup", path, "--module=WJ31-A4@5").err
    new = tool_for("WJ31-A4")
    new("restore", path, "--module=WJ31-A4")
    assert new.sim.command("$052") == "!05000601"


def test_a_backup_of_format_1_restores(tool_for):
    tool = tool_for("WJ30-A4")
    tool("restore", FORMAT_1)
    tool.sim.send("power-cycle")
    assert tool.sim.command("$072", 19200) == "!07000701"
    assert tool.sim.outputs() == {"do": [1, 0, 1, 0], "ao": [1.5]}


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.upper().encode(),
    ],
)
def test_a_backup_reads_alike_however_it_was_saved(tmp_path, save):
    (tmp_path / "b.toml").write_bytes(save(FORMAT_1.read_text()))
    assert read_backup(tmp_path / "b.toml")[1] == read_backup(FORMAT_1)[1]


def test_a_file_with_one_mistake_writes_nothing(tool_for, tmp_path):
    tool, path = tool_for("WJ30-A4"), tmp_path / "b.toml"
    before = tool.json("config")
    for old, new, message in (
        ("ao0_power_on = 1.5", "ao0_power_on = 5", "ao0_power_on cannot be"),
        ("ao0_power_on =", "ao0_poweron =", "did you mean ao0_power_on?"),
        ("format = 1", "format = 2", "upgrade wjio"),
        ("WJ30-A4", "WJ30-U2", "is for a WJ30-U2"),
        ("[settings]", "[settings", "line"),
    ):
        path.write_text(FORMAT_1.read_text().replace(old, new))
        assert message in tool.refusal("restore", path)
    assert tool.json("config") == before
