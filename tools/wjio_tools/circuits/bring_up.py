"""The order in which to build, and what a meter must show before the next part goes in."""

from dataclasses import dataclass

from wjio_tools.circuits.blocks import Block, Component
from wjio_tools.circuits.design import Design
from wjio_tools.circuits.inputs import Input
from wjio_tools.circuits.outputs import Output
from wjio_tools.circuits.schematic import LOGIC_VOLTS
from wjio_tools.circuits.values import E24, at_most, nearest, signal_text, with_prefix

BENCH_VOLTS = 24
_DIODE_VOLTS = 0.4
# What the parts' tolerances and an ordinary meter add up to.
_SUPPLY_SHARE, _REFERENCE_SHARE, _INPUT_SHARE = 0.05, 0.005, 0.005
_OUTPUT_SHARE = 0.03  # an MCP4725 is not trimmed


@dataclass(frozen=True)
class Reading:
    where: str
    net: str
    volts: float
    within_volts: float
    against: str = "GND"

    @property
    def expected(self) -> str:
        within = signal_text(float(f"{self.within_volts:.2g}"), "V")
        return f"{signal_text(self.volts, 'V')} ± {within}"


@dataclass(frozen=True)
class Step:
    action: str
    readings: tuple[Reading, ...] = ()
    command: str = ""
    given: tuple[tuple[str, float], ...] = ()  # the signals that the readings assume, by channel
    load_ohms: float | None = None


def steps(design: Design, flash_command: str) -> list[Step]:
    connection = "--host ADDRESS" if design.line == "RJ45" else "--port PORT"
    found = [*_power(design, flash_command), *_line(design, connection), *_analog_supplies(design)]
    for group in alike(design.inputs):
        found += _inputs(design, group)
    if design.inputs:
        action = (
            f"Fit {_chips(design, 'adcs')}, and feed a known signal to each input in turn. "
            "Only that channel may show it."
        )
        found.append(Step(action, command=f"wjio read {connection}"))
    found += _outputs(design, connection) + _digital(design, connection)
    found.append(Step("Let the module check itself.", command=f"wjio selftest {connection}"))
    if analog := [each.name for each in design.inputs] + [each.name for each in design.outputs]:
        action = "Calibrate each analog channel. Only then connect the plant."
        found.append(Step(action, command=f"wjio calibrate {analog[0]} {connection}"))
    return found


def alike(inputs: list[Input]) -> list[list[Input]]:
    """Group the inputs that have the same circuit."""
    groups: dict[tuple[str, bool], list[Input]] = {}
    for each in inputs:
        groups.setdefault((each.front.model_dump_json(), each.is_differential), []).append(each)
    return list(groups.values())


def _power(design: Design, flash_command: str) -> list[Step]:
    schematic = design.schematic
    supply = schematic.sections["supply"][0].components
    converter, board = supply["converter"], schematic.sections["board"][0].components["board"]
    plus, minus = design.terminal_name("T_PW+"), design.terminal_name("GND")
    reservoir = supply["reservoir"]
    raw = Reading(f"{reservoir.ref}, positive lead", reservoir.nets["a"], BENCH_VOLTS, 0.6)
    return [
        Step(
            f"Build the supply up to {reservoir.ref}. Feed {BENCH_VOLTS} V to {plus} and "
            f"{minus}, limited to 300 mA. With the two leads swapped, no current may flow.",
            (raw,),
        ),
        Step(
            f"Fit {converter.ref} and the rest of the 5 V supply.",
            (_at(converter, "VOUT", 5, 0.15),),
        ),
        Step(f"Flash {board.ref} by itself, before it is in the circuit.", command=flash_command),
        Step(
            f"Fit {board.ref} and what is drawn beside it.",
            (_at(board, "VIN", 5 - _DIODE_VOLTS, 0.3), _at(board, "VOUT", LOGIC_VOLTS, 0.15)),
        ),
    ]


def _line(design: Design, connection: str) -> list[Step]:
    if design.line == "RJ45":
        return [Step("Connect the network, and open the module's page in a browser.")]
    chip = design.schematic.sections["line"][0].components["transceiver"]
    supply_volts = design.schematic.rails[chip.nets["VDD"]]
    action = (
        f"Build the serial line, and measure before {chip.ref} goes in. Then connect your "
        f"RS-{design.line} adapter. The module must be found."
    )
    return [Step(action, (_at(chip, "VDD", supply_volts, 0.2),), f"wjio scan {connection}")]


