"""The whole module in ngspice, from its supply terminals on, with a meter at every pin."""

from collections import defaultdict
from copy import deepcopy
from functools import cache

import pytest

from support.designs import ALL, designed
from support.ngspice import needs_ngspice, simulate
from wjio_tools.circuits import bring_up
from wjio_tools.circuits.spice import model_lines, node

pytestmark = needs_ngspice

OPEN_OHMS, CLOSED_OHMS = 1e12, 1e-3


def netlist(design, has_meters=True):
    """Return the module, with a source and a resistor on each net that something outside drives."""
    lines = [f"Vground {node('GND')}_ 0 0"]
    for each in design.schematic.components():
        if each.device.model:
            nodes = {pin: f"{node(net)}_" for pin, net in each.nets.items()}
            if has_meters:
                meters = {pin: meter(each, pin) for pin in nodes}
                lines += [f"V{meters[pin]} {nodes[pin]} {meters[pin]} 0" for pin in nodes]
            lines.append(model_lines(each, meters if has_meters else nodes))
    for net, other in driven_nets(design).items():
        name = node(net)
        lines += [f"Vset_{name} set_{name} {node(other)}_ 0", f"Rset_{name} set_{name} {name}_ 1"]
    if design.schematic.is_isolated:
        lines.append("Vapart agnd_ gnd_ 100")
    return "\n".join([*lines, ".options rshunt=1e14 abstol=1e-8"])


def meter(component, pin):
    return f"m{component.unit.lower()}_{list(component.nets).index(pin)}"


def driven_nets(design):
    """Return the return of each."""
    nets = {"T_PW+": "GND"} | {each.terminal_net: each.return_net for each in design.inputs}
    for each in design.outputs:
        nets |= {each.terminal_net: "AGND", each.dac_net: "AGND"}
    for pin in design.header.pins:
        job = pin.net.removeprefix("GP_")
        nets |= {f"T_{job}": "GND"} if job.startswith(("DI", "DO")) else {}
        nets |= {pin.net: "GND"} if job.startswith(("DO", "SDA", "SCL")) else {}
    return nets


def case(design, supply_volts, signals=(), *, loads_ohms=None, extra=None):
    """`signals` are in each channel's unit. `extra` has (volts, ohms) by net."""
    signals = dict(signals)
    drives = dict.fromkeys(driven_nets(design), (0, OPEN_OHMS))
    drives["T_PW+"] = (supply_volts, CLOSED_OHMS)
    for each in (each for each in design.inputs if each.name in signals):
        value = signals[each.name]
        is_current = each.line["unit"] == "mA"
        drives[each.terminal_net] = (value * 2e3, 2e6) if is_current else (value, CLOSED_OHMS)
    for each in design.outputs:
        drives[each.terminal_net] = (0, loads_ohms or each.load_ohms)
        if each.name in signals:
            drives[each.dac_net] = (each.dac_volts(signals[each.name]), 1)
    for name, is_on in signals.items():
        if name.startswith("di"):
            drives[f"T_{name.upper()}"] = (supply_volts * is_on, CLOSED_OHMS)
        elif name.startswith("do"):
            drives[f"GP_{name.upper()}"] = (3.3 * (is_on != design.board.do.active_low), 50)
            drives[f"T_{name.upper()}"] = (30, 1000)  # the manual's 30 V and 30 mA
    commands = ["destroy all"]
    for net, (volts, ohms) in (drives | (extra or {})).items():
        commands += [f"alter vset_{node(net)} dc = {volts}", f"alter rset_{node(net)} = {ohms}"]
    return [*commands, "op", "print all"]


def everything_at(design, share):
    analog = {each.name: share * each.front.full_scale for each in design.inputs + design.outputs}
    jobs = [net[2:].lower() for net in driven_nets(design) if net.startswith(("T_DI", "T_DO"))]
    return analog | dict.fromkeys(jobs, share > 0)


def cases(design):
    lowest = -1 if design.part.model.range.bipolar else 0
    high, low = everything_at(design, 1), everything_at(design, lowest)
    bus_low = {net: (0, 100) for net in ("SDA", "SCL") if net in driven_nets(design)}
    found = {
        "8 V": case(design, 8, high, extra=bus_low),
        "32 V": case(design, 32, high),
        "8 V, lowest": case(design, 8, low),
        "32 V, lowest": case(design, 32, low),
        "reversed": case(design, -32),
    }
    if design.outputs:
        found["shorted"] = case(design, 32, high, loads_ohms=CLOSED_OHMS)
        found["no load"] = case(design, 32, high, loads_ohms=OPEN_OHMS)
    for sign in (1, -1):
        volts = {each.terminal_net: each.safe_volts() for each in design.inputs}
        volts |= {net: 32 for net in driven_nets(design) if net.startswith("T_DI")}
        miswired = {net: (sign * each, CLOSED_OHMS) for net, each in volts.items()}
        found[f"miswired {sign:+}"] = case(design, 8, extra=miswired)
    for number, step in enumerate(bring_up.steps(design, "")):
        if step.given:
            found[number] = case(
                design, bring_up.BENCH_VOLTS, step.given, loads_ohms=step.load_ohms
            )
    found["idle"] = case(design, bring_up.BENCH_VOLTS)
    return found


@cache
def results(name):
    return simulate(netlist(designed(name)), cases(designed(name)))


def volts(seen, net, against="GND"):
    return seen[f"{node(net)}_"] - seen[f"{node(against)}_"]


