"""WJ31's two outputs: ranges, setpoints, power-on values and calibration."""

import pytest

from support.ranges import BIPOLAR, FULL_SCALE, as_text
from support.serial_models import WJ31

TOLERANCE = 0.0006  # of full scale: a DAC step on a bipolar range. The manual allows 0.002.


def meter(bench, full=20):
    return pytest.approx(bench.outputs()["ao"], abs=TOLERANCE * full)


@pytest.mark.parametrize("name", FULL_SCALE)
def test_a_range_starts_at_zero_signal_and_is_set_in_every_format(start, name):
    full, full_text = FULL_SCALE[name]
    bench, master = start(f"WJ31-{name}", "protocol=auto")
    idle = 0.2 if name == "A4" else 0
    assert meter(bench, full) == [idle * full] * 2
    assert master.command("$01D1") == "!01" + as_text(idle, full_text)
    points = [(1, 0xFFF), (0, 0x000), (0.6, 0x999)]
    if name in BIPOLAR:
        points = [(1, 0xFFF), (-1, 0x000), (0.2, 0x999), (-0.6, 0x333)]
    for data_format in range(3):
        assert master.command(f"%010100060{data_format}") == "!01"
        for fraction, code in points:
            texts = (as_text(fraction, full_text), as_text(fraction, "100.00"), f"{code:03X}")
            assert master.command("#011" + texts[data_format]) == ">"
            assert meter(bench, full) == [idle * full, fraction * full]
            assert master.command("$01D1") == "!01" + texts[data_format]
            assert master.read(1) == [code]


@pytest.mark.parametrize(("part", "lowest", "full"), [("WJ31-A4", 0, 20), ("WJ31-U6", -10, 10)])
def test_codes_span_the_range_and_read_back_as_written(start, part, lowest, full):
    bench, master = start(part, "protocol=modbus")
    for code in (0, 1, 0x333, 0x7FF, 0x800, 0xABC, 0xFFE, 0xFFF):
        codes = [code, 0xFFF - code]
        assert master.write(0, *codes) == "ok"
        assert master.read(0, 2) == codes
        assert meter(bench, full) == [lowest + (full - lowest) * each / 0xFFF for each in codes]


@pytest.mark.parametrize(
    ("text", "read_back"),
    [
        ("+4.000", "+04.000"),
        ("+7", "+07.000"),
        ("+.5", "+00.500"),
        ("+012.3456", "+12.346"),
        ("-00.000", "+00.000"),
    ],
)
def test_a_setpoint_needs_no_fixed_width(start, text, read_back):
    _, master = start("WJ31-A4", "ao0_power_on_ppm=1000000")
    assert master.command("#010" + text) == ">"
    assert master.command("$01D0") == "!01" + read_back


@pytest.mark.parametrize("lead", ["#01", "#01S"])
@pytest.mark.parametrize(
    ("name", "data_format", "arguments", "reply"),
    [
        ("A4", "engineering", ["0+20.001", "0-00.001", "1+99.999", "2+10.000", "F+10.000"], "?01"),
        ("A4", "percent", ["0+100.01", "0-000.01"], "?01"),
        ("A4", "hex", ["2800"], "?01"),
        ("U5", "engineering", ["0+5.0001", "0-5.0001"], "?01"),
        ("U5", "percent", ["0+100.01", "0-100.01"], "?01"),
        ("A4", "engineering", ["0", "012.000", "0333", "0+", "0+.", "0+1.2.3", "0+1E1"], None),
        ("A4", "engineering", ["0++1", "0+1,5", "0+ 4.000", "G+10.000", "+10.000"], None),
        ("A4", "hex", ["0FF", "00FFF", "0FFG", "0fff", "0+FF", "0+10.000"], None),
    ],
)
def test_a_bad_setpoint_moves_and_stores_nothing(start, lead, name, data_format, arguments, reply):
    bench, master = start(f"WJ31-{name}", f"data_format={data_format}")
    before = bench.outputs(), bench.flash.writes
    assert [master.command(lead + each) for each in arguments] == [reply] * len(arguments)
    assert (bench.outputs(), bench.flash.writes) == before


def test_a_code_beyond_12_bits_moves_neither_output(start):
    bench, master = start(*WJ31)
    assert master.write(0, 0x1000) == master.write(0, 0x800, 0xFFFF) == 3
    assert master.write(0, 0x800, 0x800, 0x800, 0x1000) == 3
    assert (meter(bench), master.read(0, 4)) == ([4, 4], [0x333] * 4)


def test_the_fine_registers_hold_millionths_and_never_leave_the_range(start):
    bench, master = start("WJ31-U6", "protocol=auto")
    assert master.write(1080, 0x0007, 0xA120, 0xFFF0, 0xBDC0) == "ok"  # 500000 and -1000000
    assert master.write(1086, 0xFFFE, 0x1DC0) == "ok"  # -123456
    assert (master.command("$01D0"), master.command("$01D1")) == ("!01+05.000", "!01-10.000")
    for first in (1080, 1084):
        for words in ((0x000F, 0x4241), (0xFFF0, 0xBDBF), (0x0010, 0), (0x8000, 0), (0x7FFF,)):
            assert master.write(first, *words) == 3
    assert master.read(1080, 8) == [0x0007, 0xA120, 0xFFF0, 0xBDC0, 0, 0, 0xFFFE, 0x1DC0]
    bench.power_cycle()
    assert master.command("$01D1") == "!01-01.235"


