"""Our own register block: the safe state, the slew limit, digital filters and diagnostics."""

import pytest

import wjio
from support.master import frame
from support.serial_models import on_every_model

OVER_RANGE, OPEN_LOOP, CLOSED = 1, 2, 8


def test_all_of_it_is_off_from_the_factory(start):
    bench, master = start("WJ30-A4", "rate=0", "channel_mask=1")
    assert master.read(1100, 8) == [0, 0, 0xFFFF, 0, 1, 0, 0, 0]
    assert master.write(40, 1) == master.write(50, 4800) == "ok"
    assert bench.outputs()["ao"] == [pytest.approx(4.8, abs=0.002)]
    bench.set(di0=1)
    bench.run_ms(70_000)
    assert (bench.outputs()["do"][0], master.read(30), master.read(1040, 2)) == (1, [1], [0, 0])


def test_a_quiet_master_leaves_the_power_on_outputs_and_a_flag(start):
    bench, master = start("WJ30-A4", "do_power_on=8", "ao_power_on_mv=1000")
    assert master.write(1100, 0, 500) == master.write(40, 1, 1, 0, 0) == "ok"
    assert master.write(50, 4000) == "ok"
    for keep_alive in (lambda: master.read(0), lambda: master.command("$01M")):
        bench.run_ms(450)
        assert keep_alive()
    assert bench.outputs()["do"] == [1, 1, 0, 0]
    for other_traffic in (frame("02 03 0000 0001"), b"#02\r", frame("01 03 0000 0001")[:-1]) * 2:
        bench.ask(other_traffic)
    assert bench.outputs() == {"do": [0, 0, 0, 1], "ao": [pytest.approx(1, abs=0.002)]}
    assert (master.read(1030), master.read(1005), master.read(40, 4)) == ([1], [2], [0, 0, 0, 1])
    assert (master.write(40, 1), master.read(1030)) == ("ok", [1])
    assert (master.write(1030, 1), master.write(1030, 0), master.read(1005)) == (3, "ok", [0])
    bench.run_ms(550)
    assert bench.outputs()["do"] == [0, 0, 0, 1]


def test_no_master_is_missed_before_there_has_been_one(start):
    bench, master = start("WJ31-A4", "protocol=auto", "safe_timeout_ms=100")
    bench.run_ms(1000)
    assert (master.read(1030), master.command("#011+20.000")) == ([0], ">")
    bench.run_ms(130)
    assert bench.outputs()["ao"] == pytest.approx([4, 4], abs=0.005)


def test_a_slew_limit_ramps_each_move_and_may_be_turned_in_mid_way(start):
    bench, master = start("WJ31-U2", "protocol=auto", "ao_slew_ms=1000", "baud=115200")
    assert (master.write(0, 0xFFF), master.read(0)) == ("ok", [0xFFF])
    bench.run_ms(500)
    assert bench.outputs()["ao"] == pytest.approx([5, 0], abs=0.3)
    assert master.write(0, 0) == "ok"
    bench.run_ms(250)
    assert bench.outputs()["ao"][0] == pytest.approx(2.5, abs=0.4)
    assert master.write(1107, 0) == "ok"
    bench.run_ms(20)
    assert bench.outputs()["ao"][0] == pytest.approx(0, abs=0.003)


def test_a_master_that_repeats_its_setpoint_does_not_hurry_the_ramp(start):
    bench, master = start("WJ31-U2", "protocol=auto", "ao_slew_ms=2000", "baud=115200")
    end_us = bench.clock.now_us() + 1_000_000
    while bench.clock.now_us() < end_us:
        master.write(0, 0xFFF)
    assert 4.5 < bench.outputs()["ao"][0] <= 5.1


def test_debounce_hides_short_pulses_from_the_state_and_the_counter(start):
    bench, master = start("WJ30-A4", "di_debounce_ms=20", "di_count_mask=0b0101")
    for level, duration_ms in [(1, 15), (0, 3), (1, 15), (0, 30)] + [(1, 25), (0, 25)] * 3:
        bench.set(di0=level, di1=level)
        bench.run_ms(duration_ms)
    assert master.read(1040, 8) == [0, 3, 0, 0, 0, 0, 0, 0]
    bench.set(di0=1)
    assert master.read(30) == [0]
    bench.run_ms(20)
    assert master.read(30) == [1]


def test_a_counter_follows_100_hz_while_polled_and_carries_into_its_high_word(start, interpreter):
    bench, master = start("WJ30-A4", "di_count_mask=8", "rate=9")
    assert master.write(1046, 1, 0xFFF0) == "ok"
    bench.set(di3=interpreter.load("support.waves").pulses(bench.clock.now_us(), 10_000, 100))
    for _ in range(40):
        master.read(0, 8)
    assert master.read(1046, 2) == [2, 100 - 16]


def test_each_channel_has_its_own_flags(start):
    inputs = {"ai0": 12, "ai1": 20.3, "ai2": 25, "ai3": 3.5, "ai4": 3.7, "ai5": 20}
    _, master = start("WJ30-A4", "channel_mask=0x7F", **inputs)
    assert master.read(1010, 8) == [0, OVER_RANGE, OVER_RANGE, OPEN_LOOP, 0, 0, OPEN_LOOP, CLOSED]
    assert start("WJ30-A3", ai0=0)[1].read(1010) == [0]


@on_every_model
def test_the_identity_the_uptime_and_the_counters(start, part):
    bench, master = start(*part)
    assert master.read(1000, 5) == [0x574A, *(int(n) for n in wjio.__version__.split(".")), 0x4134]
    for data in (frame("02 03 0000 0001"), b"\x01\x03\x00\x00\x00\x01\x00\x00", frame("01 07")):
        bench.ask(data)
    bench.run_ms(3000)
    assert master.read(1020, 6) == [4, 1, 1, 3, 0, 0]
    assert master.read(1008, 2) == [0, 3]


@pytest.mark.parametrize(
    ("settings", "lowest", "highest"), [([], 9990, 10010), (["channel_mask=0x55"], 6000, 8600)]
)
def test_the_real_rate_is_reported_also_where_one_chip_cannot_keep_up(
    start, settings, lowest, highest
):
    bench, master = start("WJ30-A4", "rate=9", *settings)
    bench.run_ms(2500)
    assert lowest <= master.read(1007)[0] <= highest
