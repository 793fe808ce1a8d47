"""Chips that are absent, lost, slow, fake or holding the bus."""

import pytest

from support.master import Master
from wjio_tools.virtual.i2c import HELD_FOR_GOOD

EVEN_ADC, ODD_ADC, DAC = 0x48, 0x49, 0x60
ADC_FAULT, DAC_FAULT, ADS1015 = 1 << 6, 1 << 7, 1 << 8
CHIP_FAULT = 4
EACH_ITS_OWN = {f"ai{channel}": 2 + 2 * channel for channel in range(8)}
EVERY_READING = ">" + "".join(f"+{value:06.3f}" for value in EACH_ITS_OWN.values())


def volts(bench):
    return pytest.approx(bench.outputs()["ao"][0], abs=0.002)


@pytest.mark.parametrize("part", ["WJ20-A4", "WJ30-A4", "WJ128-A4"])
def test_an_adc_that_is_absent_at_boot_fails_only_its_channels_until_it_comes(prepare, part):
    bench = prepare(part, *["protocol=auto"] * (part == "WJ20-A4"), ai0=12, ai1=16)
    bench.inject(ODD_ADC, "dead")
    bench.power_cycle()
    master = Master(bench.ask)
    assert [master.command(text) for text in ("#010", "#011", "#01")] == [">+12.000", "?01", "?01"]
    assert (master.read(0, 2), master.read(1010, 2)) == (4, [0, CHIP_FAULT])
    assert master.read(1005) == [ADC_FAULT]
    bench.inject(ODD_ADC, "ok")
    bench.run_ms(150)
    assert (master.command("#011"), master.read(1005)) == (">+16.000", [0])


@pytest.mark.parametrize(("rate", "period_ms"), [(0, 800), (2, 200), (9, 2)])
def test_a_lost_adc_is_noticed_by_its_next_reading_and_returns_with_fresh_ones(
    start, rate, period_ms
):
    bench, master = start("WJ30-A4", f"rate={rate}", ai0=12, ai6=12)
    for signal_ma in (5, 7):
        bench.inject(EVEN_ADC, "dead")
        bench.set(ai0=signal_ma, ai6=signal_ma)
        bench.run_ms(period_ms)
        assert [master.read(at) for at in (0, 6, 20, 60, 80)] == [4] * 5
        assert master.write(100, 0xFF00) == 4
        bench.inject(EVEN_ADC, "ok")
        replies = {master.command("#016") for _ in range(15)}
        assert replies - {"?01"} == {f">+0{signal_ma}.000"}
    assert master.read(1025) == [2]


def test_an_adc_that_browns_out_gives_no_wrong_reading(start):
    bench, master = start("WJ30-A4", "rate=9", "baud=115200", **EACH_ITS_OWN)
    replies = set()
    for turn in range(40):
        bench.run_ms(110 + turn / 20)
        bench.chip(ODD_ADC).power_up()
        replies.add(master.command("#01")[:57])
    assert replies <= {EVERY_READING, "?01"}
    bench.run_ms(150)
    assert master.command("#01")[:57] == EVERY_READING


@pytest.mark.parametrize("baud", [2400, 115200])
def test_a_bus_that_stays_held_leaves_the_line_and_the_digital_channels_working(start, baud):
    bench, master = start("WJ30-A4", f"baud={baud}", ai0=4, di1=1)
    assert master.write(50, 2000) == "ok"
    bench.i2c.held_for_pulses = HELD_FOR_GOOD
    bench.run_ms(500)
    for turn in range(20):
        assert (master.read(0), master.write(50, 100)) == (4, 4)
        assert bench.reply_time_us() < 100_000
        assert (master.read(31), master.write(40, turn & 1)) == ([1], "ok")
    assert master.read(1005) == [ADC_FAULT | DAC_FAULT]
    bench.i2c.held_for_pulses = 0
    bench.run_ms(500)
    assert (master.read(0), master.read(1005), volts(bench)) == ([0x1999], [0], 2)


