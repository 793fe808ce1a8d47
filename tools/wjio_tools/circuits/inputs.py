"""The analog inputs: a front end and a buffer for each channel, and the ADCs."""

from dataclasses import dataclass, replace
from math import pi, sqrt
from typing import Any

from wjio.models.model import Model
from wjio_tools.boards import Board
from wjio_tools.boards.analog import input_channels, input_front_end
from wjio_tools.boards.schema import InputFrontEnd
from wjio_tools.circuits.blocks import Block
from wjio_tools.circuits.devices import (
    Device,
    device,
    film_capacitor,
    precision_resistor,
    resistor,
    shunt_resistor,
)
from wjio_tools.circuits.input_filter import InputFilter, design_filter
from wjio_tools.circuits.schematic import HIGHEST_SUPPLY_VOLTS, LOGIC_VOLTS, Schematic
from wjio_tools.circuits.values import E96, in_parallel, nearest
from wjio_tools.errors import UserError

_MOST_FUSED_MA = 25  # what the loop's fuse still holds when it is hot
_MOST_CLAMPED_VOLTS = 5  # above it, the suppressor's leakage would count
_HIGHEST_REFERENCE_VOLTS = 12
_LOWEST_BIAS_VOLTS = 0.05
_GAIN_OHMS = 10_000
_ADC_PINS = ("A0", "A1", "A2", "A3")


@dataclass(frozen=True)
class Input:
    name: str  # ai0
    front: InputFrontEnd
    line: dict[str, Any]  # the channel's place and scale, as the virtual board has them
    filter: InputFilter
    blocks: tuple[Block, ...]  # its own, then its low side's if it is differential
    pin_net: str
    low_net: str  # what the ADC measures it against

    @property
    def is_differential(self) -> bool:
        return self.low_net != "AGND"

    @property
    def terminal_net(self) -> str:
        return f"T_{self.pin_net}"

    @property
    def return_net(self) -> str:
        return f"T_{self.low_net}" if self.is_differential else "AGND"

    @property
    def parts(self) -> dict[str, Device]:
        return {role: each.device for role, each in self.blocks[0].components.items()}

    def adc_volts(self, signal: float) -> float:
        return float(signal * self.line["volts_per_unit"] + self.line["offset_volts"])

    def ohms(self) -> float:
        """Return the resistance between the terminals, without the fuse, to three digits."""
        front, bleed = self.front, self.parts.get("bleed")
        tap_ohms = in_parallel(front.ground_ohms, front.reference_ohms)
        divider_ohms = tap_ohms and tap_ohms + (front.series_ohms or 0)
        ohms = in_parallel(front.shunt_ohms, divider_ohms, bleed.values["ohms"] if bleed else None)
        return float(f"{ohms:.3g}")

    def safe_volts(self) -> float:
        """Return the most that may stay across the terminals, up to the supply's highest."""
        parts = self.parts
        if "shunt" in parts:
            exposed = [] if self.shunt_fault_watts() <= (parts["shunt"].watts or 0) else ["shunt"]
        else:
            to_ground = "ground" if "ground" in parts else "filter_resistor"
            exposed = [role for role in ("series", to_ground) if role in parts]
        ohms = sum(parts[role].values["ohms"] for role in exposed)
        amps = [sqrt((parts[role].watts or 0) / parts[role].values["ohms"]) for role in exposed]
        return float(min([HIGHEST_SUPPLY_VOLTS, *(each * ohms for each in amps)]))

    def shunt_fault_watts(self) -> float:
        """Return the most that a shunt has to take for good, behind whatever protects it."""
        parts = self.parts
        ohms, volts = parts["shunt"].values["ohms"], HIGHEST_SUPPLY_VOLTS
        if "fuse" in parts:
            volts = min(volts, parts["fuse"].values["trip_amps"] * ohms)
        if "suppressor" in parts:
            volts = min(volts, parts["suppressor"].values["breakdown_volts"])
        return float(volts**2 / ohms)


