"""What a program can do on a module."""

import struct

import pytest

from support.programs import BARE_BOARD, OVERCURRENT, save

PROGRAM, STATUS, SAFE_STATE = 1031, 1005, 1030


def test_without_a_program_its_registers_are_absent(run):
    _, master = run(None)
    assert (master.read(PROGRAM, 2), master.read(2000)) == ([0, 0], 2)


def test_it_switches_an_output_and_counts_in_its_register(run):
    bench, master = run(OVERCURRENT, ai0=4)
    for milliamperes, do0, trips in ((13, 1, 1), (14, 1, 1), (11, 0, 1), (12.5, 1, 2)):
        bench.set(ai0=milliamperes)
        bench.run_ms(300)
        assert (bench.outputs()["do"][0], master.read(2000, 2)) == (do0, [12_000, trips])
    assert (master.read(PROGRAM, 2), master.read(STATUS)) == ([1, 2], [0])


def test_its_setting_outlasts_a_power_cut_and_its_register_does_not(run):
    bench, master = run(OVERCURRENT, ai0=13)
    assert master.write(2000, 15_000, 7) == "ok"
    bench.run_ms(100)
    assert (bench.outputs()["do"][0], master.read(2001)) == (0, [7])
    writes = bench.flash.writes
    bench.power_cycle()
    assert (master.read(2000, 2), bench.flash.writes) == ([15_000, 0], writes)


def test_its_setting_takes_a_first_boot_value_and_a_factory_reset(run):
    bench, master = run(OVERCURRENT, "WJ30-A4", "limit_ua=5000")
    assert (master.read(2000), master.command("$01900")) == ([5000], "!01")
    bench.run_ms(300)
    assert master.read(2000) == [12_000]


def test_a_setting_refuses_what_lies_outside_its_limits(run):
    _, master = run("def setup(m): m.add_setting('gain', 2000, factory=5, low=1, high=9)")
    assert [master.write(2000, value) for value in (0, 10, 9)] == [3, 3, "ok"]
    assert (master.write(2001, 1), master.read(2000, 2), master.read(2099, 2)) == (2, [9, 0], 2)


def test_its_registers_are_listed_with_their_names(run):
    _, master = run(OVERCURRENT)
    entries = struct.iter_unpack(">4H32s", struct.pack(">40H", *master.read(2200, 40)))
    assert [(*words, name.rstrip(b"\0")) for *words, name in entries] == [
        (2000, 1, 12_000, 0, b"limit_ua"),
        (2001, 0, 0, 0, b"trips"),
    ]


def test_each_function_keeps_its_own_period(run):
    bench, master = run("""
        def setup(module):
            def count(name, address, period_ms):
                register = module.add_register(name, address)
                module.every(period_ms, lambda: module.write(name, register.value + 1))
            count("fast", 2000, 7)
            count("slow", 2001, 1500)
    """)
    bench.run_ms(3490)
    assert master.read(2000, 2) == [pytest.approx(500, abs=2), 3]


def test_a_master_that_never_pauses_does_not_starve_it(run):
    bench, master = run(OVERCURRENT, "WJ30-A4", "rate=9", ai0=4)
    bench.set(ai0=15)
    assert [master.read(0, 41) for _ in range(4)][-1][40] == 1


def test_it_never_runs_while_the_line_is_driven(run):
    bench, master = run("""
        import machine, time
        def setup(module):
            driven = module.add_register("driven", 2000)
            def slow():
                driven.value += machine.Pin(6).value()
                time.sleep_ms(20)
            module.every(1, slow)
    """)
    for _ in range(3):
        assert len(master.read(0, 100)) == 100
    assert master.read(2000) == [0]
    assert bench.reply_time_us() < 30_000