def test_a_third_channel_is_refused(start):
    _, master = start("WJ31-A4")
    assert [master.command(text) for text in ("$01D2", "$0112", "$0102")] == ["?01"] * 3


@pytest.mark.parametrize(
    ("name", "data_format", "text", "signal", "code"),
    [
        ("A4", "engineering", "+12.000", 12, 0x999),
        ("A4", "engineering", "+00.000", 0, 0x000),
        ("A4", "percent", "+100.00", 20, 0xFFF),
        ("A7", "engineering", "-12.000", -12, 0x333),
        ("A7", "hex", "000", -20, 0x000),
    ],
)
def test_a_power_on_value_moves_nothing_until_the_next_start(
    start, name, data_format, text, signal, code
):
    bench, master = start(f"WJ31-{name}", "protocol=auto", f"data_format={data_format}")
    before = bench.outputs()["ao"]
    assert master.command("#01S1" + text) == ">"
    bench.run_ms(500)
    assert (bench.outputs()["ao"], master.read(3)) == (before, [code])
    bench.power_cycle()
    assert meter(bench) == [before[0], signal]
    assert (master.command("$01D1"), master.read(1)) == ("!01" + text, [code])


def test_one_write_sets_outputs_and_power_on_values_apart(start):
    bench, master = start(*WJ31)
    assert master.write(0, 0xFFF, 0x000, 0x666, 0x999) == "ok"
    assert meter(bench) == [20, 0]
    bench.power_cycle()
    assert meter(bench) == [8, 12]


def test_writing_back_a_power_on_code_keeps_the_finer_value(start):
    bench, master = start("WJ31-U6", "protocol=auto")
    assert master.read(2, 2) == [0x800, 0x800]  # 0 V lies between two codes
    assert master.write(2, 0x800, 0x800) == "ok"
    bench.power_cycle()
    assert master.command("$01D0") == "!01+00.000"


def test_init_takes_up_to_105_percent_but_not_as_a_power_on_value(start):
    bench, master = start("WJ31-A4", init=1)
    assert (master.command("#000+21.000"), master.command("#000+21.001")) == (">", "?00")
    assert meter(bench) == [21, 4]
    assert (master.command("$00D0"), master.read(0)) == ("!00+21.000", [0xFFF])
    assert master.command("#00S0+20.001") == "?00"


def trim_to(bench, master, channel, wanted, full):
    """Adjust the setpoint until the meter shows `wanted`, as the manual has a person do."""
    setpoint = wanted
    for _ in range(4):
        assert master.command(f"#00{channel}{setpoint:+.4f}") == ">"
        setpoint += wanted - bench.outputs()["ao"][channel]
    assert bench.outputs()["ao"][channel] == pytest.approx(wanted, abs=TOLERANCE * full)


@pytest.mark.parametrize("channel", [0, 1])
@pytest.mark.parametrize(
    ("name", "gain_error", "offset_lsb", "zero", "signals"),
    [
        ("A4", -0.03, 20, 4, (4, 11.1, 20)),
        ("A4", 0.02, -20, 4, (4, 11.1, 20)),
        ("U2", -0.02, 0, 0, (0, 3.3, 10)),
        ("U5", -0.02, 15, 0, (-5, -1.1, 0, 5)),
    ],
)
def test_zero_and_span_remove_the_chips_errors(
    start, channel, name, gain_error, offset_lsb, zero, signals
):
    full, full_text = FULL_SCALE[name]
    bench, master = start(f"WJ31-{name}", init=1)
    dac = bench.chip(0x60 + channel)
    dac.gain_error, dac.offset_lsb = gain_error, offset_lsb
    for wanted, command in ((zero, "$001"), (full, "$000")):
        trim_to(bench, master, channel, wanted, full)
        trimmed = bench.outputs()
        assert master.command(f"{command}{channel}") == "!00"
        assert bench.outputs() == trimmed
        assert master.command(f"$00D{channel}") == "!00" + as_text(wanted / full, full_text)
    bench.set(init=0)
    bench.power_cycle()
    assert meter(bench, full) == [zero, zero]
    for signal in signals:
        assert master.command(f"#010{signal:+}") == master.command(f"#011{signal:+}") == ">"
        assert meter(bench, 2 * full) == [signal, signal]


@pytest.mark.parametrize(
    ("command", "taken", "refused"),
    [("$0110", 5.9, 6.1), ("$0110", 2.1, 0), ("$0100", 18.1, 17.9)],
)
def test_a_point_more_than_10_percent_off_is_refused(start, command, taken, refused):
    bench, master = start("WJ31-A4")
    master.command(f"#010{refused:+}")
    assert master.command(command) == "?01"
    assert (meter(bench), bench.flash.writes) == ([refused, 4], 0)
    master.command(f"#010{taken:+}")
    assert master.command(command) == "!01"
    assert (meter(bench), bench.flash.writes) == ([taken, 4], 1)
