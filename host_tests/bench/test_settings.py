"""`wjio config`, `backup` and `restore`."""

import io
import tomllib
from pathlib import Path

import pytest

from support.master import Master
from support.virtual_wire import ORIGINAL, WJIO, Device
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


def test_over_ascii_an_originals_baud_rate_needs_init(virtual):
    tool = virtual(device := Device("WJ31-A4", kind=ORIGINAL))
    assert "INIT on" in tool.refusal("config", "baud=19200")
    device.set("init", 1)
    device.power_cycle()
    tool("config", "baud=19200", "address=1", "--address=0")
    device.set("init", 0)
    device.power_cycle()
    assert device.answer_serial(b"$012\r") == b"!01000700\r"


def test_a_wjio_module_in_ascii_takes_every_setting_and_moves_to_its_address_at_once(virtual):
    tool = virtual(device := Device("WJ31-A4"))
    tool("config", "address=5", "baud=19200", "ao_slew_ms=250")
    assert device.answer_serial(b"$052\r") == b"!05000700\r"
    assert tool.json("config", "ao_slew_ms", "--address=5") == {"ao_slew_ms": 250}


@pytest.mark.parametrize(
    "spelling", ["ao0_power_on=1", "AO0_power_on=1000mV", "ao_power_on_mv=1000"]
)
def test_first_boot_settings_and_config_take_the_same_spellings(virtual, spelling):
    flashed, configured = Device("WJ30-A4", spelling, "rate=80sps"), Device("WJ30-A4")
    virtual(configured)("config", spelling, "rate=80 SPS")
    for device in (flashed, configured):
        assert (device.settings["ao_power_on_mv"], device.settings["rate"]) == (1000, 5)


def test_a_dry_run_shows_the_changes_and_makes_none(virtual):
    tool = virtual(device := Device("WJ30-A4"))
    result = tool("restore", FORMAT_1, "--dry-run", "--restart")
    assert ["address", "1", "->", "7"] in result.rows()
    assert "5 settings would change" in result.out
    assert device.settings == Device("WJ30-A4").settings


@pytest.mark.parametrize(
    ("part", "kind"),
    [("WJ30-A4", WJIO), ("WJ31-A4", WJIO), ("WJ128-A4", ORIGINAL)],
)
def test_a_reset_asks_first_and_gives_the_factory_settings(virtual, monkeypatch, part, kind):
    change = "data_format=hex" if part == "WJ31-A4" else "rate=0"
    tool = virtual(device := Device(f"{part}@5", change, kind=kind))
    monkeypatch.setattr("sys.stdin", io.StringIO("n\n"))
    assert "nothing was changed" in tool.refusal("reset", f"--module={part}@5")
    assert device.settings["address"] == 5
    tool("reset", "--yes", f"--module={part}@5")
    assert device.settings == Device(part).settings


def test_an_original_without_a_reset_gets_the_factorys_values_in_init(virtual):
    tool = virtual(device := Device("WJ20-A4@5", "rate=0", "data_format=hex", kind=ORIGINAL))
    assert "with INIT on" in tool.refusal("reset", "--yes", "--module=WJ20-A4@5")
    device.set("init", 1)
    device.power_cycle()
    tool("reset", "--yes", "--module=WJ20-A4@0")
    assert device.settings == Device("WJ20-A4").settings


def test_a_reset_is_refused_if_another_module_has_the_factorys_address(virtual):
    tool = virtual(Device("WJ30-A4@5"), Device("WJ20-A4"))
    assert "already answers at 1" in tool.refusal("reset", "--yes", "--address=5")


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
def test_a_backup_makes_a_new_module_like_the_old(virtual, tmp_path, part, settings):
    old, path = Device(f"{part}@5", *settings.split()), tmp_path / "old.toml"
    (tool := virtual(old))("backup", path, "--address=5")
    assert "exists" in tool.refusal("backup", path, "--address=5")
    assert tomllib.loads(path.read_text())["settings"]["address"] == 5
    virtual(new := Device(part, init=part.startswith("WJ31")))("restore", path)
    new.set("init", 0)
    new.power_cycle()
    assert new.settings == old.settings
    for block in ((0, 125), (125, 125), (1100, 100)):
        words = [Master(each.answer_serial, 5).read(*block) for each in (old, new)]
        assert words[0] == words[1]
        assert len(words[0]) == block[1]


def test_an_originals_backup_says_what_it_lacks_and_restores(virtual, tmp_path):
    path = tmp_path / "old.toml"
    old = virtual(Device("WJ31-A4@5", "data_format=percent", kind=ORIGINAL))
    assert "does not tell ao0_power_on" in old("backup", path, "--module=WJ31-A4@5").err
    virtual(new := Device("WJ31-A4", kind=ORIGINAL))("restore", path, "--module=WJ31-A4")
    assert new.answer_serial(b"$052\r") == b"!05000601\r"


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
        lambda text: f"# Kühlraum, 20 °C\n{text}".encode("cp1252"),
        lambda text: f"# 车间\n{text}".encode("gbk"),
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
