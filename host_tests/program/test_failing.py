"""A program that raises or hangs."""

import pytest

from support.programs import BARE_BOARD

PROGRAM, STATUS, RESET_CAUSE, RESTART = 1031, 1005, 1006, 1199
RUNNING, STOPPED, LEFT_OFF, IN_INIT = 1, 2, 3, 4
STOPPED_BIT = 1 << 9
TROUBLED = """
import machine, sys, time
def setup(module):
    trigger = module.add_setting("trigger", 2000)
    count = module.add_register("count", 2001)
    def work():
        module.write("do0", True)
        module.write("ao0", 3)
        if trigger.value:
            {trouble}
        count.value = 1
    module.every(20, work)
"""


def outputs(bench):
    return bench.outputs()["do"], round(bench.outputs()["ao"][0], 2)


@pytest.mark.parametrize(
    ("trouble", "reported"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("sys.exit()", "SystemExit"),
        ("raise MemoryError", "MemoryError"),
        ("count.value = 65536", "count cannot be 65536"),
        ("count.value = -1", "count cannot be -1"),
        ("module.write('ao0', 4.81)", "ao0 cannot be 4.81"),
        ("module.write('ao0', float('nan'))", "ao0 cannot be nan"),
        ("module.write('do1', 'off')", "use True or False"),
        ("module.write('uptime' + '_s', 0)", "uptime_s cannot be written"),
        ("module.read('ai%d' % 8)", "WJ30 has no 'ai8'"),
        ("module.add_register('late', 2002)", "add late in setup()"),
    ],
)
def test_one_that_raises_is_stopped_and_the_module_goes_on(run, trouble, reported):
    bench, master = run(TROUBLED.format(trouble=trouble), "WJ30-A4", "do_power_on=2")
    bench.run_ms(100)
    assert outputs(bench) == ([1, 1, 0, 0], 3)
    assert master.write(2000, 1) == "ok"
    bench.run_ms(100)
    assert outputs(bench) == ([0, 1, 0, 0], 0)
    assert (master.read(PROGRAM), master.read(STATUS)) == ([STOPPED], [STOPPED_BIT])
    report = bench.flash.read("crash.txt").decode()
    assert reported in report
    assert 'program.py", line 9' in report
    assert (master.write(42, 1), bench.outputs()["do"][2], bench.module.starts) == ("ok", 1, 1)


def test_a_failed_adc_stops_one_that_does_not_expect_it(run):
    bench, master = run("def setup(m): m.every(20, lambda: m.write('do0', m.read('ai0') < 1))")
    assert bench.outputs()["do"][0] == 1
    bench.inject(0x48, "dead")
    bench.run_ms(300)
    assert (bench.outputs()["do"][0], master.read(PROGRAM)) == (0, [STOPPED])


def test_enabling_a_channel_stops_no_program(run):
    bench, master = run(
        """
        def setup(module):
            def look():
                if not module.read("ai1_flags") & 8:
                    module.read("ai1")
            module.every(1, look)
        """
    )
    assert [master.write(220, mask) for mask in (1, 255, 1, 255)] == ["ok"] * 4
    bench.run_ms(50)
    assert master.read(PROGRAM) == [RUNNING]


def test_the_inputs_that_it_wrote_lose_their_values(run):
    bench, master = run(
        """
        def setup(module):
            divisor = module.add_register("divisor", 2000, 1)
            module.write("di0", True)
            module.every(20, lambda: module.write("ai0", 4 / divisor.value))
        """,
        board=BARE_BOARD,
    )
    assert (master.write(1061, 100), master.read(0, 2), master.read(30)) == (
        "ok",
        [0x1999, 100],
        [1],
    )
    assert master.write(2000, 0) == "ok"
    bench.run_ms(50)
    assert (master.read(0), master.read(1), master.read(30)) == (4, [100], 4)


@pytest.mark.parametrize("trouble", ["time.sleep(60)", "machine.reset()"])
def test_one_that_hangs_costs_one_restart_and_stays_off_until_power_up(run, trouble):
    bench, master = run(TROUBLED.format(trouble=trouble), "WJ30-A4", "do_power_on=2")
    assert master.write(2000, 1) == "ok"
    bench.run_ms(4500)
    assert (outputs(bench), bench.module.starts) == (([0, 1, 0, 0], 0), 2)
    assert (master.read(PROGRAM), master.read(STATUS)) == ([LEFT_OFF], [STOPPED_BIT])
    assert b"left off" in bench.flash.read("crash.txt")

    # The setting that led to the hang can be put right. The register has no value to give.
    assert (master.read(2000), master.read(2001), master.write(2000, 0)) == ([1], 4, "ok")
    assert master.write(RESTART, 0xFF00) == "ok"
    bench.run_ms(300)
    assert (master.read(PROGRAM), bench.module.starts) == ([LEFT_OFF], 3)
    bench.power_cycle()
    bench.run_ms(100)
    assert (master.read(PROGRAM), outputs(bench)) == ([RUNNING], ([1, 1, 0, 0], 3))


def test_one_that_hangs_in_setup_locks_nobody_out(run):
    bench, master = run("""
        import time
        def setup(module):
            module.add_setting("kept", 2000, factory=5)
            time.sleep(60)
    """)
    bench.run_ms(4500)
    assert (master.read(PROGRAM), master.read(2000)) == ([LEFT_OFF], [5])


def test_a_requested_restart_is_not_taken_for_a_hang(run):
    bench, master = run(TROUBLED.format(trouble="pass"))
    assert master.write(RESTART, 0xFF00) == "ok"
    bench.run_ms(300)
    assert (master.read(RESET_CAUSE), master.read(PROGRAM)) == ([2], [RUNNING])


def test_init_leaves_it_off(run):
    bench, master = run(TROUBLED.format(trouble="pass"))
    bench.set(init=1)
    bench.power_cycle()
    bench.run_ms(100)
    assert (master.read(PROGRAM), master.read(2000), outputs(bench)[0]) == ([IN_INIT], [0], [0] * 4)
