"""WJ30's digital terminals, analog output and range command."""

import pytest

DAC_STEP_V = 5 / 4096
ILLEGAL_VALUE = 3


def bits(mask):
    return [mask >> channel & 1 for channel in range(4)]


def test_digital_inputs_read_alike_in_every_way(start):
    bench, master = start("WJ30-A4")
    for mask in range(16):
        bench.set(**{f"di{channel}": bit for channel, bit in enumerate(bits(mask))})
        assert master.command("#018") == f">{mask:04b}"
        assert master.command("#01").split(",")[1] == f"{mask:04b}"
        assert [master.read(30, 4, function) for function in (1, 2, 3, 4)] == [bits(mask)] * 4


def digital_writers(command, address):
    """Every way to write four bits. Each returns the module's replies."""
    return pytest.mark.parametrize(
        "write",
        [
            lambda master, mask: {master.command(f"{command}{mask:04b}")},
            lambda master, mask: {master.write(address, *bits(mask))},
            lambda master, mask: {master.write_coils(address, *bits(mask))},
            lambda master, mask: {master.write(address + n, bits(mask)[n]) for n in range(4)},
            lambda master, mask: {master.write_coils(address + n, bits(mask)[n]) for n in range(4)},
        ],
        ids=["command", "16", "15", "06", "05"],
    )


@digital_writers("$015", 40)
def test_digital_outputs_follow_every_kind_of_write(start, write):
    bench, master = start("WJ30-A4")
    for mask in (0b0001, 0b0110, 0b1111, 0b1010, 0b0000):
        assert write(master, mask) <= {"ok", "!01"}
        assert bench.outputs()["do"] == bits(mask)
        assert master.command("#019") == f">{mask:04b}"
        assert master.read(40, 8) == master.read(40, 8, function=1) == bits(mask) + bits(0)


@digital_writers("$016", 44)
def test_digital_power_on_values_move_nothing_until_the_next_start(start, write):
    bench, master = start("WJ30-A4")
    for mask in (0b0001, 0b1110, 0b0000):
        before = bench.outputs()
        assert write(master, mask) <= {"ok", "!01"}
        assert bench.outputs() == before
        assert master.command("#01").split(",")[3] == f"{mask:04b}"
        bench.power_cycle()
        assert bench.outputs()["do"] == bits(mask)
        assert master.read(40, 8) == bits(mask) * 2


@pytest.mark.parametrize("millivolts", [0, 1, 1234, 4799, 4800])
def test_the_analog_output_is_set_in_millivolts(start, millivolts):
    bench, master = start("WJ30-A4")
    for write in (
        lambda: master.command(f"$017{millivolts:04}"),
        lambda: master.write(50, millivolts),
    ):
        master.write(50, 3000)
        assert write() in ("!01", "ok")
        assert bench.outputs()["ao"] == pytest.approx([millivolts / 1000], abs=DAC_STEP_V * 0.55)
        assert (master.command("#01A"), master.read(50)) == (f">{millivolts:04}", [millivolts])


@pytest.mark.parametrize("init", [0, 1])
def test_the_analog_power_on_value_moves_nothing_until_the_next_start(start, init):
    bench, master = start("WJ30-A4")
    assert master.command("$0181500") == "!01"
    bench.run_ms(500)
    assert (bench.outputs()["ao"], master.read(50, 2)) == ([0], [0, 1500])
    bench.set(init=init)
    bench.power_cycle()
    assert bench.outputs()["ao"] == pytest.approx([1.5], abs=DAC_STEP_V)
    assert master.read(50, 2) == [1500, 1500]


@pytest.mark.parametrize(
    ("commands", "reply"),
    [
        (["$0150002", "$015F000", "$0162000", "$016001A"], "?01"),
        (["$0174801", "$0179999", "$017100A", "$0184801", "$018A000"], "?01"),
        (["$015111", "$01511111", "$015111X", "$017200", "$01702000", "$017-100"], None),
    ],
)
def test_a_bad_output_command_moves_nothing(start, commands, reply):
    bench, master = start("WJ30-A4", "do_power_on=6", "ao_power_on_mv=1000")
    before = bench.outputs()
    assert [master.command(command) for command in commands] == [reply] * len(commands)
    assert master.command("#01").endswith(",0110,0110,1000,1000")
    assert bench.outputs() == before


