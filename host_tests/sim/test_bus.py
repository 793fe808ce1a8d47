"""The engine in virtual time, on both interpreters, driven by console lines."""

import pytest

from support.bus_rig import Rig
from support.master import frame
from wjio_tools.errors import UserError
from wjio_tools.virtual.bus import Bus

FAST = ("channel_mask=1", "rate=6")  # 160 readings a second


@pytest.mark.parametrize(
    ("signal", "at_quarters"),
    [
        ("sine:5:15:2", [15, 10, 5]),
        ("sine:2", [20, 12, 4]),
        ("ramp:0:16:2", [4, 8, 12]),
        ("ramp:16:0", [15.2, 14.4, 13.6]),
        ("square:6:7:1.6", [6, 7, 7]),
    ],
)
def test_waveforms_begin_when_they_are_set(rig, signal, at_quarters):
    bus = rig("WJ30-A4", settings=FAST)
    bus.run_to(0.3)
    bus.type(f"ai0={signal}")
    for quarter, expected in enumerate(at_quarters, start=1):
        bus.run_to(0.3 + quarter / 2)
        assert bus.ai0() == pytest.approx(expected, abs=0.3)


def test_noise_fills_its_limits(rig):
    bus = rig("WJ30-A4", settings=("channel_mask=1", "rate=9"))
    bus.type("ai0=noise:10:12")
    readings = [bus.ai0() for _ in range(100)]
    assert 10 <= min(readings) < 10.5 < 11.5 < max(readings) <= 12


def test_a_square_wave_is_counted_as_pulses(rig):
    bus = rig("WJ30-A4", settings=("di_count_mask=1",))
    bus.type("di0=square:0.1")
    bus.run_to(1.02)
    assert bus.master.read(1040, 2) == [0, 10]


def test_a_file_is_replayed_in_steps_over_and_over(rig, tmp_path, capsys):
    (tmp_path / "run.csv").write_text("time,ai0,2:ai0,do0\n5,4,9,1\n5.2,,,1\n5.4,8,,1\n5.6,16,,0\n")
    bus = rig("WJ30-A4@1", "WJ30-A4@2", settings=FAST)
    bus.type(f"csv={tmp_path / 'run.csv'}")
    assert "left out: do0" in capsys.readouterr().err
    for tenth, expected in zip(range(1, 11, 2), (4, 4, 8, 16, 4), strict=True):
        bus.run_to(tenth / 10)
        assert (bus.ai0(), bus.master.command("#020")) == (expected, ">+09.000")


def test_a_new_input_shows_at_once_and_costs_the_master_no_time(rig):
    bus = rig("WJ30-A4", settings=("rate=0", "safe_timeout_ms=300"))
    assert bus.master.command("$0150001") == "!01"
    for milliamps in range(4, 21):
        bus.run_to(bus.now_us / 1e6 + 0.07)
        bus.type(f"ai7={milliamps}")
        assert bus.master.command("#017") == f">+{milliamps:06.3f}"
    assert bus.type("outputs")[0]["do"] == [1, 0, 0, 0]
    bus.run_to(bus.now_us / 1e6 + 0.4)
    assert bus.type("outputs")[0]["do"] == [0, 0, 0, 0]


@pytest.mark.parametrize(("baud", "gap_us"), [(2400, 16_042), (9600, 4011), (115200, 1750)])
def test_a_reply_keeps_the_modbus_gap(rig, baud, gap_us):
    bus = rig("WJ30-A4", settings=(f"baud={baud}",))
    for _ in range(20):
        asked_us = bus.now_us
        assert bus.master.read(210) == [0x30]
        assert gap_us <= bus.now_us - asked_us < gap_us + 2000


def test_a_module_answers_right_after_it_restarts_itself(rig):
    bus = rig("WJ30-A4@7")
    assert bus.master.command("$07900") == "!07"
    assert bus.master.command("$01M") == "!01WJ30"


def test_a_bus_too_busy_for_the_host_samples_less_and_still_answers(rig):
    bus = rig(*(f"WJ30-A4@{address}" for address in range(1, 33)), settings=("rate=9",))
    bus.type("ai0=12")
    bus.run_to(1)
    assert bus.bus.modules[0].board.circuit.chip(0x48).conversions < 400
    for address in (1, 16, 32):
        assert bus.master.command(f"#{address:02X}0") == ">+12.000"


