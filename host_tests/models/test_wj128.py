"""WJ128's zero and span: as floats in registers, and as text of L characters with D decimals."""

import math
import struct
from fractions import Fraction

import pytest

ALL_ZEROS, ALL_SPANS, ZEROS, SPANS, FLOATS, WHOLES = 156, 158, 160, 176, 60, 80
ILLEGAL_VALUE = 3
FACTORY_SCALE = "731,4.000000,20.000000"
CURRENTS = (0, 4, 5.5, 8, 12, 12.345, 19.995, 20)
ALL_CURRENTS = {f"ai{n}": current for n, current in enumerate(CURRENTS)}


def cdab(*numbers):
    return [word for each in numbers for word in struct.unpack("<2H", struct.pack("<f", each))]


def read_floats(master, address, count=1):
    words = master.read(address, 2 * count)
    return list(struct.unpack(f"<{count}f", struct.pack(f"<{2 * count}H", *words)))


def on_the_line(zero, span, current):
    return zero + (span - zero) * (current - 4) / 16


@pytest.mark.parametrize(
    ("zero", "span"),
    [
        *((4, 20), (-20, 100), (0, 1), (1000, 1001), (-5, -1), (7, 7), (0, 0)),
        *((-1e6, 1e6), (0, 1e-6), (-1e38, 1e38), (0, 1e-30)),
    ],
)
def test_floats_lie_on_the_line_from_zero_to_span(start, zero, span):
    _, master = start("WJ128-A4", **ALL_CURRENTS)
    assert master.write(ALL_ZEROS, *cdab(zero, span)) == "ok"
    assert master.read(ZEROS, 32) == cdab(*[zero] * 8, *[span] * 8)
    expected = [on_the_line(zero, span, current) for current in CURRENTS]
    one_float_step = max(abs(zero), abs(span)) * 2**-23
    assert read_floats(master, FLOATS, 8) == pytest.approx(expected, rel=0, abs=2 * one_float_step)


@pytest.mark.parametrize(
    ("zero", "span"), [(0.1, 0.7), (0.001, 1000), (-1000, 0.3), (-273.15, 5000), (0, 1.6)]
)
def test_the_ends_of_the_range_read_as_zero_and_span(start, zero, span):
    """To within a part in 2**27 of the larger one, which is far below the ADC's step."""
    _, master = start("WJ128-A4", ai0=4, ai1=20)
    assert master.write(ALL_ZEROS, *cdab(zero, span)) == "ok"
    stored = read_floats(master, ZEROS) + read_floats(master, SPANS)
    assert read_floats(master, FLOATS, 2) == pytest.approx(stored, abs=max(-zero, span) * 2**-27)


def test_a_float_beyond_the_largest_stays_finite(start):
    _, master = start("WJ128-A4", ai0=0)
    assert master.write(ALL_ZEROS, *cdab(-3e38, 3e38)) == "ok"
    assert master.read(FLOATS, 2) == [0xFFFF, 0xFF7F]
    assert master.command("#010") == ">-999999"
    assert [float(text) for text in master.command("$0110").split(",")[1:]] == pytest.approx(
        [-3e38, 3e38]
    )


def test_a_bipolar_range_mirrors_about_its_zero(start):
    _, master = start("WJ128-U5", ai0=-6, ai1=6)
    assert read_floats(master, FLOATS, 2) == [-5, 5]
    assert master.command("$010M711,100,300") == "!01"
    assert master.command("#01").startswith(">-0100.0+0300.0+0100.0")


@pytest.mark.parametrize(
    ("zero", "span", "wholes"),
    [
        (0, 10000, [0, 0, 937, 2500, 5000, 5215, 9996, 10000]),
        (-20, 100, [0, 0, 0, 10, 40, 42, 99, 100]),
        (0, 100000, [0, 0, 9375, 25000, 50000, 52156, 65535, 65535]),
        (0, 1, [0, 0, 0, 0, 0, 0, 0, 1]),
    ],
)
def test_the_whole_part_is_cut_off_and_clamped_to_16_bits(start, zero, span, wholes):
    _, master = start("WJ128-A4", **ALL_CURRENTS)
    assert master.write(ALL_ZEROS, *cdab(zero, span)) == "ok"
    assert master.read(WHOLES, 8) == wholes


@pytest.mark.parametrize("channel", range(8))
def test_each_channel_has_its_own_zero_and_span_and_keeps_them(start, channel):
    bench, master = start("WJ128-A4", **{f"ai{n}": 12 for n in range(8)})
    assert master.write(ZEROS + 2 * channel, *cdab(-20.5)) == "ok"
    assert master.write(SPANS + 2 * channel, *cdab(80.5)) == "ok"
    bench.power_cycle()
    assert read_floats(master, FLOATS, 8) == [30 if n == channel else 12 for n in range(8)]
    assert master.command(f"$011{channel}") == f"!011{channel}731,-20.500000,80.500000"
    assert master.command(f"#01{channel}") == ">+30.000"


def test_half_a_float_merges_with_the_other_half(start):
    _, master = start("WJ128-A4")
    assert master.write(SPANS + 1, 0x42C8) == master.write(SPANS, 0x8000) == "ok"
    assert read_floats(master, SPANS, 2) == [100.25, 20]
    assert master.write(SPANS + 1, 0x4348, 0x4000) == "ok"  # the halves of two floats
    assert read_floats(master, SPANS, 2) == [200.5, 20.03125]
    assert master.write(ALL_SPANS + 1, 0x4248) == "ok"
    assert read_floats(master, SPANS, 3) == [50.125, 50.0625, 50]


