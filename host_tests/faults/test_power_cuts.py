"""On MicroPython's own littlefs, with an RP2's and an ESP32's page size."""

import pytest

from support.master import Master, frame
from support.parts import describe

# The rate and the channel mask; input 0, which shows the calibration; the status.
STATE = [frame("01 03 00CB 0012"), frame("01 03 0000 0001"), frame("01 03 03ED 0001")]
ANOTHER_SAVE = frame("01 06 00A7 1234")


@pytest.fixture(params=[256, 32])
def bench(request, micropython):
    config, circuit = describe("WJ30-A4")
    made = micropython.load("support.littlefs_bench").LittlefsBench(
        config | {"averaging": False}, circuit, request.param
    )
    made.set(ai0=19)
    made.power_cycle()
    return made


def cut_everywhere(bench, request):
    old = (*map(bench.ask, STATE), ANOTHER_SAVE)
    seen = bench.replies_after_each_cut(request, [*STATE, ANOTHER_SAVE])
    new = (*map(bench.ask, STATE), ANOTHER_SAVE)
    assert old != new
    assert old in seen
    assert set(seen) <= {old, new}


def test_a_save_leaves_the_old_settings_or_the_new_and_the_calibration(bench):
    assert Master(bench.ask).write(100, 0xFFFF) == "ok"
    for rate in range(3, 10):  # enough for littlefs to compact its directory in between
        cut_everywhere(bench, frame(f"01 06 00CB 000{rate}"))


def test_a_calibration_leaves_the_old_one_or_the_new(bench):
    for signal_ma in (19, 18.6, 18.2):  # The first also makes the folder.
        bench.set(ai0=signal_ma)
        bench.power_cycle()
        cut_everywhere(bench, frame("01 06 0064 FFFF"))


def test_a_factory_reset_leaves_all_settings_or_none(bench):
    master = Master(bench.ask)
    assert [master.write(*each) for each in ((100, 0xFFFF), (203, 7), (220, 15))] == ["ok"] * 3
    cut_everywhere(bench, b"$01900\r")
    assert master.read(0) == [0x7FFF]


@pytest.mark.parametrize("trouble", ["full", "worn out"])
def test_a_flash_that_takes_no_more_is_refused_and_the_old_values_stay(bench, trouble):
    master = Master(bench.ask)
    assert master.write(160, *range(1000, 1008)) == master.write(203, 7) == "ok"
    if trouble == "full":
        bench.fill_up()
    else:
        bench.nor.is_worn_out = True
    assert (master.write(180, *range(1, 9)), master.command("$0135")) == (4, "?01")
    assert master.read(1005) == [1 << 5]
    assert master.write(40, 1) == "ok"
    bench.power_cycle()
    assert (master.read(203), master.read(160), master.read(180)) == ([7], [1000], [10000])
