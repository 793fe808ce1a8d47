"""What wjio 1.0.0 stored still opens whole. It wrote the samples itself: do not edit them.

Each module got the settings below, and was backed up. Where it has a calibration file, 98% of full
scale was taken as the span of ai0.
"""

import shutil
import tomllib
from pathlib import Path

import pytest

from support.parts import describe
from support.virtual_wire import Device
from support.wj80 import Wj80

SAMPLES = Path(__file__).with_name("samples") / "release_1_0"
SETTINGS = {
    "WJ20-U2": "address=3 rate=3 channel_mask=1 ai1_scale=5 data_format=hex reply_gap_us=1000",
    "WJ30-A4": "address=4 rate=7 ai3_scale=1234 do_power_on=9 ao0_power_on=1.234 "
    "safe_timeout_ms=70000 display_digits=3 di_debounce_ms=5",
    "WJ31-U6": "address=5 protocol=auto ao0_power_on=-4.9988 ao1_power_on=1.2332 ao_slew_ms=250 "
    "data_format=percent",
    "WJ128-A4": "address=6 rate=3 ai0_zero=-20 ai0_span=100.1 ai1_zero=-40 ai1_span=-0.5 "
    "ai2_width=9 ai2_decimals=1",
    "WJ80-A4": "rate=7 do_power_on=2 ao0_power_on=1.5 data_format=from_4_ma channel_mask=127",
}


@pytest.mark.parametrize("part", SETTINGS)
def test_a_backup_gives_a_new_module_every_setting(virtual, part):
    virtual(device := Device(part))("restore", SAMPLES / f"{part}.toml")
    assert device.settings == Device(part, *SETTINGS[part].split()).settings


@pytest.mark.parametrize(
    ("part", "signal", "shown"),
    [("WJ20-U2", 4.9, 5), ("WJ30-A4", 11.76, 12), ("WJ128-A4", 12, 12), ("WJ31-U6", None, None)],
)
def test_a_serial_module_keeps_its_settings_and_calibration(virtual, part, signal, shown):
    device = Device(part, **({"ai0": signal} if signal else {}))
    device.flash.files = {path.name: path.read_bytes() for path in SAMPLES.glob(f"*-{part}.?")}
    device.power_cycle()
    saved = tomllib.loads((SAMPLES / f"{part}.toml").read_text())["settings"]
    tool, address = virtual(device), f"--address={saved['address']}"
    assert tool.json("config", address) == saved
    values = tool.values("status", *["ai0"] * bool(signal), address)
    assert (values["status"], values.get("ai0")) == (0, shown)


def test_a_wj80_keeps_its_password_settings_and_calibration(tool_for, tmp_path):
    (folder := tmp_path / "WJ80-A4.1").mkdir()
    for path in SAMPLES.glob("*-WJ80-A4.?"):
        shutil.copy(path, folder)
    tool = tool_for(sim := Wj80("--state", tmp_path, "--input=ai0=11.76", work_mode="modbus_tcp"))
    assert (sim.log_in(), sim.log_in("open sesame")) == (401, 200)
    settings = sim.api("settings")[1]
    assert settings.items() >= {"name": "Hall 3", "ip": "192.0.2.7", "channel_mask": 127}.items()
    assert sim.api("settings", settings) == (200, {})
    assert tool.values("ai0", "ao0", "do1") == {"ai0": 12, "ao0": 1.5, "do1": 1}


@pytest.mark.parametrize(
    ("ranges", "units_per_volt", "offset_units"),
    [  # from boards/front_ends/outputs.toml of 1.0.0
        ("A1", 0.215517, 0),
        ("A2", 2.15517, 0),
        ("A3 A4 A8", 4.31034, 0),
        ("A5", 0.44, -1.1),
        ("A6", 4.4, -11),
        ("A7", 8.8, -22),
        ("U1", 1.1, 0),
        ("U2 U8", 2.2, 0),
        ("U3", 0.0166667, 0),
        ("U4", 0.55, 0),
        ("U5", 2.2, -5.5),
        ("U6", 4.4, -11),
        ("U7", 0.044, -0.11),
    ],
)
def test_an_output_that_was_built_for_it_keeps_its_scale(ranges, units_per_volt, offset_units):
    for name in ranges.split():
        stage = describe(f"WJ31-{name}")[1]["ao"][0]
        assert (stage["units_per_volt"], stage["offset_units"]) == (units_per_volt, offset_units)
