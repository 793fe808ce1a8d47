"""WJ80's sampling, driven by each runtime's timer."""

import pytest

from support.parts import describe
from wjio_tools.virtual.runtime import VERSIONS

RUNTIMES = [("w5500_evb_pico", "1.28"), *(("esp32", version) for version in VERSIONS)]


@pytest.fixture
def start_wj80(interpreter):
    def start(board, *settings, runtime="1.28"):
        config, circuit = describe("WJ80-A4", settings, board)
        bench = interpreter.load("support.pacer_bench").PacerBench
        return bench(config, circuit | {"runtime": runtime})

    return start


@pytest.mark.parametrize(("board", "runtime"), RUNTIMES)
def test_sampling_goes_on(start_wj80, board, runtime):
    bench = start_wj80(board, runtime=runtime)
    bench.run_ms(500)
    bench.board.set_input("ai7", 10)
    bench.run_ms(1600)
    assert bench.level_ppm(7) == pytest.approx(500_000, abs=100)
    assert bench.app.module.health.uptime_s == 2


@pytest.mark.parametrize("board", ["w5500_evb_pico", "esp32"])
def test_the_top_rate_holds(start_wj80, board):
    bench = start_wj80(board, "rate=9")
    bench.run_ms(2200)
    assert bench.app.module.health.readings_per_10_s == pytest.approx(10_000, rel=0.01)
