"""Hum and steps at the terminals, while a master polls without pause."""

import math

import pytest

from support.master import Master
from wjio_tools.circuits.input_filter import filter_gain

MIDDLE_MA, TONE_MA = 10, 9
EDGES_HZ = (49, 51, 59, 61)
on_cpython = pytest.mark.parametrize("interpreter", ["cpython"], indirect=True)


@pytest.fixture
def rejection_db(prepare, interpreter):
    def measure(frequency_hz, mask, rate=2, part="WJ30-A4", baud=115200):
        bench = prepare(part, f"rate={rate}", f"channel_mask={mask}", f"baud={baud}")
        channels = [channel for channel in range(8) if mask >> channel & 1]
        tone = interpreter.load("support.waves").tone(MIDDLE_MA, TONE_MA, frequency_hz)
        bench.set(**{f"ai{channel}": tone for channel in channels})
        bench.power_cycle()
        master = Master(bench.ask)
        round_ms = len(channels) * 400 >> rate
        bench.run_ms(round_ms + 30)  # The first readings are single conversions.
        end_us, worst = bench.clock.now_us() + 1000 * max(round_ms, 400), 0.5
        while bench.clock.now_us() < end_us:
            counts = master.read(0, channels[-1] + 1)
            worst = max(worst, *(abs(counts[channel] - 0x7FFF / 2) for channel in channels))
        return 20 * math.log10(TONE_MA / 20 * 0x7FFF / worst)

    return measure


@on_cpython
@pytest.mark.parametrize("mains_hz", EDGES_HZ)
@pytest.mark.parametrize("mask", [0x01, 0x05, 0x57, 0xFF], ids=hex)
def test_hum_is_60_db_down_at_the_factory_rate(rejection_db, mains_hz, mask):
    assert rejection_db(mains_hz, mask) >= 60


@pytest.mark.parametrize("mains_hz", EDGES_HZ)
def test_hum_is_40_db_down_at_20_sps_with_one_channel(rejection_db, mains_hz):
    assert rejection_db(mains_hz, 1, rate=3, part="WJ20-A4", baud=9600) >= 40


@on_cpython
@pytest.mark.parametrize("tone_hz", [100, 120, 150, 180, 250, 340, 399.7, 450, 799.7, 1000])
def test_tones_are_25_db_down_with_the_input_filter(rejection_db, tone_hz):
    assert rejection_db(tone_hz, 1) - 20 * math.log10(filter_gain(tone_hz, "A1")) >= 25


@on_cpython
@pytest.mark.parametrize(("rate", "mask"), [(2, 0x01), (3, 0x01), (2, 0x03)])
def test_a_step_settles_within_two_rounds(start, rate, mask):
    bench, _ = start("WJ30-A4", f"rate={rate}", f"channel_mask={mask}")
    levels_ppm, round_ms = bench.module.supervisor.app.module.ai.levels_ppm, mask.bit_count() * 400
    round_ms >>= rate
    for turn in range(12):  # at another point of the round each time
        bench.run_ms(round_ms / 12)
        bench.set(ai0=20 * (turn & 1))
        bench.run_ms(2 * round_ms)
        assert levels_ppm[0] == pytest.approx(1_000_000 * (turn & 1), abs=20)