def test_a_suspended_simulator_goes_on_where_it_was(rig):
    bus = rig("WJ30-A4")
    assert bus.master.command("$0150001") == "!01"
    bus.now_us += 700_000_000  # more than half the tick counter's period
    assert bus.master.command("#019") == ">0001"


@pytest.mark.parametrize(("fault", "lost"), [("adc1=dead", (1,)), ("i2c=held", (0, 1))])
def test_channels_fail_with_their_chip_and_return_with_it(rig, fault, lost):
    bus = rig("WJ30-A4")
    bus.type("ai0=4", "ai1=4", fault)
    assert [bus.master.read(n) for n in (0, 1)] == [4 if n in lost else [0x1999] for n in (0, 1)]
    bus.run_to(0.5)
    bus.type(fault.partition("=")[0] + "=ok")
    assert bus.master.read(0, 2) == [0x1999] * 2


def test_a_dac_that_returns_gets_its_value_back(rig):
    bus = rig("WJ30-A4")
    assert bus.master.write(50, 2000) == "ok"
    assert bus.type("dac0=dead", "outputs")[0]["ao"] == [0]
    assert bus.master.write(50, 3000) == 4
    bus.type("dac0=ok")
    bus.run_to(0.5)
    assert bus.type("outputs")[0]["ao"] == [pytest.approx(2, abs=0.001)]


def test_the_worst_chips_are_off_by_the_datasheets_limits(rig):
    bus = rig("WJ30-A4")
    bus.type("ai0=10", "adc0=worst", "dac0=worst")
    assert bus.ai0() == pytest.approx(10 * 1.0015 + 3 * 0.000625, abs=0.0015)
    assert bus.master.write(50, 4000) == "ok"
    assert bus.type("outputs")[0]["ao"] == [pytest.approx(4 * 0.98 + 0.0075 * 5, abs=0.002)]


def test_echo_returns_the_request_before_the_reply(rig):
    bus = rig("WJ30-A4", "WJ128-A4@2")
    bus.type("echo=on")
    assert [bus.ask(b"$02M\r"), bus.ask(b"")] == [b"$02M\r", b"!02WJ128\r"]
    bus.type("echo=off")
    assert bus.master.command("$02M") == "!02WJ128"


def test_noise_loses_requests_and_damages_replies_of_one_module(rig, interpreter):
    interpreter.load("random").seed(1)
    bus = rig("WJ30-A4@1", "WJ30-A4@2", settings=("channel_mask=0",))
    bus.type("1:noise=5%")
    replies = [bus.ask(frame("01 03 00 D2 00 01")) for _ in range(60)]
    assert {b"", frame("01 03 02 00 30")} < set(replies)
    assert {bus.master.command("$02M") for _ in range(20)} == {"!02WJ30"}
    bus.type("noise=off")
    assert {bus.master.command("$01M") for _ in range(20)} == {"!01WJ30"}


def test_replies_from_one_address_collide(rig):
    bus = rig("WJ30-A4", "WJ30-A4")
    for _ in range(10):
        reply = bus.ask(frame("01 03 00 D2 00 01"))
        assert len(reply) in (7, 8)
        assert frame(reply[:-2]) != reply
        assert b"WJ30" not in bus.ask(b"$01M\r")


def test_replies_from_one_address_that_do_not_overlap_come_in_turn(rig):
    bus = rig("WJ30-A4", "WJ128-A4", settings=("2:reply_gap_us=30000",))
    assert (bus.ask(b"$01M\r"), bus.bus.is_free()) == (b"!01WJ30\r", False)
    assert (bus.ask(b""), bus.bus.is_free()) == (b"!01WJ128\r", True)


def test_a_later_reply_garbles_only_what_it_overlaps(rig):
    bus = rig("WJ30-A4", "WJ128-A4", settings=("1:reply_gap_us=1000", "2:reply_gap_us=6500"))
    both = bus.ask(b"$01M\r")
    assert (both[:4], both[-5:]) == (b"!01W", b"J128\r")
    assert len(both) < len(b"!01WJ30\r!01WJ128\r")


def test_the_line_is_free_once_no_reply_can_come(rig):
    bus = rig("WJ30-A4")
    assert (bus.ask(b"$01M", 20_000), bus.bus.is_free()) == (b"", False)
    assert (bus.ask(b""), bus.bus.is_free()) == (b"!01WJ30\r", True)
    assert (bus.ask(b"$02M\r", 60_000), bus.bus.is_free()) == (b"", True)