def add_inputs(schematic: Schematic, model: Model, board: Board) -> list[Input]:
    lines = {
        f"ai{index}": channel.circuit
        for index, channel in enumerate(input_channels(model, board))
        if channel and channel.circuit
    }
    if not lines:
        return []
    fronts = {name: input_front_end(model.range.name, board, name) for name in lines}
    for name, front in fronts.items():
        if front.reference_ohms and front.reference_volts > _HIGHEST_REFERENCE_VOLTS:
            raise UserError(
                f"{board.name}: {name}.reference_volts: the sheet has no supply for more than "
                f"{_HIGHEST_REFERENCE_VOLTS} V; use a lower reference"
            )
    needs_5v = any(front.adc_supply_volts > LOGIC_VOLTS for front in fronts.values())
    builder = _Builder(schematic, schematic.analog_supply(5 if needs_5v else LOGIC_VOLTS))
    # A lifted signal is one against ground, so a low side that it uses must be on ground.
    grounded = {_low_pin(lines[name]) for name, front in fronts.items() if front.reference_ohms}
    inputs = [
        builder.add_channel(name, fronts[name], line, model.range.bipolar, grounded)
        for name, line in lines.items()
    ]
    builder.finish()
    return inputs


class _Builder:
    def __init__(self, schematic: Schematic, rail: str) -> None:
        self._schematic = schematic
        self._rail = rail
        self._buffers = 0
        self._adc_nets: dict[int, dict[str, str]] = {}  # by address, then by pin
        self._low_sides: dict[tuple[int, int | None], tuple[str, Block]] = {}

    def add_channel(
        self,
        name: str,
        front: InputFrontEnd,
        line: dict[str, Any],
        is_bipolar: bool,
        grounded: set[tuple[int, int | None]],
    ) -> Input:
        net, low_pin = name.upper(), _low_pin(line)
        low_pass = design_filter(front)
        parts = _divider(front) | _protection(front) | _filter(low_pass) | _gain(front.gain)
        nets = {"terminal": f"T_{net}", "pin": net, "RETURN": "AGND", "GAIN_RETURN": "AGND"}
        is_differential = line["negative"] is not None and low_pin not in grounded
        if is_differential:
            low = self._low_sides[low_pin][0] if low_pin in self._low_sides else f"{net}-"
            bias = self._bias(front, 0 if is_bipolar else line["volts_per_unit"] * front.full_scale)
            nets |= {"RETURN": f"T_{low}", "GAIN_RETURN": low, "BIAS": bias}
        if not is_differential or front.series_ohms:
            parts["bias"] = None
        if front.reference_ohms:
            nets["REFERENCE"] = self._schematic.lifting_reference(front.reference_volts, self._rail)
        parts["bleed"], nets["BLEED"] = self._bleed(front, low_pass, nets["RETURN"])
        blocks = [self._add_buffered("input", f"Input {name}", nets, parts)]
        if is_differential:
            blocks.append(self._low_side(line, nets, low_pass))
        self._adc_nets.setdefault(line["address"], {})[_ADC_PINS[line["positive"]]] = net
        return Input(name, front, line, low_pass, tuple(blocks), net, nets["GAIN_RETURN"])

    def finish(self) -> None:
        if self._buffers % 2:
            self._add_buffered("spare_buffer", "The spare half of the last buffer", {}, {})
        bus = self._schematic.bus(self._rail)
        for address, used in sorted(self._adc_nets.items()):
            address_net = ("AGND", self._rail, bus["SDA"], bus["SCL"])[address & 3]
            nets = dict.fromkeys(_ADC_PINS, "AGND") | used | bus
            nets |= {"RAIL": self._rail, "ADDRESS": address_net}
            self._schematic.add("adcs", "adc", f"ADC at address {address:#x}", nets)

    def _bias(self, front: InputFrontEnd, swing_volts: float) -> str:
        """Return what a floating source is tied to, so that its swing lies between the rails."""
        volts = (self._schematic.rails[self._rail] - swing_volts) / 2
        if not front.series_ohms:  # both terminals are tied, so each takes half of the signal
            volts += swing_volts / max(front.gain, 1) / 2
        return self._schematic.bias(max(volts, _LOWEST_BIAS_VOLTS), self._rail)

    def _low_side(self, line: dict[str, Any], high: dict[str, str], low_pass: InputFilter) -> Block:
        low_pin, net = _low_pin(line), high["GAIN_RETURN"]
        if low_pin not in self._low_sides:
            nets = {"terminal": high["RETURN"], "pin": net, "BIAS": high["BIAS"]}
            # The same delay as on the high side keeps a disturbance on both out of the reading.
            ohms = 1 / (2 * pi * low_pass.pole_hz * low_pass.farads)
            parts = _filter(replace(low_pass, parallel_ohms=None)) | _protection(InputFrontEnd())
            parts["filter_resistor"] = resistor(nearest(ohms, E96))
            block = self._add_buffered(
                "input", f"Low side of input {net[:-1].lower()}", nets, parts
            )
            self._low_sides[low_pin] = net, block
            self._adc_nets.setdefault(line["address"], {})[_ADC_PINS[line["negative"]]] = net
        return self._low_sides[low_pin][1]

    def _bleed(
        self, front: InputFrontEnd, low_pass: InputFilter, return_net: str
    ) -> tuple[Device | None, str]:
        """Return the resistor that holds an unwired terminal at 0 V, and its other end."""
        if front.shunt_ohms or (front.ground_ohms and not front.reference_ohms):
            return None, return_net
        if not (front.reference_ohms and front.series_ohms):
            return device("1 MΩ"), return_net
        # It takes away just the current that the reference sends out of a terminal at 0 V.
        filter_ohms = low_pass.parallel_ohms and low_pass.parallel_ohms + low_pass.series_ohms
        branches = (front.series_ohms, front.ground_ohms, front.reference_ohms, filter_ohms)
        tap_share = in_parallel(*branches) / front.reference_ohms
        negative = self._schematic.negative_reference(front.reference_volts)
        return precision_resistor(front.series_ohms / tap_share), negative

    def _add_buffered(
        self, name: str, title: str, nets: dict[str, str], parts: dict[str, Device | None]
    ) -> Block:
        half, self._buffers = self._buffers % 2, self._buffers + 1
        parts = parts | {"buffer": device("buffer")} | ({"bypass": None} if half else {})
        block = self._schematic.add("inputs", name, title, nets | {"RAIL": self._rail}, parts)
        block.components["buffer"].half = half
        return block


