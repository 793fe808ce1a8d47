"""Two-point calibration of inputs, on chips with errors of gain and offset."""

import pytest

from support.serial_models import WJ20, WJ30, WJ128, ids, on, on_input_models

ZERO, SPAN = 0xFF00, 0xFFFF
ILLEGAL_VALUE, DEVICE_FAILURE = 3, 4
TOLERANCE = 0.0002  # of full scale


class Channel:
    """One input, with a source on it."""

    def __init__(self, bench, master, number=0):
        self.bench, self.master, self.number = bench, master, number

    def apply(self, signal):
        self.bench.set(**{f"ai{self.number}": signal})
        self.bench.power_cycle()  # measures at once, and shows that calibration is stored

    def reading(self, signal):
        self.apply(signal)
        return float(self.master.command(f"#01{self.number}")[1:])

    def calibrate(self, point, signal):
        self.apply(signal)
        return self.master.write(100 + self.number, point)


@pytest.fixture
def flawed(start):
    def make(*args, number=0):
        bench, master = start(*args)
        for address in (0x48, 0x49):
            bench.chip(address).gain_error = -0.02
            bench.chip(address).offset_lsb = 100
        return Channel(bench, master, number)

    return make


@pytest.mark.parametrize(
    ("part", "number", "zero", "full", "signals"),
    [
        (WJ20, 1, 0, 20, (0, 4, 13.3, 20)),
        (WJ30, 7, 0, 20, (0, 4, 13.3, 20)),
        (("WJ30-U1",), 2, 0, 5, (0, 1.234, 5)),
        (WJ128, 5, 4, 20, (2, 4, 13.3, 20)),
        (("WJ128-A3",), 0, 0, 20, (0, 13.3, 20)),
        (("WJ128-U6",), 4, 0, 10, (-10, -3.3, 0, 3.3, 10)),
    ],
    ids=ids,
)
def test_zero_and_span_remove_the_chips_errors(flawed, part, number, zero, full, signals):
    channel = flawed(*part, number=number)
    assert abs(channel.reading(full) - full) > 0.01 * full
    assert channel.calibrate(ZERO, zero) == channel.calibrate(SPAN, full) == "ok"
    assert channel.master.read(100 + number) == [0]
    for signal in signals:
        assert channel.reading(signal) == pytest.approx(signal, abs=TOLERANCE * full)


def test_wj20_calibrates_by_command_too(flawed):
    channel = flawed(*WJ20, number=1)
    for signal, command in ((0, "$0111"), (20, "$0101")):
        channel.apply(signal)
        assert channel.master.command(command) == "!01"
        assert float(channel.master.command("#011")[1:]) == signal  # at once
    assert channel.reading(12) == pytest.approx(12, abs=TOLERANCE * 20)
    for command in ("$0111", "$0101", "$0112", "$0102"):  # a wrong signal, then a wrong channel
        assert channel.master.command(command) == "?01"


def test_a_point_is_the_latest_reading(flawed):
    channel = flawed("WJ30-A4", "rate=7")
    channel.apply(10)
    channel.bench.set(ai0=20)
    channel.bench.run_ms(60)
    assert channel.master.write(100, SPAN) == "ok"
    assert channel.master.read(0) == [0x7FFF]


def test_calibration_leaves_the_other_channels_alone(flawed):
    channel = flawed("WJ30-A4")
    neighbour = Channel(channel.bench, channel.master, 2)  # on the same chip
    before = neighbour.reading(12)
    assert channel.calibrate(ZERO, 0) == channel.calibrate(SPAN, 20) == "ok"
    assert neighbour.reading(12) == before


def test_a_second_calibration_replaces_the_first(flawed):
    channel = flawed("WJ30-A4")
    assert channel.calibrate(ZERO, 1) == channel.calibrate(SPAN, 19) == "ok"
    assert channel.calibrate(ZERO, 0) == channel.calibrate(SPAN, 20) == "ok"
    assert channel.reading(7) == pytest.approx(7, abs=TOLERANCE * 20)


@pytest.mark.parametrize("rate", [0, 5, 9])
def test_calibration_holds_at_another_rate(flawed, rate):
    channel = flawed("WJ30-A4", "channel_mask=1")
    assert channel.calibrate(ZERO, 0) == channel.calibrate(SPAN, 20) == "ok"
    assert channel.master.write(203, rate) == "ok"
    channel.bench.set(ai0=7)
    channel.bench.run_ms(900 if rate == 0 else 50)
    assert float(channel.master.command("#010")[1:]) == pytest.approx(7, abs=TOLERANCE * 20)


@on(WJ30, WJ128)
def test_calibration_outlives_a_factory_reset(flawed, part):
    channel = flawed(*part)
    assert channel.calibrate(SPAN, 20) == "ok"
    assert channel.master.command("$01900") == "!01"
    assert channel.reading(20) == 20


@pytest.mark.parametrize(
    ("part", "point", "taken", "refused"),
    [
        (WJ30, ZERO, 1.99, 2.01),
        (WJ30, ZERO, -1.99, -2.01),
        (WJ30, SPAN, 18.01, 17.99),
        (WJ20, ZERO, 0, 4),
        (WJ128, ZERO, 5.99, 6.01),
        (WJ128, ZERO, 2.01, 0),
        (WJ30, SPAN, 20.4, 20.5),  # the ADC saturates at 20.48 mA
    ],
    ids=ids,
)
def test_a_doubtful_point_is_refused_and_the_old_one_stays(start, part, point, taken, refused):
    channel = Channel(*start(*part))
    assert channel.calibrate(point, taken) == "ok"
    before = channel.reading(10)
    assert channel.calibrate(point, refused) == DEVICE_FAILURE
    assert channel.reading(10) == before


@on_input_models
def test_only_the_two_codes_calibrate(start, part):
    _, master = start(*part, ai0=20)
    for value in (0, 1, 0x00FF, 0xFF01, 0xFFFE):
        assert master.write(100, value) == ILLEGAL_VALUE


def test_a_closed_channel_cannot_be_calibrated(start):
    _, master = start("WJ30-A4", "channel_mask=2")
    assert master.write(100, ZERO) == DEVICE_FAILURE


def test_several_channels_are_calibrated_in_one_save_or_not_at_all(start):
    bench, master = start("WJ30-A4", ai0=0.5, ai1=19.5, ai2=10)
    assert master.write(100, ZERO, SPAN, SPAN) == DEVICE_FAILURE
    assert (master.read(60, 2), bench.flash.writes) == ([250, 9750], 0)
    for _ in range(2):
        assert master.write(100, ZERO, SPAN) == "ok"
        assert (master.read(60, 2), bench.flash.writes) == ([0, 10000], 1)
