"""index.html: one printable page for one design."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from math import log10

from jinja2 import Environment, FileSystemLoader, StrictUndefined

import wjio
from wjio_tools.circuits import bring_up, parts_list
from wjio_tools.circuits.blocks import Block
from wjio_tools.circuits.data_files import DATA
from wjio_tools.circuits.design import Design
from wjio_tools.circuits.drawing import Figure, draw
from wjio_tools.circuits.schematic import LOGIC_VOLTS, SECTIONS, Schematic
from wjio_tools.circuits.terminals import Terminal
from wjio_tools.circuits.values import signal_text, with_prefix

_JOBS = {
    "PW+": "Supply, 8 to 32 V",
    "GND": "Ground of the supply and the digital signals (GND)",
    "AGND": "Ground of the analog signals (AGND)",
    "INIT": "Join to ground for INIT",
    "RJ45": "The board's own network connection",
    "NC": "No terminal",
    "AI#": "Analog input ai#",
    "AI#-": "Return of analog input ai#",
    "AO#": "Analog output ao#",
    "DI#": "Digital input di#",
    "DO#": "Digital output do#",
}
_LINE_JOBS = {
    "485": {"A": "RS-485 A", "B": "RS-485 B"},
    "232": {"A": "RS-232 TXD, from the module", "B": "RS-232 RXD, to the module"},
}


@dataclass(frozen=True)
class _Drawn:
    title: str
    figure: Figure
    notes: list[str]


def render(design: Design, sheet_command: str, flash_command: str) -> str:
    environment = Environment(
        loader=FileSystemLoader(DATA / "page"),
        autoescape=True,
        undefined=StrictUndefined,
    )
    environment.filters |= {"prefixed": with_prefix, "signal": signal_text, "decibels": _decibels}
    schematic = design.schematic
    names = {each.net: design.terminal_name(each.net) for each in design.terminals if each.net}
    return environment.get_template("index.html").render(
        design=design,
        model=design.part.model,
        version=wjio.__version__,
        sheet_command=sheet_command,
        sections=[
            (key, SECTIONS[key], [_drawn(block, names) for block in blocks])
            for key, blocks in schematic.sections.items()
            if blocks
        ],
        isolation=[] if schematic.is_isolated or not schematic.buses else _isolation(schematic),
        input_groups=bring_up.alike(design.inputs),
        terminals=[(each, _job_text(design, each)) for each in design.terminals],
        wiring=[(pin, _neighbours(design, pin.net)) for pin in design.header.pins],
        steps=bring_up.steps(design, flash_command),
        parts=parts_list.rows(design),
    )


def _drawn(block: Block, terminal_names: Mapping[str, str]) -> _Drawn:
    notes = []
    for each in block.components.values():
        if unused := each.device.unused:
            *others, last = unused
            pins = f"pins {', '.join(others)} and {last}" if others else f"pin {last}"
            notes.append(f"Leave {pins} of {each.ref} unconnected.")
    return _Drawn(block.title, draw(block, terminal_names), notes)


def _isolation(plain: Schematic) -> list[_Drawn]:
    """Draw what the isolated version has and this one lacks, with references of its own."""
    isolated = Schematic(is_isolated=True)
    isolated.bus(isolated.analog_supply(LOGIC_VOLTS))
    known = {block.title for block in plain.blocks()}
    added = [block for block in isolated.blocks() if block.title not in known]
    components = [each for block in added for each in block.components.values()]
    for number, component in enumerate(components, start=901):
        component.ref = f"{component.device.letter}{number}"
    return [_drawn(block, {}) for block in added]


def _job_text(design: Design, terminal: Terminal) -> str:
    jobs = _JOBS | _LINE_JOBS.get(design.line, {})
    channel = re.sub(r"\D", "", terminal.job)
    text = jobs.get(terminal.job) or jobs[terminal.job.replace(channel, "#")].replace("#", channel)
    if not terminal.net:
        return text if terminal.job in ("RJ45", "NC") else f"{text}: not fitted on this board"
    if terminal.job.endswith("-") and terminal.net != f"T_{terminal.job}":
        other = design.terminal_name(terminal.net) if terminal.net != "AGND" else "AGND"
        return f"{text}: join to {other}"
    return f"{text} (the original has none)" if terminal.is_extra else text


def _neighbours(design: Design, net: str) -> str:
    """Return what a pin of the board is wired to."""
    if net in ("GND", "3V3"):
        return "Every ground symbol with bars" if net == "GND" else "Everything marked 3V3"
    found = []
    for each in design.schematic.components():
        for pin in (pin for pin, other in each.nets.items() if other == net):
            if each.device.letter != "A":
                number = each.pin_numbers.get(pin)
                end = {"A": " anode", "K": " cathode"}.get(pin, "")
                found.append(f"{each.ref} pin {number}" if number else each.ref + end)
    return ", ".join(found)


def _decibels(gain: float) -> str:
    return f"{-20 * log10(gain):.0f} dB"