def test_a_chip_that_holds_the_bus_in_mid_byte_is_clocked_free(prepare):
    bench = prepare("WJ30-A4", ai0=4)
    master = Master(bench.ask)
    bench.i2c.held_for_pulses = 8
    bench.power_cycle()
    assert master.read(0) == [0x1999]
    bench.i2c.held_for_pulses = 8
    for _ in range(60):  # polled without pause
        reply = master.read(0)
    assert (reply, bench.i2c.held_for_pulses, bench.module.starts) == ([0x1999], 0, 1)


def test_a_dac_that_is_absent_at_boot_gets_its_power_on_value_when_it_comes(prepare):
    bench = prepare("WJ31-A4", "protocol=auto", "ao1_power_on_ppm=600000")
    bench.inject(0x61, "dead")
    bench.power_cycle()
    master = Master(bench.ask)
    assert (master.write(0, 0x800, 0x800), master.command("#011+10.000")) == (4, "?01")
    assert (master.read(1018, 2), master.read(1005)) == ([0, CHIP_FAULT], [DAC_FAULT])
    bench.inject(0x61, "ok")
    bench.run_ms(300)
    assert bench.outputs()["ao"] == pytest.approx([4, 12], abs=0.005)


@pytest.mark.parametrize("trouble", ["lost", "reset"])
def test_a_dac_gets_its_commanded_value_back(start, trouble):
    bench, master = start("WJ30-A4")
    assert master.write(50, 3000) == "ok"
    if trouble == "lost":
        bench.inject(DAC, "dead")
        assert (master.write(50, 100), master.command("$0170100")) == (4, "?01")
        bench.inject(DAC, "ok")
    bench.chip(DAC).power_up()
    bench.run_ms(250)
    assert (volts(bench), master.read(50), bench.chip(DAC).eeprom_writes) == (3, [3000], 1)


def test_no_value_lands_on_another_channel_as_a_slow_adc_changes_rate(prepare):
    bench = prepare("WJ30-A4", "baud=115200", **EACH_ITS_OWN)
    for address in (EVEN_ADC, ODD_ADC):
        bench.chip(address).clock_error = -0.1
    bench.power_cycle()
    master = Master(bench.ask)
    for turn in range(60):
        assert master.write(203, (9, 2, 8, 5, 9, 7, 0)[turn % 7]) == "ok"
        bench.run_ms(turn * 0.13)
        assert master.command("#01")[:57] == EVERY_READING


def test_a_grounded_input_that_reads_below_zero_does_not_wrap(prepare):
    bench = prepare("WJ30-A4")
    bench.chip(EVEN_ADC).offset_lsb = -3
    bench.power_cycle()
    master = Master(bench.ask)
    assert [master.read(at) for at in (0, 20, 60, 80)] == [[0]] * 4
    assert master.command("#010") == ">-00.002"  # 3 steps of 62.5 uV across 100 ohms


def test_full_scale_with_a_positive_trim_stops_at_the_dacs_last_code(start):
    bench, master = start("WJ31-A4", init=1)
    steps = ("#000+21.000", "$0000", "#000+21.000")  # 105% of what was 105% before
    assert [master.command(text) for text in steps] == [">", "!00", ">"]
    assert (bench.chip(DAC).code, bench.chip(DAC).power_down) == (4095, 0)


def test_a_new_dac_is_taught_its_power_on_value_once_and_at_the_start_only(start):
    bench, master = start("WJ30-A4", "ao_power_on_mv=1000")
    dac = bench.chip(DAC)
    assert (volts(bench), dac.eeprom_code, dac.eeprom_writes) == (1, dac.code, 1)
    bench.power_cycle()
    assert master.write(51, 2000) == "ok"
    bench.run_ms(500)
    assert (volts(bench), dac.eeprom_writes) == (1, 1)
    bench.power_cycle()
    assert (volts(bench), dac.eeprom_code, dac.eeprom_writes) == (2, dac.code, 2)


def test_an_ads1015_sold_as_an_ads1115_works_and_is_flagged(prepare):
    bench = prepare("WJ30-A4", ai1=12)
    bench.inject(ODD_ADC, "ads1015")
    bench.power_cycle()
    master = Master(bench.ask)
    assert (master.command("#011"), master.read(1005)) == (">+12.000", [ADS1015])
