"""The hum filter, fed with conversions as late as a busy line makes them."""

import math
import random

import pytest

SLOT_US, WINDOW_US, SHORT_WINDOW_US = 2500, 95_000, 45_000
LEVEL, HUM = 12_000, 11_000


def level_of(interpreter, signal, times_us, window_us=WINDOW_US):
    hum = interpreter.load("wjio.module.hum_filter").HumFilter(window_us)
    for at_us, next_us in zip(times_us, [*times_us[1:], times_us[-1]], strict=True):
        hum.add(round(signal(at_us)), at_us, next_us)
    for term in range(4):
        hum.take_out(term)
    return hum.finish() / 16


def mains(frequency_hz, phase, level=LEVEL, amplitude=HUM):
    return lambda at_us: level + amplitude * math.sin(math.tau * frequency_hz * at_us / 1e6 + phase)


def late_times_us(rng, window_us):
    return [at + rng.choice([0, 0, rng.randrange(1100)]) for at in range(0, window_us, SLOT_US)]


@pytest.mark.parametrize("mains_hz", [49, 50, 51, 59, 60, 61])
@pytest.mark.parametrize(("window_us", "down_db"), [(WINDOW_US, 60), (SHORT_WINDOW_US, 40)])
def test_hum_is_rejected_although_conversions_come_late(interpreter, mains_hz, window_us, down_db):
    for seed in range(8):
        times_us = late_times_us(random.Random(seed), window_us)
        level = level_of(interpreter, mains(mains_hz, seed), times_us, window_us)
        assert level == pytest.approx(LEVEL, abs=HUM / 10 ** (down_db / 20))


@pytest.mark.parametrize("mains_hz", [50, 60])
@pytest.mark.parametrize("from_us", [10_000, 40_000, 60_000])
def test_the_nulls_outlast_a_garbage_collection(interpreter, mains_hz, from_us):
    times_us = [at for at in range(0, WINDOW_US, SLOT_US) if not from_us < at < from_us + 15_000]
    level = level_of(interpreter, mains(mains_hz, 1), times_us)
    assert level == pytest.approx(LEVEL, abs=HUM / 1000)


def test_hum_over_the_whole_range_of_the_adc_overflows_nothing(interpreter):
    signal = mains(50, -math.pi / 2, level=0, amplitude=32767)
    assert abs(level_of(interpreter, signal, range(0, WINDOW_US, SLOT_US))) < 33


@pytest.mark.parametrize("times_us", [[0], [0, 94_999], [2400, 2500, 40_000, 42_500, 45_000]])
@pytest.mark.parametrize("code", [-32768, -3, 32767])
def test_a_steady_signal_comes_out_exact_however_many_slots_are_lost(interpreter, code, times_us):
    assert level_of(interpreter, lambda _: code, times_us) == code


def test_whatever_slots_are_lost_the_level_stays_near_the_codes(interpreter):
    rng = random.Random(0)
    for _ in range(100):
        times_us = sorted(rng.sample(range(0, WINDOW_US, SLOT_US), rng.randrange(1, 38)))
        level = level_of(interpreter, lambda _: rng.choice([-32768, 32767]), times_us)
        assert abs(level) < 1.5 * 32768


def test_noise_gives_the_bits_below_a_code(interpreter):
    def one_in_four_is_high(at_us):
        return 100 + (at_us // SLOT_US % 4 == 1)

    assert level_of(interpreter, one_in_four_is_high, range(0, WINDOW_US, SLOT_US)) == 100.25
