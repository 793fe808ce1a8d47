"""A board that leaves chips out gives a working module whose missing channels are closed."""

import pytest

DEVICE_FAILURE = 4


@pytest.fixture
def board_with(tmp_path):
    def write(adcs, dacs):
        path = tmp_path / "partial.toml"
        path.write_text(f'extends = "pico"\n[ai]\nadcs = {adcs}\n[ao]\ndacs = {dacs}\n')
        return path

    return write


@pytest.mark.parametrize("part", ["WJ30-A4", "WJ128-A4"])
def test_inputs_without_a_chip_are_closed_and_stay_out_of_the_mask(start, board_with, part):
    _, master = start(part, board=board_with([0x48], []), **{f"ai{n}": 20 for n in range(8)})
    assert master.write(220, 0xFF) == "ok"
    assert master.read(220) == [0x0F]
    assert master.read(0, 8) == [0x7FFF] * 4 + [0] * 4
    assert master.command("#01").partition(",")[0] == ">" + "+20.000" * 4 + " " * 28
    assert master.command("#014") == "?01"
    assert master.write(104, 0xFFFF) == DEVICE_FAILURE


def test_wj30_without_a_dac_refuses_only_its_analog_output(start, board_with):
    bench, master = start("WJ30-A4", board=board_with([0x48, 0x49], []))
    assert master.command("$0150101") == "!01"
    assert master.command("#01").endswith(",0000,0101,0000,    ,0000")
    assert (master.command("#01A"), master.command("$0171000")) == ("?01", "?01")
    assert master.write(50, 1000, 1000) == DEVICE_FAILURE
    assert master.read(50, 2) == [0, 0]
    assert bench.outputs() == {"do": [1, 0, 1, 0], "ao": [None]}


def test_wj31_with_one_dac_refuses_only_its_second_output(start, board_with):
    bench, master = start("WJ31-A4", "protocol=auto", board=board_with([], [0x60]))
    assert master.command("#010+12.000") == ">"
    assert [master.command(text) for text in ("#011+12.000", "$01D1", "$0111")] == ["?01"] * 3
    assert master.write(0, 0xFFF, 0xFFF) == DEVICE_FAILURE
    assert master.read(0, 2) == [0x999, 0]
    assert bench.outputs()["ao"] == [pytest.approx(12, abs=0.01), None]
