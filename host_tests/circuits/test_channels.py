"""front_ends.cir in ngspice, against the codes that the firmware is given and the manuals."""

import re
from functools import cache
from math import log10, sqrt

import pytest

from support.designs import ALL, PARTS, designed
from support.ngspice import needs_ngspice, simulate
from wjio_tools.boards import firmware_config
from wjio_tools.circuits.input_filter import filter_gain
from wjio_tools.circuits.spice import subcircuits

pytestmark = needs_ngspice

# From the ADS1115's datasheet, by PGA code: the range, and the two input impedances in parallel.
ADC_VOLTS = (6.144, 4.096, 2.048, 1.024, 0.512, 0.256)
ADC_OHMS = (6.9e6, 4.3e6, 2.7e6, 1.3e6, 705e3, 705e3)
WITH_INPUTS = [name for name in ALL if designed(name).inputs]
WITH_OUTPUTS = [name for name in ALL if designed(name).outputs]
SHIPPED_INPUTS = [name for name in WITH_INPUTS if name in PARTS]


def wirings(name, kind):
    """Return what the firmware is told of each channel that has a chip."""
    design = designed(name)
    listed = firmware_config(design.part, design.board, {})[kind]
    return {f"{kind}{n}": each for n, each in enumerate(listed) if each and "address" in each}


def shares(name):
    return (-1, -0.5, 0, 0.5, 1) if designed(name).part.model.range.bipolar else (0, 0.2, 0.6, 1)


@cache
def adc_pins(name):
    """Return the volts at each channel's ADC pin, by case and then by channel."""
    design = designed(name)
    lines, cases = [subcircuits(design)], {}
    for channel, wiring in wirings(name, "ai").items():
        lines += [
            f"X{channel} t{channel} {channel} {channel}",
            f"Radc{channel} {channel} 0 {ADC_OHMS[wiring['pga']]}",
            f"I{channel} 0 t{channel} dc 0 ac 1",
            f"V{channel} v{channel} 0 dc 0 ac 1",
            f"R{channel} v{channel} t{channel} 1",
        ]

    def feed(amps, volts, is_stiff):
        """Either source works alone: the voltage's is cut off by its resistor."""
        for each in design.inputs:
            yield f"alter i{each.name} dc = {amps * each.front.full_scale}"
            yield f"alter v{each.name} dc = {volts(each)}"
            yield f"alter r{each.name} = {1e-4 if is_stiff else 1e15}"

    is_voltage = design.part.model.range.name.startswith("U")
    show = ["op", "print " + " ".join(each.name for each in design.inputs)]
    for volts in (-32, 32):
        cases[f"{volts} V"] = [*feed(0, lambda _, volts=volts: volts, True), *show]
    cases["unwired"] = [*feed(0, lambda _: 0, False), *show]
    for share in shares(name):
        amps = 0 if is_voltage else share / 1000
        sources = feed(amps, lambda each, share=share: share * each.front.full_scale, is_voltage)
        cases[share] = [*sources, *show]
    for hertz in (0.01, 8, 12, 400, 5000):
        sizes = " ".join(f"mag({each.name})" for each in design.inputs)
        cases[f"{hertz} Hz"] = [f"ac lin 1 {hertz} {hertz}", f"print {sizes}"]
    return simulate("\n".join(lines), cases)


def read_share(volts, wiring):
    """Return what the firmware makes of that voltage, as a share of full scale."""
    code = volts / ADC_VOLTS[wiring["pga"]] * 32768 * 16
    return (code - wiring["zero_code"]) / (wiring["full_code"] - wiring["zero_code"])


def gain(name, channel, hertz):
    results = adc_pins(name)
    return results[f"{hertz} Hz"][f"mag({channel})"] / results["0.01 Hz"][f"mag({channel})"]


@pytest.mark.parametrize("name", WITH_INPUTS)
def test_an_input_agrees_with_the_firmwares_scale(name):
    for channel, wiring in wirings(name, "ai").items():
        readings = [read_share(adc_pins(name)[share][channel], wiring) for share in shares(name)]
        assert readings == pytest.approx(shares(name), abs=0.002), channel


@pytest.mark.parametrize("name", WITH_INPUTS)
def test_an_unwired_input_reads_no_signal(name):
    for channel, wiring in wirings(name, "ai").items():
        assert abs(read_share(adc_pins(name)["unwired"][channel], wiring)) < 0.002, channel


@pytest.mark.parametrize("name", WITH_INPUTS)
def test_32_volts_of_either_sign_keep_the_adc_within_its_limits(name):
    for each in designed(name).inputs:
        supply_volts = each.front.adc_supply_volts
        lowest = -supply_volts if each.is_differential else 0
        for case in ("-32 V", "32 V"):
            assert lowest - 0.3 < adc_pins(name)[case][each.name] < supply_volts + 0.3


@pytest.mark.parametrize("name", SHIPPED_INPUTS)
def test_an_input_has_the_manuals_bandwidth(name):
    for channel in wirings(name, "ai"):
        assert gain(name, channel, 8) > sqrt(0.5) > gain(name, channel, 12)
        assert 20 * log10(gain(name, channel, 400)) < -25


