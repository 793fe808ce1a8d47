"""The analog outputs: a DAC and a stage for each channel."""

from dataclasses import dataclass, replace
from math import isclose

from wjio.models.model import Model
from wjio_tools.boards import Board
from wjio_tools.boards.analog import OutputStage, output_channels, output_front_end, shipped_stage
from wjio_tools.boards.schema import OutputFrontEnd
from wjio_tools.circuits.blocks import Block
from wjio_tools.circuits.devices import (
    Device,
    ceramic_capacitor,
    dac,
    precision_resistor,
    resistor,
    shunt_resistor,
)
from wjio_tools.circuits.schematic import Schematic
from wjio_tools.circuits.values import E6, E24, nearest
from wjio_tools.errors import UserError

_MOST_FULL_SCALE = {"V": 12, "mA": 22}  # on ±15 V, into the manual's load
_LOWEST_DAC_VOLTS = 3  # a lower supply would not stand the 3.3 V bus
_CURRENT_LOAD_OHMS, _VOLTAGE_LOAD_AMPS, _FOLLOWER_LOAD_OHMS = 350, 0.01, 2000  # the manuals'
_SENSE_VOLTS = 2
_FEEDBACK_OHMS, _DIVIDER_OHMS, _PULL_DOWN_OHMS = 10_000, 40_000, 100_000
_LOOP_SECONDS = 100e-6  # no faster than the 100 Ω at the output with 1 µF of cable


@dataclass(frozen=True)
class Output:
    name: str  # ao0
    front: OutputFrontEnd
    unit: str
    load_ohms: float  # the manual's: the least for a voltage, the most for a current
    block: Block
    dac_net: str

    @property
    def terminal_net(self) -> str:
        return f"T_{self.name.upper()}"

    def signal(self, dac_volts: float) -> float:
        return round(dac_volts * self.front.units_per_volt + self.front.offset_units, 9)

    def dac_volts(self, signal: float) -> float:
        return (signal - self.front.offset_units) / self.front.units_per_volt


def add_outputs(schematic: Schematic, model: Model, board: Board) -> list[Output]:
    return [
        _add_output(
            schematic, model, board, index, channel.circuit["address"], channel.circuit["unit"]
        )
        for index, channel in enumerate(output_channels(model, board))
        if channel and channel.circuit
    ]


def _add_output(
    schematic: Schematic, model: Model, board: Board, index: int, address: int, unit: str
) -> Output:
    name, dac_net = f"ao{index}", f"DAC{index}"
    front = output_front_end(model.output_range, board, name)
    _check_reach(front, unit, f"{board.name}: {name}")
    stage = shipped_stage(model.output_range)
    if stage.front_end() != front:
        stage = _stage_for(front, unit)
    schematic.dual_supply()
    rail = schematic.dac_supply(front.supply_volts)

    nets = {"RAIL": rail, "OUT": dac_net, "ADDRESS": rail if address & 1 else "AGND"}
    title = f"DAC at address {address:#x}"
    schematic.add("dacs", "dac", title, nets | schematic.bus(rail), {"dac": dac(address)})

    kind = "current_output" if stage.sense_ohms else "voltage_output"
    nets = {"dac": dac_net, "terminal": f"T_{name.upper()}", "REFERENCE": rail}
    block = schematic.add("outputs", kind, f"Output {name}", nets, _stage_parts(stage, front))
    load_ohms = _CURRENT_LOAD_OHMS if unit == "mA" else front.full_scale / _VOLTAGE_LOAD_AMPS
    if model.output_range == "AO":
        load_ohms = _FOLLOWER_LOAD_OHMS
    return Output(name, front, unit, load_ohms, block, dac_net)


def _check_reach(front: OutputFrontEnd, unit: str, where: str) -> None:
    cure = 'or set dac = "none" and design that stage yourself'
    if front.full_scale > (most := _MOST_FULL_SCALE[unit]):
        raise UserError(
            f"{where}.full_scale: the sheet's output stage reaches {most} {unit}; lower it, {cure}"
        )
    if front.supply_volts < _LOWEST_DAC_VOLTS:
        raise UserError(
            f"{where}.supply_volts: the sheet's DAC needs {_LOWEST_DAC_VOLTS} V or more; "
            f"raise it, {cure}"
        )


def _stage_for(front: OutputFrontEnd, unit: str) -> OutputStage:
    """Work out resistors for a line that a board file asks for."""
    sense_ohms = nearest(_SENSE_VOLTS / front.full_scale * 1000, E24) if unit == "mA" else None
    volts_per_unit = sense_ohms / 1000 if sense_ohms else 1
    to_reference = max(0, -front.offset_units * volts_per_unit / front.supply_volts)
    gain, least_gain = front.units_per_volt * volts_per_unit, 1 + to_reference
    is_least = isclose(gain, least_gain, rel_tol=1e-4)
    to_ground = 0 if is_least else max(0, gain - least_gain)
    # A small ratio gets a small feedback resistor, so that its partner can still be bought.
    smallest = min(ratio for ratio in (to_reference, to_ground, 0.1) if ratio)
    feedback_ohms = nearest(max(100, _FEEDBACK_OHMS * smallest / 0.1), E24)
    stage = OutputStage(
        front.full_scale,
        feedback_ohms,
        sense_ohms,
        ground_ohms=feedback_ohms / to_ground if to_ground else None,
        reference_ohms=feedback_ohms / to_reference if to_reference else None,
    )
    if is_least or to_ground:
        return stage
    bottom_ohms = nearest(_DIVIDER_OHMS * gain / least_gain, E24)
    return replace(stage, top_ohms=bottom_ohms * (least_gain / gain - 1), bottom_ohms=bottom_ohms)


def _stage_parts(stage: OutputStage, front: OutputFrontEnd) -> dict[str, Device | None]:
    # Without a DAC to drive it, the stage's input rests at the voltage that gives no signal.
    rest_volts = -front.offset_units / front.units_per_volt
    bottom_ohms = stage.bottom_ohms or _PULL_DOWN_OHMS
    to_ground_ohms = (stage.top_ohms or 0) + bottom_ohms
    ohms = {
        "rest": rest_volts > 0 and to_ground_ohms * (front.supply_volts / rest_volts - 1),
        "top": stage.top_ohms,
        "bottom": bottom_ohms,
        "feedback": stage.feedback_ohms,
        "ground": stage.ground_ohms,
        "reference": stage.reference_ohms,
    }
    parts: dict[str, Device | None] = {
        role: precision_resistor(value) for role, value in ohms.items() if value
    }
    if not (stage.ground_ohms or stage.reference_ohms):
        parts["feedback"] = resistor(stage.feedback_ohms)  # no current flows in it
    if not (stage.top_ohms or ohms["rest"]):
        parts["bottom"] = resistor(bottom_ohms)
    if stage.sense_ohms:
        parts["sense"] = shunt_resistor(stage.sense_ohms)
    farads = min(nearest(_LOOP_SECONDS / stage.feedback_ohms, E6), 100e-9)
    return parts | {"compensation": ceramic_capacitor(farads)}