def _analog_supplies(design: Design) -> list[Step]:
    schematic, found = design.schematic, []
    for block in schematic.sections["supply"][1:] + schematic.sections["references"]:
        is_exact = any(each.device.orders for each in block.components.values())
        share = _REFERENCE_SHARE if is_exact else _SUPPLY_SHARE
        made = [net for tip, net in block.flags if tip.facing == "right"]
        readings = [
            Reading(net, net, volts, abs(volts) * share, "AGND")
            for net, volts in schematic.rails.items()
            if net in made
        ]
        found.append(Step(f"Build “{block.title}”.", tuple(readings)))
    if schematic.buses:
        readings = [
            Reading(net, net, schematic.rails[rail], 0.2, "AGND" if ending else "GND")
            for ending, rail in schematic.buses.items()
            for net in (f"SDA{ending}", f"SCL{ending}")
        ]
        action = "Build the I2C bus, without the ADCs and DACs."
        found.append(Step(action, tuple(readings)))
    return found


def _inputs(design: Design, group: list[Input]) -> list[Step]:
    names = ", ".join(each.name for each in group)
    first = group[0]
    full_scale, unit = first.front.full_scale, first.line["unit"]
    within_volts = (first.adc_volts(full_scale) - first.adc_volts(0)) * _INPUT_SHARE

    def step(action: str, signal: float | None) -> Step:
        where = ", ".join(each.pin_net for each in group)
        volts = first.adc_volts(signal or 0)
        reading = Reading(where, first.pin_net, volts, within_volts, first.low_net)
        return Step(action, (reading,), given=() if signal is None else ((first.name, signal),))

    action = f"Build {names}, without the ADCs. Leave the terminals unwired."
    if first.is_differential:
        action += (
            f" Measure each against its own low side, as {first.name} against {first.low_net}."
        )
    found = [step(action, None)]
    for sign in (1, -1) if design.part.model.range.bipolar else (1,):
        signal = sign * full_scale
        found.append(step(f"Feed {signal_text(signal, unit)} to each of them in turn.", signal))
    return found


def _outputs(design: Design, connection: str) -> list[Step]:
    found = []
    for output, dac in zip(design.outputs, design.schematic.sections["dacs"], strict=True):
        chip, full_scale = dac.components["dac"], output.front.full_scale
        volts, given = output.dac_volts(full_scale), ((output.name, full_scale),)
        command = f"wjio write {output.name}={full_scale:g} {connection}"
        at_dac = _at(chip, "VOUT", volts, volts * _OUTPUT_SHARE, "AGND")
        # The nearest common resistor that is no harder to drive than the manual's load.
        is_current = output.unit == "mA"
        ohms = (
            at_most(output.load_ohms, E24) if is_current else nearest(output.load_ohms * 1.05, E24)
        )
        load = with_prefix(ohms, "Ω")
        action = (
            f"Build {output.name}. Put a resistor of {load} from "
            f"{design.terminal_name(output.terminal_net)} to {design.terminal_name('AGND')}, and "
            "set full scale again."
        )
        found += [
            Step(
                f"Fit {chip.ref}, and set {output.name} to full scale.", (at_dac,), command, given
            ),
            Step(action, (_across_load(output, ohms),), command, given, ohms),
        ]
    return found


def _across_load(output: Output, ohms: float) -> Reading:
    volts = output.front.full_scale * (ohms / 1000 if output.unit == "mA" else 1)
    span_share = 1 - output.front.offset_units / output.front.full_scale
    within_volts = volts * span_share * _OUTPUT_SHARE
    return Reading("That terminal", output.terminal_net, volts, within_volts, "AGND")


def _digital(design: Design, connection: str) -> list[Step]:
    sections, board, found = design.schematic.sections, design.board, []
    if inputs := _jobs(sections["digital_inputs"]):
        action = "Build the digital inputs. Join each to PW+ in turn: it must then read as on."
        volts = 0 if board.di.active_low else LOGIC_VOLTS
        reading = Reading(", ".join(f"GP_{job}" for job in inputs), f"GP_{inputs[0]}", volts, 0.4)
        given = ((inputs[0].lower(), 1),)
        found.append(Step(action, (reading,), f"wjio read {connection}", given))
    if outputs := _jobs(sections["digital_outputs"]):
        action = (
            "Build the digital outputs. Put 10 kΩ from PW+ to each in turn. Its terminal shows "
            "the supply until you switch it on."
        )
        name = outputs[0].lower()
        reading = Reading("That terminal, when on", f"T_{outputs[0]}", 0, 0.3)
        found.append(Step(action, (reading,), f"wjio write {name}=on {connection}", ((name, 1),)))
    return found


def _jobs(blocks: list[Block]) -> list[str]:
    return [net.removeprefix("T_") for block in blocks for _, net in block.terminals]


def _at(
    component: Component, pin: str, volts: float, within_volts: float, against: str = "GND"
) -> Reading:
    return Reading(_pin_text(component, pin), component.nets[pin], volts, within_volts, against)


def _pin_text(component: Component, pin: str) -> str:
    return f"{component.ref} pin {component.pin_numbers[pin] or component.nets[pin]}"


def _chips(design: Design, section: str) -> str:
    blocks = design.schematic.sections[section]
    return " and ".join(next(iter(block.components.values())).ref for block in blocks)
