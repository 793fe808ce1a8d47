"""Which channels are measured, how soon and how often."""

from itertools import pairwise

import pytest

from support.master import frame
from support.serial_models import WJ20, WJ30, WJ128, ids, on_input_models

RATES_SPS = (2.5, 5, 10, 20, 40, 80, 160, 320, 500, 1000)
CURRENTS = {f"ai{n}": 4 + 2 * n for n in range(8)}


@pytest.fixture
def measure_rate(interpreter):
    """Return a function that gives the fresh readings per second that a polling master sees.

    The inputs are a ramp, so the step between two readings is the time between them.
    """

    def measure(bench, master, channels, nominal_sps):
        round_s = len(channels) / nominal_sps
        duration_s = max(4.2 * round_s, 0.25)
        slope = 16 / (duration_s + bench.clock.now_us() / 1e6)
        ramp = interpreter.load("support.waves").ramp(slope)
        bench.set(**{f"ai{channel}": ramp for channel in channels})
        end_us = bench.clock.now_us() + duration_s * 1e6
        bench.run_ms(2100 * round_s)  # until nothing is left of what came before the ramp
        polls = []
        while bench.clock.now_us() < end_us:
            polls.append(master.read(0, channels[-1] + 1))
            bench.run_ms(round_s * 1000 // 10)
        counts_per_s = slope * 0x7FFF / (16 if master.read(210) == [0x128] else 20)
        total_sps = 0
        for channel in channels:
            seen = [poll[channel] ^ 0x8000 for poll in polls]  # WJ128 is negative below 4 mA
            steps = [after - before for before, after in pairwise(seen) if after != before]
            total_sps += counts_per_s * len(steps) / sum(steps)
        return total_sps

    return measure


@pytest.mark.parametrize(
    ("part", "channels", "code"),
    [
        *((WJ30, range(8), code) for code in range(10)),
        (WJ30, (0, 2, 5), 5),
        (WJ30, (3,), 2),
        (WJ20, (0, 1), 2),
        (WJ20, (0, 1), 6),
        (WJ128, range(8), 3),
    ],
    ids=ids,
)
def test_the_rate_is_fresh_readings_per_second_over_the_open_channels(
    start, measure_rate, part, channels, code
):
    bench, master = start(*part, "baud=115200", f"rate={(code + 1) % 4}")
    assert master.write(220, sum(1 << channel for channel in channels)) == "ok"
    assert master.command(f"$013{code}") == "!01"
    assert (master.command("$014"), master.read(203)) == (f"!01{code}", [code])
    measured_sps = measure_rate(bench, master, channels, RATES_SPS[code])
    assert measured_sps == pytest.approx(RATES_SPS[code], rel=0.02)


@pytest.mark.parametrize(("part", "code"), [(WJ20, "A"), (WJ30, "F"), (WJ128, "4")], ids=ids)
def test_a_rate_that_the_model_lacks_is_refused_and_10_sps_stays(start, part, code):
    _, master = start(*part)
    assert master.command("$013" + code) == "?01"
    assert master.command("$014") == "!012"


@pytest.mark.parametrize("rate", [0, 2, 9])
def test_the_first_reply_holds_a_reading_of_every_channel(start, rate):
    _, master = start("WJ30-A4", f"rate={rate}", "baud=115200", **CURRENTS)
    assert master.read(60, 8) == list(range(2000, 10000, 1000))


@on_input_models
def test_a_channel_is_measured_as_soon_as_it_is_opened(start, part):
    bench, master = start(*part, "rate=0", "baud=115200", "reply_gap_us=0", ai1=8)
    assert master.write(220, 1) == "ok"
    bench.set(ai1=12)
    assert master.write(220, 0xFF) == "ok"
    assert master.command("#011") == ">+12.000"


def test_a_read_right_behind_the_write_that_opens_eight_channels_waits_for_them(start):
    bench, master = start("WJ30-A4", "channel_mask=0", "baud=115200", **CURRENTS)
    bench.send(frame("00 06 00DC 00FF"), 2000)
    bench.run_ms(1.75)
    assert master.read(60, 8) == list(range(2000, 10000, 1000))


@pytest.mark.parametrize(
    ("part", "count", "registers"),
    [
        (WJ20, 2, (0, 20, 60)),
        (WJ30, 8, (0, 20, 60, 80)),
        (WJ128, 8, (0, 20, 61, 80)),
    ],
    ids=ids,
)
def test_a_closed_channel_is_spaces_or_refused_or_0(start, part, count, registers):
    _, master = start(*part, **{f"ai{n}": 12 for n in range(count)})
    assert master.write(220, 0xFE) == "ok"
    assert master.command("#01").partition(",")[0] == ">" + " " * 7 + "+12.000" * (count - 1)
    assert (master.command("#010"), master.command("#011")) == ("?01", ">+12.000")
    assert [master.read(address) for address in registers] == [[0]] * len(registers)


@pytest.mark.parametrize(("name", "text"), [("percent", "       +060.00"), ("hex", "    4CCC")])
def test_a_closed_channels_spaces_are_as_wide_as_the_format(start, name, text):
    _, master = start(*WJ20, f"data_format={name}", "channel_mask=2", ai1=12)
    assert master.command("#01") == ">" + text


@pytest.mark.parametrize("channel", range(8))
def test_each_bit_of_the_mask_opens_its_own_channel(start, channel):
    bench, master = start("WJ30-A4", "rate=7", **CURRENTS)
    assert master.write(220, 1 << channel) == "ok"
    bench.set(**{f"ai{channel}": 20})
    bench.run_ms(10)
    assert master.read(60, 8) == [10000 * (n == channel) for n in range(8)]


@pytest.mark.parametrize(
    ("part", "channels"), [(WJ20, "289F"), (WJ30, "BF"), (WJ128, "89AF")], ids=ids
)
def test_a_channel_that_the_model_lacks_is_refused(start, part, channels):
    _, master = start(*part)
    for channel in channels:
        assert master.command("#01" + channel) == "?01"
    assert (master.command("#01G"), master.command("#0100")) == (None, None)


def test_wj20_stores_the_whole_mask_and_heeds_two_bits(start):
    bench, master = start(*WJ20, ai0=4, ai1=8)
    assert master.command("$015A6") == "!01"
    bench.power_cycle()
    assert (master.command("$016"), master.read(220)) == ("!01A6", [0xA6])
    assert master.command("#01") == ">       +08.000"
    assert master.command("#012") == "?01"
    assert [master.command(text) for text in ("$0153", "$015003", "$015G3")] == [None] * 3
