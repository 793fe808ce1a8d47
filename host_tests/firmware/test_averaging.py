"""The mains filter, fed with conversions as late as a busy line makes them."""

import math
import random

import pytest

SLOT_US, SLOTS = 2500, 80
LEVEL, HUM = 12_000, 11_000


def mean_of(interpreter, signal, times_us):
    mean = interpreter.load("wjio.module.averaging").WindowMean()
    for at_us in times_us:
        mean.add(round(signal(at_us)), at_us * 256 // SLOT_US)
    return mean.finish(SLOTS) / 16


def late_times_us(rng):
    return [slot * SLOT_US + rng.choice([0, 0, rng.randrange(1100)]) for slot in range(SLOTS)]


@pytest.mark.parametrize("mains_hz", [50, 60])
@pytest.mark.parametrize("seed", range(5))
def test_hum_is_60_db_down_although_conversions_come_late(interpreter, mains_hz, seed):
    def signal(at_us):
        return LEVEL + HUM * math.sin(math.tau * mains_hz * at_us / 1e6 + seed)

    mean = mean_of(interpreter, signal, late_times_us(random.Random(seed)))
    assert mean == pytest.approx(LEVEL, abs=HUM / 1000)


@pytest.mark.parametrize("times_us", [[0], [0, 199_999], [2400, 2500, 90_000, 92_500, 95_000]])
@pytest.mark.parametrize("code", [-32768, -3, 32767])
def test_a_steady_signal_comes_out_exact_however_many_slots_are_lost(interpreter, code, times_us):
    assert mean_of(interpreter, lambda _: code, times_us) == code


def test_noise_gives_the_bits_below_a_code(interpreter):
    def one_in_four_is_high(at_us):
        return 100 + (at_us // SLOT_US % 4 == 1)

    assert mean_of(interpreter, one_in_four_is_high, range(0, 200_000, SLOT_US)) == 100.25