@pytest.mark.parametrize("name", WITH_INPUTS)
def test_the_filter_is_what_the_sheet_says(name):
    design = designed(name)
    for each in design.inputs:
        assert gain(name, each.name, 400) == pytest.approx(each.filter.gain(400), rel=0.03)
    if design.inputs[0].name == "ai0":
        said = filter_gain(400, design.part.model.range.name, design.board)
        assert gain(name, "ai0", 400) == pytest.approx(said, rel=0.03)


def test_a_board_file_can_choose_a_wider_filter():
    gains = [gain("wide filter", "ai0", 400), gain("wide filter", "ai1", 5000)]
    assert gains == pytest.approx([sqrt(0.5)] * 2, rel=0.05)


def manual_load_ohms(design, output):
    if design.part.model.name != "WJ31":
        return 2000
    return 350 if output.unit == "mA" else output.front.full_scale / 0.010


def output_bench(design, farads=0, henries=0):
    lines = [subcircuits(design)]
    for each in design.outputs:
        channel = each.name
        lines += [
            f"V{channel} code{channel} 0 0",
            f"Rdac{channel} code{channel} dac{channel} 1",  # the MCP4725's own
            f"X{channel} dac{channel} {channel} {channel}",
            f"C{channel} {channel} 0 {farads}",
            f"L{channel} {channel} load{channel} {henries}",
            f"R{channel} load{channel} 0 {manual_load_ohms(design, each)}",
        ]
    return "\n".join(lines)


@cache
def terminals(name):
    """Return the mA or V at each output, by case and then by channel."""
    design, codes = designed(name), wirings(name, "ao")

    def case(dac_volts, dac_ohms=1):
        for each in design.outputs:
            yield f"alter v{each.name} dc = {dac_volts(each)}"
            yield f"alter rdac{each.name} = {dac_ohms}"
        yield from ("op", "print " + " ".join(codes))

    def commanded(each, share):
        zero, full = codes[each.name]["zero_code"], codes[each.name]["full_code"]
        return (zero + share * (full - zero)) / 16 / 4096 * each.front.supply_volts

    cases = {s: list(case(lambda each, s=s: commanded(each, s))) for s in shares(name)}
    cases["new"] = list(case(lambda each: each.front.supply_volts / 2))
    cases["stuck"] = list(case(lambda _: 0))
    cases["missing"] = list(case(lambda _: 0, dac_ohms=1e12))
    per_volt = {
        each.name: 1000 / manual_load_ohms(design, each) if each.unit == "mA" else 1
        for each in design.outputs
    }
    return {
        key: {channel: volts * per_volt[channel] for channel, volts in printed.items()}
        for key, printed in simulate(output_bench(design), cases).items()
    }


@pytest.mark.parametrize("name", WITH_OUTPUTS)
def test_an_output_gives_the_manuals_load_what_the_firmware_commands(name):
    for each in designed(name).outputs:
        given = [
            terminals(name)[share][each.name] / each.front.full_scale for share in shares(name)
        ]
        assert given == pytest.approx(shares(name), abs=0.002), each.name


@pytest.mark.parametrize("name", WITH_OUTPUTS)
def test_an_output_with_a_dead_or_new_dac_is_what_the_sheet_says(name):
    for each in designed(name).outputs:
        given = [terminals(name)[case][each.name] for case in ("missing", "stuck", "new")]
        said = [0, each.signal(0), each.signal(each.front.supply_volts / 2)]
        assert given == pytest.approx(said, abs=0.002 * each.front.full_scale), each.name


@pytest.mark.parametrize(
    ("name", "farads", "henries"),
    [
        ("WJ30-A4", 1e-6, 0),
        ("WJ31-U6", 100e-9, 0),
        ("WJ31-U7", 100e-9, 0),
        ("WJ31-A4", 1e-6, 0),
        ("WJ31-A7", 10e-9, 0.05),
    ],
)
def test_an_output_settles_into_a_long_cable_or_a_coil(name, farads, henries):
    design = designed(name)
    output = design.outputs[0]
    start, end = (output.dac_volts(share * output.front.full_scale) for share in (0.2, 0.8))
    bench = output_bench(design, farads, henries)
    bench = re.sub(r"(?m)^(Vao0 \S+ 0) 0$", rf"\1 pulse({start} {end} 0 6u)", bench)
    commands = ["tran 50u 20m", "meas tran peak max v(loadao0)"]
    commands += [f"meas tran {edge}_late {edge} v(loadao0) from=15m" for edge in ("min", "max")]
    seen = simulate(bench, {"step": commands})["step"]
    final = 0.8 * output.front.full_scale * (0.35 if output.unit == "mA" else 1)
    assert [seen["min_late"], seen["max_late"]] == pytest.approx([final] * 2, rel=0.002)
    assert seen["peak"] < 1.25 * final  # never beyond full scale