@pytest.mark.parametrize(
    ("address", "words"),
    [
        *((at, cdab(value)) for at in (ZEROS, ALL_ZEROS) for value in (math.nan, -math.inf, 21)),
        *((at, cdab(value)) for at in (SPANS, ALL_SPANS) for value in (math.nan, math.inf, 3.99)),
        (SPANS + 15, [0x7F80]),
        (ZEROS + 1, [0x4200]),
        (ZEROS, cdab(0, 1, 2, 21)),
    ],
)
def test_nan_infinity_or_a_zero_above_the_span_is_refused(start, address, words):
    _, master = start("WJ128-A4")
    assert master.write(address, *words) == ILLEGAL_VALUE
    assert master.read(ZEROS, 32) == cdab(*[4] * 8, *[20] * 8)


def test_zeros_and_spans_written_together_are_judged_together(start):
    _, master = start("WJ128-A4")
    assert master.write(ZEROS, *cdab(*[100] * 8, *[200] * 8)) == "ok"
    assert master.write(ALL_ZEROS, *cdab(-9, -8)) == "ok"
    assert master.command("$0117") == "!0117731,-9.000000,-8.000000"


@pytest.mark.parametrize(
    ("scale", "text"),
    [
        ("731,4,20", "+12.345"),
        ("721,4,20", "+012.35"),
        ("711,4,20", "+0012.3"),
        ("701,4,20", "+000012"),
        ("841,4,20", "+12.3450"),
        ("951,4,20", "+12.34500"),
        ("901,4,20", "+00000012"),
        ("741,0,1", "+0.5216"),
        ("731,-20,-4", "-11.655"),
        # Too wide: decimals go first, then the point, and then the value saturates.
        ("751,0,1", "+0.5216"),
        ("751,4,20", "+12.345"),
        ("731,400,2000", "+1234.5"),
        ("731,4000,20000", "+012345"),
        ("731,40000,200000", "+123450"),
        ("731,400000,2000000", "+999999"),
        ("931,-2000000,-400000", "-01165500"),
        ("931,0,1000000000", "+99999999"),
        ("731,99.9996,99.9996", "+100.00"),
        ("711,9999.96,9999.96", "+010000"),
        ("951,0,0.000001", "+00.00000"),
    ],
)
def test_text_has_l_characters_and_up_to_d_decimals(start, scale, text):
    _, master = start("WJ128-A4", ai0=12.345)
    assert master.command("$0100" + scale) == "!01"
    assert master.command("#010") == ">" + text


@pytest.mark.parametrize(("zero", "span", "decimals"), [(-20, 100, 2), (0, 16, 3), (-3, 997, 4)])
def test_text_is_the_exact_value_rounded_to_nearest(start, zero, span, decimals):
    currents = [Fraction(steps, 1600) for steps in range(4, 32000, 4004)]  # whole ADC steps
    _, master = start("WJ128-A4", **{f"ai{n}": float(each) for n, each in enumerate(currents)})
    assert master.command(f"$010M9{decimals}1,{zero},{span}") == "!01"
    for channel, current in enumerate(currents):
        shown = Fraction(master.command(f"#01{channel}")[1:])
        assert abs(shown - on_the_line(zero, span, current)) <= Fraction(1, 2 * 10**decimals)


@pytest.mark.parametrize(
    ("given", "read_back"),
    [
        ("+4.,020.50", "4.000000,20.500000"),
        ("-.5,.25", "-0.500000,0.250000"),
        ("-0,0.1", "0.000000,0.100000"),
        ("-273.15,16777217", "-273.149994,16777216.000000"),  # the nearest 32-bit floats
    ],
)
def test_the_scale_command_stores_the_nearest_floats(start, given, read_back):
    _, master = start("WJ128-A4")
    assert master.command("$0103821," + given) == "!01"
    assert master.command("$0113") == "!0113821," + read_back
    assert master.command("$0112") == "!0112" + FACTORY_SCALE
    zero, span = (float(text) + 0 for text in given.split(","))
    assert master.read(ZEROS + 6, 2) + master.read(SPANS + 6, 2) == cdab(zero, span)


def test_the_scale_command_opens_and_closes_channels(start):
    _, master = start("WJ128-A4", ai0=4, ai1=8)
    assert master.command("$010M730,4,20") == "!01"
    assert master.command("$0100930,4,20") == master.command("$0101831,4,20") == "!01"
    assert master.command("#01") == ">" + " " * 9 + "+008.000" + " " * 42
    assert (master.read(220), master.command("$0110")) == ([2], "!0110930,4.000000,20.000000")


@pytest.mark.parametrize(
    ("arguments", "reply"),
    [
        (["8731,4,20", "0631,4,20", "0A31,4,20", "0761,4,20", "0732,4,20", "M731,21,20"], "?01"),
        (["0731", "0731,4", "0731,4,20,1", "073,4,20", "07311,4,20", "N731,4,20"], None),
        (["0731,,20", "0731,4,", "0731,4,2.0.0", "0731,4,2E1", "0731,--4,20", "0731,.,20"], None),
        (["07M1,4,20", "m731,4,20", "0731, 4,20"], None),
    ],
)
def test_a_bad_scale_command_changes_nothing(start, arguments, reply):
    _, master = start("WJ128-A4")
    assert [master.command("$010" + each) for each in arguments] == [reply] * len(arguments)
    assert master.command("$0110") == "!0110" + FACTORY_SCALE


def test_wj128_has_no_data_format_and_no_ninth_channel(start):
    _, master = start("WJ128-A4")
    assert [master.command(text) for text in ("%0101000601", "%0101000602", "$0118")] == ["?01"] * 3
