"""WJ80 on each runtime's timer, I2C driver and network driver, in virtual time."""

import pytest

from support.parts import describe
from wjio_tools.virtual.i2c import HELD_FOR_GOOD
from wjio_tools.virtual.runtime import VERSIONS

RUNTIMES = [("w5500_evb_pico", "1.28"), *(("esp32", version) for version in VERSIONS)]
BOARDS = ("w5500_evb_pico", "pico_w", "esp32", "wt32_eth01")
SLOW = ("rate=0", "channel_mask=0")  # for runs of minutes
on_both_ports = pytest.mark.parametrize("board", ["w5500_evb_pico", "esp32"])
on_cpython = pytest.mark.parametrize("interpreter", ["cpython"], indirect=True)


@pytest.fixture
def prepare_wj80(interpreter):
    def prepare(board, *settings, runtime="1.28"):
        config, circuit = describe("WJ80-A4", settings, board)
        config["network"] |= {"wifi_ssid": "plant", "wifi_password": "secret key"}
        bench = interpreter.load("support.wj80_bench").Wj80Bench
        return bench(config, circuit | {"runtime": runtime})

    return prepare


@pytest.fixture
def start_wj80(prepare_wj80):
    def start(*arguments, **keywords):
        bench = prepare_wj80(*arguments, **keywords)
        bench.run_ms(1)
        bench.run_ms(200)
        return bench

    return start


@pytest.mark.parametrize(("board", "runtime"), RUNTIMES)
def test_sampling_goes_on(start_wj80, board, runtime):
    bench = start_wj80(board, "channel_mask=3", runtime=runtime)
    bench.run_ms(500)
    bench.board.set_input("ai1", 10)
    bench.run_ms(400)
    assert bench.level_ppm(1) == pytest.approx(500_000, abs=100)
    assert (bench.starts, bench.module.health.chip_faults) == (1, 0)


@on_both_ports
def test_the_top_rate_holds(start_wj80, board):
    bench = start_wj80(board, "rate=9")
    bench.run_ms(2000)
    assert bench.module.health.readings_per_10_s == pytest.approx(10_000, rel=0.01)


def test_a_slow_i2c_driver_lowers_the_rate_that_is_told_and_leaves_the_network_time(start_wj80):
    bench = start_wj80("esp32", "rate=9")
    bench.machine.i2c.overhead_us = 350
    bench.run_ms(1000)
    busy_us, conversions = bench.machine.Timer.busy_us, bench.board.circuit.chip(0x48).conversions
    bench.run_ms(2000)
    real_sps = bench.board.circuit.chip(0x48).conversions - conversions  # half of 2 s of them
    assert bench.module.health.readings_per_10_s == pytest.approx(10 * real_sps, rel=0.03)
    assert real_sps < 750
    assert bench.machine.Timer.busy_us - busy_us < 0.85 * 2_000_000


@pytest.mark.parametrize("interrupt_ms", [3, 50])
def test_a_network_interrupt_is_no_chip_fault(start_wj80, interrupt_ms):
    bench = start_wj80("w5500_evb_pico", "rate=9")
    for _ in range(10):
        bench.machine.i2c.interrupt_us = 1000 * interrupt_ms
        bench.run_ms(50)
        assert (bench.level_ppm(0), bench.level_ppm(1)) == (0, 0)
    assert bench.module.health.chip_faults == 0


@pytest.mark.parametrize(("board", "runtime"), [RUNTIMES[0], *RUNTIMES[-2:]])
def test_a_held_bus_takes_no_time_from_the_network(start_wj80, board, runtime):
    bench = start_wj80(board, runtime=runtime)
    bench.machine.i2c.held_for_pulses, busy_us = HELD_FOR_GOOD, bench.machine.Timer.busy_us
    bench.run_ms(1000)
    assert (bench.level_ppm(0), bench.starts) == (None, 1)
    assert bench.machine.Timer.busy_us - busy_us < 100_000
    bench.machine.i2c.held_for_pulses = 0
    bench.run_ms(500)
    assert bench.level_ppm(0) == 0