def overloads(design, seen, before_fuses_trip=False):
    watts = defaultdict(float)
    for each in design.schematic.components():
        device = each.device
        if not device.model:
            continue
        amps = {pin: seen[f"v{meter(each, pin)}#branch"] for pin in each.nets}
        watts[each.ref] += sum(volts(seen, net) * amps[pin] for pin, net in each.nets.items())
        for pin, other, lowest, highest in device.volts:
            if not lowest <= (across := volts(seen, each.nets[pin], each.nets[other])) <= highest:
                yield f"{device.name}: {across:.3g} V from {pin} to {other}"
        for pin, most in device.amps.items():
            if abs(amps[pin]) > most:
                yield f"{device.name}: {amps[pin]:.3g} A at {pin}"
        takes_surge = before_fuses_trip and device.kind == "suppressor"
        if device.watts and watts[each.ref] > (600 if takes_surge else device.watts * 1.001):
            yield f"{device.name}: {watts[each.ref]:.3g} W"


@pytest.mark.parametrize("name", ALL)
def test_no_part_is_beyond_its_rating(name):
    design = designed(name)
    # A shunt that is too small for its suppressor to guard takes a surge until its fuse trips.
    surged = {
        each.parts["shunt"].name
        for each in design.inputs
        if "fuse" in each.parts and each.front.shunt_ohms < 80
    }
    for key, seen in results(name).items():
        is_miswired = str(key).startswith("miswired")
        found = overloads(design, seen, before_fuses_trip=is_miswired)
        assert not [
            each for each in found if each.split(":")[0] not in surged or not is_miswired
        ], key


def test_the_check_of_ratings_finds_a_reference_on_the_wrong_supply():
    design = deepcopy(designed("WJ31-A4"))
    design.schematic.sections["references"][0].components["regulator"].nets["VIN"] = "T_PW+"
    seen = simulate(netlist(design), {"24 V": case(design, 24)})["24 V"]
    assert list(overloads(design, seen)) == ["REF5050: 24 V from VIN to GND"]


@pytest.mark.parametrize("name", [name for name in ALL if designed(name).outputs])
def test_an_output_reaches_full_scale_at_both_ends_of_the_supply(name):
    for each in designed(name).outputs:
        per_volt = 1000 / each.load_ohms if each.unit == "mA" else 1
        for supply in ("8 V", "32 V"):
            given = volts(results(name)[supply], each.terminal_net, "AGND") * per_volt
            assert given == pytest.approx(each.front.full_scale, rel=0.002)


@pytest.mark.parametrize("name", ALL)
def test_a_reversed_supply_draws_nothing(name):
    assert abs(results(name)["reversed"]["vset_t_pwp#branch"]) < 1e-4


@pytest.mark.parametrize("name", ALL)
def test_the_bring_up_list_expects_what_the_circuit_gives(name):
    for number, step in enumerate(bring_up.steps(designed(name), "")):
        seen = results(name)[number if step.given else "idle"]
        for reading in step.readings:
            shown = volts(seen, reading.net, reading.against)
            assert shown == pytest.approx(reading.volts, abs=reading.within_volts), step.action


@pytest.mark.parametrize("name", ["WJ30-A4", "active low"])
def test_digital_terminals_switch_at_the_manuals_levels(name):
    design = designed(name)
    levels = {f"T_DI{n}": (level, CLOSED_OHMS) for n, level in enumerate((1, 4, 30))}
    # In reset, an RP2040 pulls its pins down, and an ESP32 pulls some up.
    in_reset = {"GP_DO2": (0, 50e3), "GP_DO3": (3.3, 45e3)}
    in_reset |= dict.fromkeys(("T_DO2", "T_DO3"), (30, 1000))
    commands = case(design, 8, {"do0": True, "do1": False}, extra=levels | in_reset)
    seen = simulate(netlist(design), {0: commands})[0]
    pins = [volts(seen, f"GP_DI{n}") for n in range(4)]
    assert all(level < 0.8 or level > 2.5 for level in pins)
    assert [(level > 2.5) != design.board.di.active_low for level in pins] == [0, 1, 1, 0]
    assert [volts(seen, f"T_DO{n}") for n in range(4)] == pytest.approx([0, 30, 30, 30], abs=0.3)


def test_the_bus_stays_high_while_the_dac_has_no_supply():
    """An ESP32-C3 reads SCL's pin as it boots, which can be before the ±15 V are up."""
    design = deepcopy(designed("WJ30-A4"))
    design.schematic.sections["references"][0].components["regulator"].nets["VIN"] = "AGND"
    seen = simulate(netlist(design), {0: case(design, 24)})[0]
    assert [volts(seen, net) for net in ("DAC_5V", "SDA", "SCL")] == pytest.approx(
        [0, 3.3, 3.3], abs=0.01
    )


def test_both_sides_of_the_level_shifter_meet_fast_modes_limits():
    design = designed("WJ30-A4")
    lines = [netlist(design, has_meters=False), "Cnear sda_ 0 50p", "Cfar sda_5v_ 0 50p"]
    lines += ["Vcontrol control 0 pulse(1 0 0.1u 1n)", "Vsunk sda_ sunk 0"]
    lines.append("Bpin sunk 0 I=v(sunk)*v(control)/130")  # 0.4 V at 3 mA
    commands = [*case(design, 24)[:-2], "tran 5n 2u", "meas tran sunk_amps find i(vsunk) at=0.05u"]
    for net, supply in (("sda_", 3.3), ("sda_5v_", 5)):
        edge = f"trig v({net}) val={0.3 * supply} rise=1 targ v({net}) val={0.7 * supply} rise=1"
        commands.append(f"meas tran rise_{net} {edge}")
    seen = simulate("\n".join(lines), {0: commands})[0]
    assert max(seen["rise_sda_"], seen["rise_sda_5v_"]) < 300e-9
    assert 0.002 < seen["sunk_amps"] < 0.003
