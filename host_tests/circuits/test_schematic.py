"""The drawing shows the circuit that is simulated, and that circuit leaves nothing loose."""

from collections import Counter, defaultdict
from itertools import combinations

import pytest

from support.designs import ALL, PARTS, designed
from wjio_tools.circuits.blocks import is_inner
from wjio_tools.circuits.geometry import is_on
from wjio_tools.circuits.values import in_series

PACKAGE_PINS = {"SIP-3": 3, "TO-92": 3, "DIP-4": 4, "SOT-23-6": 6, "VSSOP-10": 10, "DIP-16": 16}
PACKAGE_PINS |= {"SOT-23": 3, "DIP-8": 8, "SOIC-8": 8}


def drawn_groups(block):
    """Return the nets that a reader would take to be joined, as sets, by following the lines."""
    marks = [
        (each.tips[pin].point, net)
        for each in block.components.values()
        for pin, net in each.nets.items()
    ]
    marks += [(tip.point, net) for tip, net in block.flags + block.terminals]
    points = {point for point, _ in marks} | {end for wire in block.wires for end in wire}
    group_of = {point: {point} for point in points}
    for wire in block.wires:
        joined = set().union(*(group_of[point] for point in points if is_on(point, wire)))
        group_of.update(dict.fromkeys(joined, joined))
    named = {tip.point for tip, _ in block.flags + block.terminals}
    groups = {frozenset(group) for group in group_of.values()}
    return [
        ({net for point, net in marks if point in group}, bool(group & named)) for group in groups
    ]


@pytest.mark.parametrize("name", ALL)
def test_the_lines_join_the_pins_of_each_net_and_no_others(name):
    for block in designed(name).schematic.blocks():
        pieces = Counter()
        for nets, shows_its_name in drawn_groups(block):
            assert len(nets) == 1, block.title
            (net,) = nets
            assert shows_its_name != is_inner(net), net
            pieces[net] += 1
        assert all(count == 1 for net, count in pieces.items() if is_inner(net)), block.title
        for first, second in combinations(block.wires, 2):
            (x, y), (other_x, other_y) = first[0], second[0]
            crossings = [at for at in ((x, other_y), (other_x, y)) if at not in first + second]
            assert not any(is_on(at, first) and is_on(at, second) for at in crossings), block.title


@pytest.mark.parametrize("name", ALL)
def test_every_pin_is_connected_or_said_to_be_unused(name):
    chosen = designed(name)
    ends = Counter(each.net for each in chosen.terminals)
    numbers, devices = defaultdict(set), {}
    for each in chosen.schematic.components():
        assert each.nets.keys() == each.tips.keys() >= each.pin_numbers.keys()
        ends.update(each.nets.values())
        numbers[each.ref] |= {*each.pin_numbers.values(), *each.device.unused}
        devices[each.ref] = each.device
    assert [net for net, count in ends.items() if net and count < 2] == []
    for ref, device in devices.items():
        package = device.package.replace(":", ",").replace(";", ",").partition(",")[0]
        if count := PACKAGE_PINS.get(package):
            assert numbers[ref] == {str(n + 1) for n in range(count)}, device.name


@pytest.mark.parametrize("name", [name for name in ALL if designed(name).schematic.is_isolated])
def test_only_the_converter_and_the_isolator_bridge_an_isolated_design(name):
    bridges = ("TMR 3-0523", "ISO1540")
    others = [
        each for each in designed(name).schematic.components() if each.device.name not in bridges
    ]
    reached = {"AGND"}
    for _ in others:
        for each in others:
            if reached & set(each.nets.values()):
                reached |= set(each.nets.values())
    analog = {each.terminal_net for each in designed(name).inputs + designed(name).outputs}
    assert {net for net in reached if net.startswith("T_")} == analog
    assert not reached & {"GND", "5V", "3V3", "SDA", "SCL"}


def chip_nets(chosen, section):
    return [
        next(iter(each.components.values())).nets for each in chosen.schematic.sections[section]
    ]


def test_the_chips_are_wired_as_the_reference_wiring_says():
    even, odd = chip_nets(designed("WJ30-A4"), "adcs")
    assert [even[pin] for pin in ("ADDR", "A0", "A1", "A2", "A3")] == [
        "AGND",
        "AI0",
        "AI2",
        "AI4",
        "AI6",
    ]
    assert [odd[pin] for pin in ("ADDR", "A0", "A1", "A2", "A3")] == [
        "3V3",
        "AI1",
        "AI3",
        "AI5",
        "AI7",
    ]
    first, second = chip_nets(designed("WJ31-A4"), "dacs")
    assert (first["A0"], second["A0"]) == ("AGND", second["VDD"])


def test_a_released_board_file_gets_its_own_addresses_and_pins():
    chosen = designed("released file")
    # The datasheets: ADDR on SDA is 0x4A, on SCL 0x4B; variant A1 with A0 low is 0x62.
    single_ended, differential = chip_nets(chosen, "adcs")
    assert (single_ended["ADDR"], single_ended["A1"]) == ("SDA", "AGND")
    assert [differential[pin] for pin in ("ADDR", "A2", "A3")] == ["SCL", "AI7", "AI7-"]
    dac = chosen.schematic.sections["dacs"][0].components["dac"]
    assert (dac.device.order, dac.nets["A0"], dac.nets["SDA"]) == ("MCP4725A1T-E/CH", "AGND", "SDA")
    labels = {pin.net: pin.label for pin in chosen.header.pins}
    assert (labels["TX"], labels["GP_DI2"], "DE" in labels) == ("GPIO12", "GPIO8", False)


def test_a_written_input_has_no_circuit():
    chosen = designed("odd count")
    assert [each.name for each in chosen.inputs] == ["ai1", "ai2", "ai5", "ai6", "ai7"]
    assert "GP_DI1" not in {pin.net for pin in chosen.header.pins}
    bare = designed("bare").schematic
    assert [key for key, blocks in bare.sections.items() if blocks] == ["supply", "board", "line"]


def test_every_shipped_input_stands_the_whole_supply():
    assert {each.safe_volts() for name in PARTS for each in designed(name).inputs} == {32}


@pytest.mark.parametrize(
    ("name", "ohms"),
    [("A2", 200), ("U1", 250e3), ("U2", 375e3), ("U4", 375e3), ("U5", 231e3), ("U6", 429e3)],
)
def test_an_inputs_resistance_is_what_the_compatibility_page_says(name, ohms):
    assert designed(f"WJ128-{name}").inputs[0].ohms() == ohms


@pytest.mark.parametrize(
    ("ohms", "pieces"),
    [(2320, (2320,)), (300e3, (300e3,)), (13_200, (13_000, 200)), (1.2e6, (1e6, 200e3))],
)
def test_an_odd_resistance_is_made_of_two_that_are_sold(ohms, pieces):
    assert in_series(ohms) == pieces