def test_each_module_keeps_a_unique_id_of_its_own(rig):
    def ids(*parts):
        bus = rig(*parts)
        bus.type("power-cycle")
        return [bus.bus.modules[at].board.machine.unique_id() for at in range(len(parts))]

    first = ids("WJ30-A4", "WJ30-A4", "WJ20-A4")
    assert len(set(first)) == 3
    assert ids("WJ31-A4", "WJ30-A4@7", "WJ30-A4")[1:] == first[:2]


def test_pulses_are_counted_however_fast_they_are_typed(rig):
    bus = rig("WJ30-A4", settings=("di_count_mask=1",))
    bus.type(*["di0=1", "di0=0"] * 5, "di0=1")
    assert (bus.master.read(1040, 2), bus.master.command("#018")) == ([0, 6], ">0001")


@pytest.mark.parametrize(
    ("part", "unit", "number", "reply"),
    [
        ("WJ30-A4", "mA", 12, ">+12.000"),
        ("WJ30-A4", "A", 0.012, ">+12.000"),
        ("WJ30-A4", "\N{MICRO SIGN}A", 12000, ">+12.000"),
        ("WJ30-U2", "mV", 2500, ">+02.500"),
        ("WJ128-U6", "mV", -2500, ">-02.500"),
        ("WJ30-A8", "%", 25, ">+025.00"),
    ],
)
def test_units_are_converted_on_the_console_and_in_a_file(rig, tmp_path, part, unit, number, reply):
    (tmp_path / "run.csv").write_text(f"time,ai0 ({unit}),ai1\ns,,{unit}\n0,{number},{number}\n")
    bus = rig(part)
    bus.type(f"csv={tmp_path / 'run.csv'}", f"ai2={number} {unit}")
    bus.type(f"ai3=square:{number}{unit}:0:2min")
    assert [bus.master.command(f"#01{channel}") for channel in range(4)] == [reply] * 4


@pytest.mark.parametrize("unit", ["V", "%", "bar", "°C"])
def test_a_unit_that_does_not_fit_is_refused_by_name(tmp_path, unit):
    (tmp_path / "run.csv").write_text(f"time,ai0 ({unit})\n0,5\n")
    bus = Rig(Bus(), ["WJ30-A4"])
    for line in (f"ai0=5{unit}", f"csv={tmp_path / 'run.csv'}"):
        with pytest.raises(UserError, match=f"ai0 of a WJ30-A4 cannot be in '{unit}'; .* in mA$"):
            bus.type(line)


def test_a_plain_number_that_looks_like_a_percentage_gets_a_hint(capsys):
    Rig(Bus(), ["WJ30-A8"]).type("ai0=10", "ai1=50")
    (hint,) = capsys.readouterr().err.splitlines()
    assert hint.endswith("ai1=50 is 50 mA, far beyond the range of a WJ30-A8; did you mean 50%?")


def test_a_log_of_several_modules_is_played_by_address(rig, tmp_path):
    (tmp_path / "run.csv").write_text("time,ai0@7 (mA),ai0@1 (V),note\n0,12,3,\n")
    bus = rig("WJ30-U1", "WJ30-A4@7")
    bus.type(f"csv={tmp_path / 'run.csv'}")
    assert [bus.master.command(text) for text in ("#010", "#070")] == [">+3.0000", ">+12.000"]


def test_a_capture_is_played_to_the_millisecond_and_keeps_its_gap(rig, tmp_path):
    rows = [f"2030-01-02T03:04:05.{ms:03}+01:00,{ms / 50:.3f}," for ms in range(1000)]
    rows[300:600] = ["2030-01-02T03:04:05.300+01:00,,300 readings lost"]
    (tmp_path / "run.csv").write_text("\n".join(["time,ai0 (mA),note", *rows]))
    bus = rig("WJ30-A4", settings=("channel_mask=1", "rate=9"))
    bus.type(f"csv={tmp_path / 'run.csv'}")
    for at_ms, row_ms in ((100, 100), (500, 299), (700, 700), (1200, 200)):
        bus.run_to(at_ms / 1000)
        assert bus.type("inputs")[0]["ai0"] == pytest.approx(row_ms / 50, abs=0.021)
        assert bus.ai0() == pytest.approx(row_ms / 50, abs=0.1)