@pytest.mark.parametrize(
    ("part", "value", "terminal"),
    [("WJ30-A4", 2.5, 2.5), ("WJ31-A4", 12, 12), ("WJ31-U6", -7.5, -7.5)],
)
def test_an_analog_output_takes_its_real_unit_also_in_setup(run, part, value, terminal):
    bench, _ = run(f"def setup(m): m.write('ao0', {value}); m.write('ao0', m.read('ao0'))", part)
    bench.run_ms(300)
    assert bench.outputs()["ao"][0] == pytest.approx(terminal, abs=0.01)


def test_it_has_the_other_names_of_the_bench_tool_too(run):
    _, master = run(
        """
        def setup(module):
            tenths, flags = module.add_register("tenths", 2000), module.add_register("flags", 2001)
            def copy():
                tenths.value = module.read("ai0_float") * 10
                flags.value = module.read("ai1_flags")
            module.every(100, copy)
        """,
        "WJ128-A4",
        "ai0_zero=-20",
        "ai0_span=100",
        ai0=12,
        ai1=1,
    )
    assert master.read(2000, 2) == [400, 2]


def test_it_can_preset_a_counter(run):
    _, master = run("def setup(module): module.write('di1_pulses', 0x12345)")
    assert master.read(1042, 2) == [1, 0x2345]


def test_it_reaches_the_i2c_bus_and_a_file_beside_it(run, tmp_path):
    save(tmp_path, "def state(i2c): return i2c.readfrom(0x60, 5)", "dac_driver.py")
    _, master = run(
        """
        from dac_driver import state
        def setup(module):
            module.add_register("length", 2000)
            module.every(100, lambda: module.write("length", len(state(module.i2c))))
        """
    )
    assert master.read(2000) == [5]


def test_the_later_write_wins_and_the_safe_timeout_wins_over_the_program(run):
    bench, master = run(OVERCURRENT, "WJ30-A4", "safe_timeout_ms=500", "do_power_on=2", ai0=15)
    assert master.write(40, 0, 0, 1) == "ok"
    bench.run_ms(100)
    assert bench.outputs()["do"] == [1, 0, 1, 0]
    bench.run_ms(1000)
    assert bench.outputs()["do"] == [0, 1, 0, 0]
    assert master.read(SAFE_STATE) == [1]
    bench.run_ms(100)
    assert bench.outputs()["do"] == [1, 1, 0, 0]


def test_a_written_input_is_refused_until_someone_gives_it_a_value(run):
    _, master = run(None, board=BARE_BOARD)
    assert [master.read(0), master.read(30), master.read(30, function=2)] == [4, 4, 4]
    assert [master.command("#010"), master.command("#018")] == ["?01", "?01"]
    assert [master.write(1060, 0x1999), master.write(1070, 1, 0, 0, 1)] == ["ok", "ok"]
    assert [master.read(0), master.read(0, 2), master.read(30, 4)] == [[0x1999], 4, [1, 0, 0, 1]]
    assert [master.command("#010"), master.command("#018")] == [">+04.000", ">1001"]
    assert master.write(1070, 2) == 3


def test_a_measured_input_cannot_be_overwritten(run):
    bench, master = run(
        "def setup(m): m.every(100, lambda: m.write('ai%d' % 0, 20))", "WJ30-A4", ai0=4
    )
    assert [master.write(address, 1) for address in (0, 30, 1060, 1070)] == [2, 2, 2, 2]
    assert (master.command("#010"), master.read(PROGRAM)) == (">+04.000", [2])
    assert b"ai0 is measured" in bench.flash.read("crash.txt")


def test_a_program_can_take_a_written_value_back(run):
    bench, master = run(
        """
        def setup(module):
            works = module.add_register("works", 2000, 1)
            module.every(10, lambda: module.write("ai0", 25 if works.value else None))
        """,
        board=BARE_BOARD,
    )
    assert (master.command("#010"), master.read(1010)) == (">+20.000", [1])
    assert master.write(2000, 0) == "ok"
    bench.run_ms(20)
    assert master.read(0) == 4
