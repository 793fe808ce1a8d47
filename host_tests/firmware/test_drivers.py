"""The drivers on the chip models. Expected values are from the chips' datasheets."""

import os

import pytest

from support.runtimes import CPython, MicroPython, micropython_command

A0, A3, A0_A1 = 4, 7, 0  # MUX codes
RANGE_2_048, RANGE_0_256 = 2, 5  # PGA codes
DONE_US = 1200  # at 860 SPS


@pytest.fixture(scope="module")
def mock_machine():
    """MicroPython, with the folders of MICROPYPATH and the one that mip installs into."""
    if not micropython_command():
        pytest.skip("MicroPython's Unix port is not on PATH")
    runtime = MicroPython(*os.environ.get("MICROPYPATH", "~/.micropython/lib").split(":"))
    try:
        if not runtime.load("support.chips_on_bus").has_mock_machine():
            pytest.skip("mock_machine is not importable: put it and logging.py on MICROPYPATH")
        yield runtime
    finally:
        runtime.close()


@pytest.fixture(params=["cpython", "micropython", "mock_machine"])
def chips(request):
    runtime = CPython() if request.param == "cpython" else request.getfixturevalue(request.param)
    return runtime.load("support.chips_on_bus").Chips(request.param == "mock_machine")


def test_the_adc_powers_up_as_the_datasheet_says(chips):
    assert chips.i2c.readfrom_mem(0x48, 1, 2) == b"\x85\x83"


@pytest.mark.parametrize(
    ("mux", "pga", "volts", "code"),
    [
        (A0, RANGE_2_048, [1.024, 0, 0, 0], 0x4000),
        (A3, RANGE_2_048, [0, 0, 0, 62.5e-6], 1),
        (A0, RANGE_2_048, [-187.5e-6, 0, 0, 0], -3),
        (A0, RANGE_2_048, [3.0, 0, 0, 0], 0x7FFF),
        (A0_A1, RANGE_0_256, [1.0, 1.128, 0, 0], -0x4000),
        (A0_A1, RANGE_0_256, [0, 1.0, 0, 0], -0x8000),
    ],
)
def test_a_conversion_gives_the_signed_code(chips, mux, pga, volts, code):
    chips.volts = volts
    chips.start(mux, pga)
    assert chips.collect_after(DONE_US) == code


def test_a_conversion_takes_time_and_a_slow_chip_takes_more(chips):
    chips.adc_chip.clock_error = -0.1
    chips.start(A0, RANGE_2_048)
    assert [chips.collect_after(delay_us) for delay_us in (0, 1000, 400)] == [None, None, 0]


def test_an_adc_that_was_reset_or_is_gone_gives_no_reading(chips):
    chips.start(A0, RANGE_2_048)
    chips.adc_chip.power_up()
    assert chips.collect_after(DONE_US) == "fault"
    chips.start(A0, RANGE_2_048)
    chips.adc_chip.present = False
    assert chips.collect_after(DONE_US) == "fault"


def test_stop_ends_continuous_mode(chips):
    chips.i2c.writeto_mem(0x48, 1, b"\x44\xe3")
    chips.adc.stop()
    assert chips.collect_after(DONE_US) is not None
    conversions = chips.adc_chip.conversions
    chips.collect_after(10 * DONE_US)
    assert chips.adc_chip.conversions == conversions


def test_a_fast_write_sets_the_register_and_not_the_eeprom(chips):
    chips.dac.write(0xABC)
    assert chips.i2c.readfrom(0x60, 5) == bytes.fromhex("C0 ABC0 0800")


def test_the_power_on_code_is_stored_once_and_the_dac_is_deaf_meanwhile(chips):
    assert not chips.dac.hold(0x123, True)
    chips.dac.write(0xFFF)
    assert not chips.dac.hold(0x123, True)
    chips.clock.sleep_ms(50)
    assert chips.dac.hold(0x123, True)
    chips.dac_chip.power_up()
    assert (chips.dac_chip.code, chips.dac_chip.eeprom_writes) == (0x123, 1)


def test_hold_wakes_a_dac_that_was_powered_down(chips):
    chips.i2c.writeto(0x60, b"\x31\x23")
    assert chips.dac.hold(0x123, False)
    assert chips.dac_chip.fraction_of_supply() == 0x123 / 4096
