"""Records that are damaged, from another release, or cannot be written."""

import json
import shutil
import zlib
from pathlib import Path

import pytest

from support.master import Master
from support.serial_models import on_every_model
from support.wj80 import Wj80

FORMAT_1 = Path(__file__).with_name("samples") / "format_1"
SETTINGS, CALIBRATION = "settings-WJ30-A4", "calibration-WJ30-A4"
SETTINGS_DAMAGED, CALIBRATION_DAMAGED, NEWER_FORMAT, SAVE_FAILED = (1 << n for n in range(2, 6))


def record(content):
    body = json.dumps(content).encode()
    return b"%08x " % zlib.crc32(body) + body


@pytest.fixture
def from_format_1(prepare):
    def start(part, **inputs):
        bench = prepare(part, **inputs)
        bench.flash.files = {path.name: path.read_bytes() for path in FORMAT_1.iterdir()}
        bench.power_cycle()
        return bench

    return start


def test_format_1_opens_whole_on_the_serial_models(from_format_1):
    bench = from_format_1("WJ30-A4", ai0=5.1)  # a quarter of the way from 0.2 to 19.8 mA
    assert bench.uart.baudrate == 115200
    master = Master(bench.ask, 7)
    assert (master.command("#070"), master.read(60), master.read(1005)) == (">+050.00", [500], [0])
    assert bench.outputs() == {"do": [1, 0, 1, 0], "ao": [pytest.approx(1, abs=0.002)]}
    assert from_format_1("WJ128-A4", ai0=12).ask(b"#010\r") == b">+040.00\r"  # -20 to 100
    assert from_format_1("WJ31-A4").outputs()["ao"] == pytest.approx([4, 12.1], abs=0.005)


def test_format_1_opens_whole_on_wj80(tmp_path):
    shutil.copytree(FORMAT_1, tmp_path / "WJ80-A4.1")
    with Wj80("--state", tmp_path) as sim:
        assert sim.log_in("sesame") == 200
        assert (sim.api("settings")[1]["name"], sim.api("info")[1]["ip"]) == ("Pump 2", "192.0.2.7")
        assert sim.master().read(210) == [0x80]


@pytest.mark.parametrize(
    "damage",
    [
        lambda good: good[:-1],
        lambda good: good.replace(b'"rate": 7', b'"rate": 6'),
        lambda _: b"",
        lambda good: b"\xff" * len(good),
        lambda _: record([1]),
        lambda _: record({"format": "1", "sequence": 9, "data": {}}),
        lambda _: record({"format": 1, "sequence": 9, "data": 5}),
    ],
)
def test_a_damaged_record_falls_back_to_the_one_before_and_says_so(start, damage):
    bench, master = start("WJ30-A4")
    assert master.write(203, 5) == master.write(203, 7) == "ok"
    bench.flash.replace(SETTINGS + ".1", damage(bench.flash.read(SETTINGS + ".1")))
    bench.power_cycle()
    assert (master.read(203), master.read(1005)) == ([5], [SETTINGS_DAMAGED])
    assert master.write(203, 8) == "ok"  # replaces the damaged file, not the good one
    bench.power_cycle()
    assert (master.read(203), master.read(1005)) == ([8], [0])


def test_with_no_good_record_it_starts_from_the_factorys_values_and_says_so(prepare):
    bench = prepare("WJ30-A4", ai0=4)
    bench.flash.files = {f"{name}.{n}": b"junk" for name in (SETTINGS, CALIBRATION) for n in "01"}
    bench.power_cycle()
    master = Master(bench.ask)
    assert (master.read(0), master.read(1005)) == (
        [0x1999],
        [SETTINGS_DAMAGED | CALIBRATION_DAMAGED],
    )


def test_an_impossible_value_is_left_out_and_an_unknown_name_is_kept(prepare):
    bench = prepare("WJ30-A4", ai0=4)
    for name, data in (
        (SETTINGS, {"do_power_on": 99, "rate": 7, "from_a_later_release": 1}),
        (CALIBRATION, {"ai0": [0, -999_999], "ai1": "x"}),
    ):
        bench.flash.replace(name + ".0", record({"format": 1, "sequence": 1, "data": data}))
    bench.power_cycle()
    master = Master(bench.ask)
    assert (bench.outputs()["do"], master.read(0), master.read(203)) == ([0] * 4, [0x1999], [7])
    assert master.read(1005) == [SETTINGS_DAMAGED | CALIBRATION_DAMAGED]
    assert master.write(203, 3) == "ok"
    assert b"from_a_later_release" in bench.flash.read(SETTINGS + ".1")


def test_a_newer_format_is_flagged_and_never_written_over(prepare):
    bench = prepare("WJ30-A4", "rate=5")
    bench.flash.files = files = {SETTINGS + ".0": record({"format": 2, "other": "shape"})}
    bench.power_cycle()
    master = Master(bench.ask)
    assert master.read(1005) == [NEWER_FORMAT]
    assert (master.write(203, 7), master.command("$0137")) == (4, "?01")
    assert bench.flash.files == files
    assert bench.flash.writes == 0


@on_every_model
def test_a_full_flash_refuses_in_both_protocols_until_it_has_room(start, part):
    bench, master = start(*part)
    bench.flash.is_full = True
    assert (master.write(201, 7), master.command("%0105000600")) == (4, "?01")
    assert (master.read(200, 2), master.read(1005)) == ([1, 6], [SAVE_FAILED])
    bench.flash.is_full = False
    assert (master.write(201, 7), master.read(1005)) == ("ok", [0])


def test_a_write_that_cannot_be_saved_moves_no_output_and_keeps_the_calibration(start):
    bench, master = start("WJ30-A4", ai0=19)
    bench.flash.is_full = True
    assert [master.write(50, 1000, 1000), master.write(40, *[1] * 8)] == [4, 4]
    assert [master.write(100, 0xFFFF), master.write(199, 0xFF00)] == [4, 4]
    assert (master.command("#010"), bench.outputs()) == (">+19.000", {"do": [0] * 4, "ao": [0]})


def test_a_plc_that_writes_a_setting_on_every_scan_costs_one_flash_write(start):
    bench, master = start("WJ30-A4")
    assert {master.write(203, 5) for _ in range(100)} == {"ok"}
    assert bench.flash.writes == 1
