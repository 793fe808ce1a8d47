"""Every input range in every form: text, registers, sign, over-range and rounding."""

import math
from fractions import Fraction

import pytest

from support.ranges import BIPOLAR, FULL_SCALE, RANGES, as_text
from support.serial_models import WJ20, WJ30, on
from wjio_tools.part import range_names

ADC_STEP_MA = Fraction(20, 32000)  # 62.5 µV across 100 Ω


def signed(word):
    return word - 0x10000 if word & 0x8000 else word


def nearest(value):
    return math.floor(value + Fraction(1, 2))


@pytest.mark.parametrize("model", RANGES)
def test_a_model_has_the_ranges_of_its_manual(model):
    assert set(range_names(model)) == RANGES[model]


@pytest.mark.parametrize(
    ("model", "name"),
    [(model, name) for model in ("WJ20", "WJ30") for name in sorted(RANGES[model])],
)
def test_a_range_reads_from_0_to_full_scale_and_clamps_there(start, model, name):
    full, full_text = FULL_SCALE[name]
    bench, master = start(f"{model}-{name}", init=1)
    for applied, shown, percent, word in (
        (0, 0, "+000.00", 0x0000),
        (0.6, 0.6, "+060.00", 0x4CCC),
        (1, 1, "+100.00", 0x7FFF),
        (1.01, 1, "+100.00", 0x7FFF),
        (3, 1, "+100.00", 0x7FFF),
    ):
        bench.set(ai1=applied * full)
        bench.power_cycle()
        for code, text in enumerate((as_text(shown, full_text), percent, f"{word:04X}")):
            assert master.command(f"%000100060{code}") == "!01"
            assert master.command("#001") == ">" + text
        assert (master.read(1), master.read(61)) == ([word], [shown * 10000])


@pytest.mark.parametrize("name", sorted(RANGES["WJ128"] - BIPOLAR - {"A4"}))
def test_a_unipolar_wj128_reads_from_0_to_full_scale_and_clamps_there(start, name):
    full, full_text = FULL_SCALE[name]
    _, master = start(f"WJ128-{name}", ai1=0.6 * full, ai2=full, ai3=1.01 * full, ai4=3 * full)
    shown = [0, 0.6, 1, 1, 1, 0, 0, 0]
    assert master.command("#01") == ">" + "".join(as_text(each, full_text) for each in shown)
    assert master.read(0, 5) == [0, 0x4CCC, 0x7FFF, 0x7FFF, 0x7FFF]
    assert master.command("$0110").endswith(f",0.000000,{float(full_text):.6f}")


@pytest.mark.parametrize("name", sorted(RANGES["WJ128"] & BIPOLAR))
def test_a_bipolar_wj128_keeps_the_sign_and_clamps_at_both_ends(start, name):
    full, full_text = FULL_SCALE[name]
    fractions = [-3, -1.01, 1.01, 3, -1, -0.25, 0, 0.6]
    _, master = start(f"WJ128-{name}", **{f"ai{n}": f * full for n, f in enumerate(fractions)})
    texts = [master.command(f"#01{channel}")[1:] for channel in range(8)]
    words = master.read(0, 8)
    assert texts[:4] == ["-" + full_text] * 2 + ["+" + full_text] * 2
    assert words[:4] == [0x8000, 0x8000, 0x7FFF, 0x7FFF]
    # Half of the ADC's codes go to each sign, so one of its steps is two of a register's.
    assert [float(text) / float(full_text) for text in texts[4:]] == pytest.approx(
        fractions[4:], abs=1e-4
    )
    assert [signed(word) / 0x7FFF for word in words[4:]] == pytest.approx(fractions[4:], abs=1e-4)


def test_wj128_counts_a4_from_4_ma_and_is_negative_below(start):
    _, master = start("WJ128-A4", ai0=0, ai1=2, ai2=4, ai3=20, ai4=22, ai5=-30)
    assert [signed(word) for word in master.read(0, 6)] == [-8192, -4096, 0, 32767, 32767, -32768]
    assert master.read(20, 6) == [0, 0, 0, 0x7FFF, 0x7FFF, 0]
    assert master.command("#01").startswith(">+00.000+02.000+04.000+20.000+20.000-20.000")


@on(WJ20, WJ30)
def test_the_loop_registers_clamp_at_4_and_20_ma(start, part):
    _, master = start(*part, ai0=3.9, ai1=20.2)
    assert master.read(20, 2) == [0, 0x7FFF]


@on(WJ20, WJ30)
def test_a_negative_reading_keeps_its_sign_in_text_and_is_0_in_registers(start, part):
    _, master = start(*part, ai0=-5, ai1=-30)
    for code, texts in enumerate(("-05.000-20.000", "-025.00-100.00", "E0008000")):
        master.command(f"%010100060{code}")
        assert master.command("#01").startswith(">" + texts)
    assert [master.read(address, 2) for address in (0, 20, 60)] == [[0, 0]] * 3


@pytest.mark.parametrize(
    ("part", "setting", "text"),
    [
        ("WJ30-U2", "data_format=engineering", ">+00.000"),
        ("WJ30-U2", "data_format=percent", ">+000.00"),
        ("WJ128-U2", "ai0_decimals=3", ">+00.000"),
        ("WJ128-U2", "ai0_decimals=0", ">+000000"),
    ],
)
def test_zero_is_never_negative(start, part, setting, text):
    _, master = start(part, setting, ai0=-0.0003)  # one step of the ADC
    assert master.command("#010") == text


@pytest.mark.parametrize("first_step", [1, 6401, 19_203, 31_992])
def test_every_form_of_a_reading_is_rounded_to_nearest(start, first_step):
    currents = [(first_step + n) * ADC_STEP_MA for n in range(8)]
    _, master = start("WJ30-A4", **{f"ai{n}": float(each) for n, each in enumerate(currents)})
    of_the_loop = [max(0, each - 4) / 16 for each in currents]
    assert master.read(0, 8) == [nearest(each / 20 * 0x7FFF) for each in currents]
    assert master.read(20, 8) == [nearest(each * 0x7FFF) for each in of_the_loop]
    assert master.read(60, 8) == [nearest(each / 20 * 10000) for each in currents]
    assert master.read(80, 8) == [nearest(each * 10000) for each in of_the_loop]
    microamps = [nearest(each * 1000) for each in currents]
    assert master.command("#01")[1:57] == "".join(f"{each / 1000:+07.3f}" for each in microamps)


def test_averaging_resolves_less_than_a_step_of_the_adc(prepare):
    """Noise dithers the ADC. With 99999 counts, one of its steps shows as three."""
    bench = prepare("WJ30-A4", "channel_mask=1", "display_full_scale=99999", "display_digits=5")
    bench.set(ai0=float(16000.4 * ADC_STEP_MA))
    bench.chip(0x48).noise_vpp = 62.5e-6
    bench.power_cycle()
    bench.run_ms(300)
    assert bench.ask(b"#010\r") == b">+50001.\r"  # the nearest steps show as 50000 and 50003


@on(WJ20, WJ30)
def test_each_channel_is_scaled_by_its_own_register(start, part):
    _, master = start(*part, ai0=12, ai1=20)
    for scales, readings in (([1000, 1], [600, 1]), ([0x7FFF, 0x7FFF], [0x4CCC, 0x7FFF])):
        assert master.write(160, *scales) == "ok"
        assert master.read(60, 2) == readings
    assert master.read(0, 2) == [0x4CCC, 0x7FFF]
