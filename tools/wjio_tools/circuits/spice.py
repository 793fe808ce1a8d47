"""front_ends.cir: each analog channel as an ngspice subcircuit."""

import re
from collections.abc import Iterable, Mapping

from wjio_tools.circuits.blocks import Block, Component
from wjio_tools.circuits.data_files import read_data
from wjio_tools.circuits.design import Design
from wjio_tools.circuits.inputs import Input
from wjio_tools.circuits.outputs import Output

_HEAD = """\
* wjio: the analog channels of {part}. Simulated; it has not been built.
* Take this file into your own with .include. Each subcircuit has its own ideal supplies, and node
* 0 is the analog ground. An input leaves out the ADC, and an output the DAC and the load.
* The chips are simple models of our own, without offset, noise, tolerance or drift.
* A resettable fuse is shown cold, as it is in the moment before it trips.
"""


def subcircuits(design: Design) -> str:
    rails = design.schematic.rails
    inputs = [_input(each, rails) for each in design.inputs]
    outputs = [_output(each, rails) for each in design.outputs]
    return "\n".join([_HEAD.format(part=design.part_number), *inputs, *outputs])


def node(net: str) -> str:
    """Return a net's name as ngspice takes it: p15v for +15V, and p3v3 for 3V3."""
    lettered = re.sub(r"^(?=\d)|\+", "p", net).replace("-", "n")
    return re.sub(r"\W+", "_", lettered, flags=re.ASCII).lower()


def model_lines(component: Component, nodes: Mapping[str, str]) -> str:
    """Return the component's model, given the node at each of its pins."""
    device = component.device
    text: str = read_data("models.toml")[device.model]
    return text.format(ref=component.unit, pin=nodes, **device.values)


def _input(channel: Input, rails: Mapping[str, float]) -> str:
    head = f".subckt {channel.name} terminal adc_pin"
    if not channel.is_differential:
        ports = {channel.terminal_net: "terminal", channel.pin_net: "adc_pin"}
        return _subcircuit(head, channel.blocks, ports, rails)
    floating = f"""{head}
* This input is differential. terminal is the voltage between its two terminals, from a source
* that floats, and adc_pin is the voltage between the ADC's two pins.
Esource source {node(channel.return_net)} terminal 0 1
Vsource source {node(channel.terminal_net)} 0
Fsource terminal 0 Vsource 1
Eadc adc_pin 0 {node(channel.pin_net)} {node(channel.low_net)} 1"""
    return _subcircuit(floating, channel.blocks, {}, rails)


def _output(channel: Output, rails: Mapping[str, float]) -> str:
    ports = {channel.dac_net: "dac_pin", channel.terminal_net: "terminal"}
    return _subcircuit(f".subckt {channel.name} dac_pin terminal", [channel.block], ports, rails)


def _subcircuit(
    head: str, blocks: Iterable[Block], ports: Mapping[str, str], rails: Mapping[str, float]
) -> str:
    components = [each for block in blocks for each in block.components.values()]
    nets = {net for each in components for net in each.nets.values()}
    nodes = {net: node(net) for net in nets} | {"AGND": "0"} | {**ports}
    lines = [head]
    lines += [
        f"V{node(net)} {node(net)} 0 {volts:g}" for net, volts in rails.items() if net in nets
    ]
    for each in components:
        if each.device.kind != "resistor" and each.device.model != "capacitor":
            lines.append(f"* {each.unit}: {each.device.name}")
        lines.append(model_lines(each, {pin: nodes[net] for pin, net in each.nets.items()}))
    return "\n".join([*lines, ".ends", ""])
