"""From a converter's code to the wire, against exact arithmetic."""

import struct
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.master import Master
from support.parts import describe

FINITE = st.floats(width=32, allow_nan=False, allow_infinity=False)
LOWEST_FLOAT = -(2 - 2**-23) * 2**127
CODE = st.integers(-32768, 32767)
MA_PER_CODE = Fraction(2048, 32768 * 100)  # 100 ohms, on the 2.048 V range
PPM = Fraction(1, 1_000_000)  # A reading is held to half of this, of full scale.


def bits_of(number):
    return struct.unpack(">I", struct.pack(">f", number))[0]


@pytest.fixture
def at_code(interpreter):
    """Return a maker of a function that puts a code on ai0 and gives the master."""

    def make(part, rate):
        config, circuit = describe(part, [f"rate={rate}", "channel_mask=1", "baud=115200"])
        bench = interpreter.load("support.bench").Bench(config | {"averaging": False}, circuit)
        bench.power_cycle()
        set_input, run_ms, master = bench.set, bench.run_ms, Master(bench.ask)

        def apply(code):
            set_input(ai0=float(code * MA_PER_CODE))
            run_ms(5 if rate == 9 else 120)
            return master

        return apply

    return make


def is_nearest(seen, exact, per_full_scale):
    return abs(seen - exact) <= Fraction(1, 2) + per_full_scale * PPM


def test_scale_rounds_to_nearest(interpreter):
    scale = interpreter.load("wjio.kernels").scale

    @given(st.integers(1 - 2**21, 2**21 - 1), st.integers(0, 2**30 - 1), st.integers(1, 2**21 - 1))
    def check(value, numerator, denominator):
        numerator %= min(2**30, 2**29 * denominator // max(abs(value), 1))
        exact = Fraction(value * numerator, denominator)
        assert abs(scale(value, numerator, denominator) - exact) <= Fraction(1, 2)

    check()


def test_every_form_of_a_wj30_input_is_the_nearest_to_its_code(at_code):
    apply = at_code("WJ30-A4", 9)

    @given(CODE, st.integers(1, 0x7FFF), st.integers(1, 5), st.integers(0, 99999))
    def check(code, top, digits, counts):
        master, share = apply(code), max(-1, min(code * MA_PER_CODE / 20, 1))
        assert master.write(160, top) == master.write(180, top) == "ok"
        loop_share = (share - Fraction(1, 5)) / Fraction(4, 5)
        for address, part, full in (
            (0, share, 0x7FFF),
            (20, loop_share, 0x7FFF),
            (60, share, top),
            (80, loop_share, top),
        ):
            assert is_nearest(master.read(address)[0], max(part, 0) * full, full)
        assert master.command(f"$010{digits}{counts:05}0001") == "!01"
        text = master.command("#010")[1:]
        assert (len(text), text.index(".")) == (7, 1 + digits)
        assert is_nearest(int(text.replace(".", "")), share * counts, counts)
        assert text.strip("0.") != "-"

    check()


def test_a_wj128_input_lies_on_the_users_line(at_code):
    apply = at_code("WJ128-A4", 3)
    limit = st.floats(-1e6, 1e6, width=32) | FINITE

    @given(st.integers(6400, 32000), st.lists(limit, min_size=2, max_size=2).map(sorted))
    def check(code, limits):
        master, (zero, span) = apply(code), map(Fraction, limits)
        for address, number in ((160, LOWEST_FLOAT), (176, limits[1]), (160, limits[0])):
            assert master.write(address, *reversed(divmod(bits_of(number), 0x10000))) == "ok"
        exact = zero + (span - zero) * (code * MA_PER_CODE - 4) / 16
        slack = (span - zero) * PPM + max(-zero, span) / 2**22 + Fraction(1, 2**126)
        low, high = master.read(60, 2)
        assert abs(Fraction(struct.unpack(">f", struct.pack(">HH", high, low))[0]) - exact) <= slack
        text = master.command("#010")[1:]
        step = Fraction(1, 10 ** len(text.partition(".")[2]))
        shown = max(-999_999, min(exact, 999_999))
        assert len(text) == 7
        assert abs(Fraction(text) - shown) <= step / 2 + slack

    check()


def test_a_wj31_output_is_within_half_a_step_of_its_setpoint(start):
    bench, master = start("WJ31-U6", "baud=115200")
    outputs, step_volts = bench.outputs, 22 / 4096
    slack_volts = step_volts * (1 / 2 + 1 / 16)  # It works in sixteenths of a step.

    @given(st.integers(-10_000, 10_000))
    def check(millivolts):
        text = f"{millivolts / 1000:+07.3f}"
        assert (master.command("#010" + text), master.command("$01D0")) == (">", "!01" + text)
        assert outputs()["ao"][0] == pytest.approx(millivolts / 1000, abs=slack_volts)

    check()


def test_float32_agrees_with_ieee_754(interpreter):
    float32 = interpreter.load("wjio.module.float32")
    from_fraction, as_fraction, word = float32.from_fraction, float32.as_fraction, float32.word

    @given(st.floats(-3.4e38, 3.4e38), st.integers(1 - 2**30, 2**30 - 1), st.integers(-90, 90))
    def check(number, fixed, fraction_bits):
        bits = from_fraction(*number.as_integer_ratio())
        assert Fraction(*as_fraction(bits)) == struct.unpack(">f", struct.pack(">f", number))[0]
        words = word(fixed, fraction_bits, True), word(fixed, fraction_bits, False)
        assert words == divmod(bits_of(fixed / 2.0**fraction_bits), 0x10000)

    check()