@on_both_ports
def test_a_stopped_clock_is_noticed_by_the_first_request(start_wj80, board):
    bench = start_wj80(board)
    bench.switch_outputs(3)
    bench.machine.stop_time()
    bench.machine.Timer.is_dead = True
    assert bench.level_ppm(0) is None
    bench.run_ms(100)
    assert (bench.board.outputs()["do"], bench.starts) == ([0, 0], 2)
    assert b"clock" in bench.flash.read("crash.txt")


def test_an_esp32s_stopped_clock_is_noticed_without_a_request(start_wj80):
    bench = start_wj80("esp32")
    bench.switch_outputs(3)
    bench.machine.stop_time()
    bench.run_ms(100)
    assert (bench.board.outputs()["do"], bench.starts) == ([0, 0], 2)


@on_both_ports
def test_a_dead_timer_gives_no_stale_reading_and_ends_in_a_restart(start_wj80, board):
    bench = start_wj80(board, "rate=9")
    bench.switch_outputs(3)
    bench.machine.Timer.is_dead = True
    bench.board.set_input("ai0", 10)
    bench.run_ms(1050)
    assert bench.level_ppm(0) == pytest.approx(500_000, abs=100)
    assert bench.module.health.sampling_stalled
    bench.run_ms(1000)
    assert bench.board.outputs()["do"] == [0, 0]
    assert b"timer" in bench.flash.read("crash.txt")


@on_cpython
@pytest.mark.parametrize("board", BOARDS)
def test_a_missing_or_pulled_cable_restarts_nothing_and_moves_no_output(prepare_wj80, board):
    bench = prepare_wj80(board, *SLOW)
    bench.network_faults["has_carrier"] = False
    bench.run_ms(20_000)
    interface = bench.network.interface
    interface.has_carrier = True
    bench.run_ms(30_000)
    assert (bench.starts, interface.isconnected()) == (1, True)
    bench.switch_outputs(3)
    interface.has_carrier = False
    bench.run_ms(20_000)
    assert (bench.starts, bench.board.outputs()["do"]) == (1, [1, 1])
    assert not bench.module.health.sampling_stalled


@on_cpython
@pytest.mark.parametrize("board", ["esp32", "wt32_eth01"])
def test_a_driver_that_failed_at_first_gets_another_start(prepare_wj80, board):
    bench = prepare_wj80(board, *SLOW)
    bench.network_faults["is_chip_dead"] = True
    bench.run_ms(1000)
    bench.network.is_chip_dead = bench.network_faults["is_chip_dead"] = False
    bench.run_ms(70_000)
    assert (bench.starts, bench.network.interface.isconnected()) == (2, True)


@pytest.mark.parametrize("board", BOARDS)
def test_no_gateway_is_a_setting_like_any_other(start_wj80, board):
    bench = start_wj80(board, "gateway=0.0.0.0")
    assert (bench.starts, bench.flash.read("crash.txt")) == (1, None)
    assert (bench.network.interface.fixed[2], bench.network.interface.isconnected()) == (
        "0.0.0.0",
        True,
    )


@on_cpython
@pytest.mark.parametrize("error", ["OSError", "RuntimeError", "ValueError", "MemoryError"])
def test_no_error_of_the_driver_keeps_init_from_working(prepare_wj80, error):
    bench = prepare_wj80("esp32", *SLOW)
    bench.fail_starts_with(error)
    bench.hold_init(500, 1000)
    bench.run_ms(1500)
    assert (bench.module.settings["rate"], bench.flash.read("crash.txt")) == (2, None)


@on_both_ports
def test_init_cures_a_setting_that_crashes_every_start(prepare_wj80, board):
    bench = prepare_wj80(board, "local_port=5353")
    bench.fatal_port = 5353
    bench.hold_init(7000, 12_000)
    bench.run_ms(13_000)
    assert bench.module.settings["local_port"] == 23


@on_cpython
def test_init_left_on_does_not_keep_a_crashed_module_off_the_network(start_wj80):
    bench = start_wj80("w5500_evb_pico", *SLOW)
    bench.hold_init(0, 10**9)
    bench.supervisor.app.scheduler.step = None
    bench.run_ms(40_000)
    assert (bench.starts, bench.module.settings["rate"]) == (2, 0)
    assert bench.network.interface.isconnected()
