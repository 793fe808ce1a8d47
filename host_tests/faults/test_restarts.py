"""A hung loop and an unexpected exception. The emulated Pico's tests have the real watchdog."""

import pytest

from support.parts import describe
from support.serial_models import on_every_model

POWER_ON, WATCHDOG, REQUESTED, CRASH = range(4)


@on_every_model
def test_the_watchdog_restarts_a_hung_loop_and_the_cause_is_told(start, part):
    bench, master = start(*part)
    assert master.read(1006) == [POWER_ON]
    bench.module.is_hung = True
    bench.run_ms(4200)
    assert (bench.module.starts, master.read(1006)) == (2, [WATCHDOG])
    assert master.write(1199, 0xFF00) == "ok"
    bench.run_ms(100)
    assert master.read(1006) == [REQUESTED]
    bench.module.is_hung = True
    bench.run_ms(4200)
    assert master.read(1006) == [WATCHDOG]
    bench.power_cycle()
    assert master.read(1006) == [POWER_ON]


@pytest.mark.parametrize("is_flash_full", [False, True])
def test_an_exception_in_mid_reply_releases_de_and_restarts_with_power_on_outputs(
    start, is_flash_full
):
    bench, master = start("WJ30-A4", "do_power_on=1", "ao_power_on_mv=1000")
    bench.module.recovers, bench.flash.is_full = True, is_flash_full
    assert master.write(40, 0, 1, 1, 1) == master.write(50, 4000) == "ok"
    bench.send(b"#01\r")
    bench.run_ms(10)
    assert bench.de.value()
    broken_us = bench.clock.now_us()
    bench.module.service.make_pass = None  # calling it raises TypeError
    bench.collect(2500)
    assert bench.de.fell_us - broken_us < 1000
    assert bench.board.machine.Pin(15).fell_us - broken_us < 1000  # DO1, before the pause
    assert bench.outputs() == {"do": [1, 0, 0, 0], "ao": [pytest.approx(1, abs=0.002)]}
    assert (bench.module.starts, master.read(1006)) == (2, [WATCHDOG if is_flash_full else CRASH])
    assert is_flash_full or b"TypeError" in bench.flash.read("crash.txt")


@pytest.fixture
def paced(interpreter):
    """Return WJ80's board and pacer, without the network."""
    config, circuit = describe("WJ80-A4", ["rate=0"], "wt32_eth01")
    clock = interpreter.load("wjio_tools.virtual.clock").Clock()
    board = interpreter.load("wjio_tools.virtual.board").Board(config, circuit, clock)
    flash = interpreter.load("wjio_tools.virtual.flash").MemoryFlash()
    app = interpreter.load("wjio.app").App(config, board.machine, clock, flash, POWER_ON)
    app.watchdog.arm()
    pacer = interpreter.load("wjio.net.pacer").Pacer(app, 0)
    pacer.beat()
    return board.machine, app, pacer


def test_wj80_outlasts_a_send_that_blocks_for_10_s_but_not_a_hung_event_loop(paced):
    machine, app, _ = paced
    machine.Timer.run_until(10_500_000)
    assert (machine.watchdog.has_expired(), app.module.health.readings_per_10_s) == (False, 25)
    machine.Timer.run_until(16_500_000)
    assert machine.watchdog.has_expired()


def test_an_exception_in_wj80s_timer_reaches_the_event_loop(paced):
    machine, app, pacer = paced
    app.scheduler.step = None
    machine.Timer.run_until(1000)
    with pytest.raises(Exception, match="callable"):
        pacer.beat()
