"""The serial models on each runtime's I2C driver, and with a clock or a loop that stops."""

import pytest

from support.master import Master
from support.parts import describe
from wjio.hardware.record import Record
from wjio_tools.part import parse_part
from wjio_tools.virtual.i2c import HELD_FOR_GOOD
from wjio_tools.virtual.runtime import VERSIONS

STALLED = 1 << 10
POWER_ON, WATCHDOG, REQUESTED, CRASH = range(4)


@pytest.fixture
def start_esp32(interpreter):
    def start(part, runtime, *settings):
        config, circuit = describe(part, settings, "esp32")
        bench = interpreter.load("support.bench").Bench(config, circuit | {"runtime": runtime})
        bench.set(ai0=4)
        bench.power_cycle()
        return bench, Master(bench.ask)

    return start


@pytest.mark.parametrize("runtime", VERSIONS)
def test_an_esp32_reaches_its_chips(start_esp32, runtime):
    _, master = start_esp32("WJ30-A4", runtime)
    assert (master.read(0), master.write(50, 2000), master.read(1005)) == ([0x1999], "ok", [0])


@pytest.mark.parametrize("runtime", ["1.28", "1.29"])
def test_a_held_bus_delays_no_reply_of_an_esp32(start_esp32, runtime):
    bench, master = start_esp32("WJ30-A4", runtime)
    bench.i2c.held_for_pulses = HELD_FOR_GOOD
    for _ in range(20):
        assert master.write(50, 100) == 4
        assert bench.reply_time_us() < 100_000
    assert master.read(0) == 4
    bench.i2c.held_for_pulses = 0
    bench.run_ms(500)
    assert (master.read(0), master.write(50, 100)) == ([0x1999], "ok")


@pytest.mark.parametrize("rate", [2, 9])
def test_a_slow_i2c_driver_frees_the_line_before_the_next_request(start_esp32, rate):
    bench, master = start_esp32("WJ30-A4", "1.28", f"rate={rate}", "baud=115200")
    bench.i2c.overhead_us = 350
    for _ in range(50):
        assert master.read(0) == [0x1999]
        assert 0 <= bench.de.fell_us - bench.uart.sent_until_us < 1750


def test_an_esp32_tells_why_it_started(start_esp32):
    bench, master = start_esp32("WJ30-A4", "1.28", "channel_mask=0")
    assert (master.read(1006), master.write(1199, 0xFF00)) == ([POWER_ON], "ok")
    bench.run_ms(100)
    assert master.read(1006) == [REQUESTED]
    bench.module.is_hung = True
    bench.run_ms(4200)
    assert master.read(1006) == [WATCHDOG]


@pytest.mark.parametrize("is_asked", [False, True])
def test_a_stopped_clock_leads_to_the_safe_state_and_a_restart(start, is_asked):
    bench, master = start("WJ30-A4", "safe_timeout_ms=500", "reply_gap_us=0")
    bench.module.recovers = True
    assert master.write(40, 1, 1, 1, 1) == master.write(50, 4000) == "ok"
    if is_asked:
        bench.send(b"#01\r")
    bench.board.machine.stop_time()
    bench.run_ms(200)
    assert bench.outputs() == {"do": [0] * 4, "ao": [pytest.approx(0, abs=0.002)]}
    assert (bench.module.starts, master.read(1006)) == (2, [CRASH])


@pytest.mark.parametrize("rate", [0, 2, 9])
@pytest.mark.parametrize("jump_ms", [1500, -60_000], ids=["a pause", "a clock set back"])
def test_readings_from_before_a_stall_are_not_served(start, rate, jump_ms):
    bench, master = start("WJ30-A4", f"rate={rate}", "baud=115200", ai7=4)
    bench.run_ms(200)
    assert (master.command("#017"), master.read(1005)) == (">+04.000", [0])
    bench.set(ai7=12)
    bench.clock.sleep_ms(jump_ms % (2**30 // 1000))  # the microsecond ticks wrap there
    bench.board.machine.watchdog.feed()
    bench.uart.inject_data(b"#017\r")
    assert bench.listen() == b">+12.000\r"
    assert master.read(1005) == [STALLED]


@pytest.mark.parametrize("interpreter", ["cpython"], indirect=True)
@pytest.mark.parametrize("part", ["WJ20-A4", "WJ30-U1", "WJ31-A7", "WJ128-A4"])
@pytest.mark.parametrize("ends", ["low", "high", "low high", "high low"])
def test_init_reaches_a_module_whatever_its_stored_settings_are(prepare, part, ends):
    """Each value is within its own limits, but nothing has checked how they go together."""
    bench, ends = prepare(part, init=1), ends.split()
    stored = {
        setting.name: getattr(setting, ends[index % len(ends)])
        for index, setting in enumerate(parse_part(part).model.settings)
    }
    Record(bench.flash, "settings-" + part).save(stored)
    bench.power_cycle()
    bench.run_ms(300)
    assert Master(bench.ask).command("$002").startswith("!00")