def test_a_bad_output_register_moves_nothing(start):
    bench, master = start("WJ30-A4")
    for address, value in ((40, 2), (43, 0xFF00), (50, 4801), (50, 0xFFFF)):
        assert master.write(address, value) == ILLEGAL_VALUE
    assert bench.outputs() == {"do": [0, 0, 0, 0], "ao": [0]}


@pytest.mark.parametrize(("code", "reading"), [(1, "+020.00"), (2, "1999")])
def test_the_data_format_shapes_only_the_analog_inputs(start, code, reading):
    _, master = start("WJ30-A4", "ao_power_on_mv=2000", di3=1, **{f"ai{n}": 4 for n in range(8)})
    assert master.command(f"%010100060{code}") == "!01"
    assert master.command("#01") == ">" + reading * 8 + ",1000,0000,0000,2000,2000"
    assert master.command("#01A") == ">2000"
    assert master.command("$012") == f"!0100060{code}"
    assert master.command("$011") == f"!01{code}22000000FF"


@pytest.mark.parametrize(
    ("shape", "at_12_ma", "at_20_ma"),
    [
        ("150000", "+3.0000", "+5.0000"),
        ("310000", "+060.00", "+100.00"),
        ("400025", "+0001.5", "+0002.5"),
        ("520000", "+12000.", "+20000."),
        ("299999", "+59.999", "+99.999"),
        ("200000", "+00.000", "+00.000"),
    ],
)
@pytest.mark.parametrize("mask", ["0003", "003"])
def test_the_range_command_shapes_engineering_units(start, shape, at_12_ma, at_20_ma, mask):
    bench, master = start("WJ30-A4", ai0=12, ai1=20)
    assert master.command(f"$010{shape}{mask}") == "!01"
    for _ in range(2):
        assert master.command("$011") == f"!010{shape}0003"
        assert master.command("#01").startswith(">" + at_12_ma + at_20_ma + " " * 42 + ",")
        bench.power_cycle()


def test_the_range_command_leaves_the_other_formats_and_the_registers_alone(start):
    _, master = start("WJ30-A4", ai0=4)
    assert master.command("$01051234500F1") == "!01"
    for code, text in ((1, ">+020.00"), (2, ">1999")):
        master.command(f"%010100060{code}")
        assert master.command("#010") == text
    assert [master.read(address) for address in (0, 60, 220)] == [[0x1999], [2000], [0xF1]]


@pytest.mark.parametrize(
    ("commands", "reply"),
    [
        (["$01001000000FF", "$01061000000FF", "$01031000A00FF", "$0103100000100"], "?01"),
        (["$010310000FF", "$010310000000FF", "$01031000000FG", "$01031000000ff"], None),
    ],
)
def test_a_bad_range_command_changes_nothing(start, commands, reply):
    _, master = start("WJ30-A4")
    assert [master.command(command) for command in commands] == [reply] * len(commands)
    assert master.command("$011") == "!01022000000FF"


@pytest.mark.parametrize(
    ("for_all", "readings", "others", "at_12_ma"), [(159, 60, 180, 300), (179, 80, 160, 250)]
)
def test_one_register_sets_all_eight_scales(start, for_all, readings, others, at_12_ma):
    _, master = start("WJ30-A4", **{f"ai{n}": 12 for n in range(8)})
    assert [master.write(for_all, value) for value in (0, 0x8000, 500)] == [3, 3, "ok"]
    assert master.read(for_all, 9) == [0] + [500] * 8
    assert master.read(readings, 8) == [at_12_ma] * 8
    assert master.read(others, 8) == [10000] * 8


def test_each_loop_scale_is_its_own_and_reads_0_below_4_ma(start):
    _, master = start("WJ30-A4", ai0=3, ai1=8, ai7=21)
    assert master.write(180, *range(100, 900, 100)) == "ok"
    assert master.read(80, 8) == [0, 50, 0, 0, 0, 0, 0, 800]