def _low_pin(line: dict[str, Any]) -> tuple[int, int | None]:
    return line["address"], line["negative"]


def _divider(front: InputFrontEnd) -> dict[str, Device | None]:
    ohms = {
        "series": front.series_ohms,
        "ground": front.ground_ohms,
        "reference": front.reference_ohms,
    }
    return {role: precision_resistor(value) for role, value in ohms.items() if value}


def _protection(front: InputFrontEnd) -> dict[str, Device | None]:
    """A fuse and a suppressor, for a shunt that cannot stand the supply by itself."""
    if not front.shunt_ohms:
        return {"fuse": None, "suppressor": None}
    shunt = shunt_resistor(front.shunt_ohms)
    parts: dict[str, Device | None] = {"shunt": shunt}
    is_strong = HIGHEST_SUPPLY_VOLTS**2 / front.shunt_ohms <= (shunt.watts or 0)
    if is_strong or front.full_scale > _MOST_FUSED_MA:
        return parts | {"fuse": None, "suppressor": None}
    if front.full_scale / 1000 * front.shunt_ohms > _MOST_CLAMPED_VOLTS:
        parts["suppressor"] = None
    return parts


def _filter(low_pass: InputFilter) -> dict[str, Device | None]:
    parts: dict[str, Device | None] = {"filter_capacitor": film_capacitor(low_pass.farads)}
    if not low_pass.parallel_ohms:
        return parts | {"filter_resistor": resistor(low_pass.series_ohms)}
    ohms = {"filter_resistor": low_pass.series_ohms, "attenuator": low_pass.parallel_ohms}
    return parts | {role: precision_resistor(value) for role, value in ohms.items()}


def _gain(gain: float) -> dict[str, Device | None]:
    if gain <= 1:
        return {}
    feedback = precision_resistor(_GAIN_OHMS * (gain - 1))
    return {"feedback": feedback, "gain": precision_resistor(_GAIN_OHMS)}
