"""Places each analog channel on a chip, and works out its front end's straight line."""

from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

from wjio.models.model import Model
from wjio_tools.boards.schema import AI_KEYS, AO_KEYS, Board, InputFrontEnd, OutputFrontEnd, Table
from wjio_tools.errors import UserError
from wjio_tools.paths import BOARDS
from wjio_tools.toml_file import read_toml

_ADC_RANGES_V = (6.144, 4.096, 2.048, 1.024, 0.512, 0.256)  # by PGA code
_ADC_INPUTS = ("a0-a1", "a0-a3", "a1-a3", "a2-a3", "a0", "a1", "a2", "a3")  # by MUX code
_SLOTS = {"single_ended": ("a0", "a1", "a2", "a3"), "differential": ("a0-a1", "a2-a3")}
_ADC_SIXTEENTHS, _DAC_SIXTEENTHS = 32768 * 16, 4096 * 16
# Below this share of a converter's range, the firmware's integers could overflow.
_SMALLEST_SHARE = 1 / 32
_LARGEST_SHARE = 0.999  # above it, full scale could not be told from a saturated ADC

_FrontEnd = TypeVar("_FrontEnd", bound=Table)


@dataclass(frozen=True)
class OutputStage:
    """The resistors of one range in outputs.toml, which draws them."""

    full_scale: float
    feedback_ohms: float
    sense_ohms: float | None = None
    top_ohms: float | None = None
    bottom_ohms: float | None = None
    ground_ohms: float | None = None
    reference_ohms: float | None = None

    def front_end(self) -> OutputFrontEnd:
        """Return the line that these resistors give behind a DAC on the usual supply."""
        share = 1 / (1 + _ratio(self.top_ohms or 0, self.bottom_ohms))
        to_reference = _ratio(self.feedback_ohms, self.reference_ohms)
        gain = 1 + _ratio(self.feedback_ohms, self.ground_ohms) + to_reference
        units = 1000 / self.sense_ohms if self.sense_ohms else 1
        offset_volts = 0 - OutputFrontEnd().supply_volts * to_reference
        return OutputFrontEnd(
            full_scale=self.full_scale,
            # Six digits are far finer than any resistor, and hide the floats' rounding.
            units_per_volt=float(f"{share * gain * units:.6g}"),
            offset_units=float(f"{offset_volts * units:.6g}"),
        )


@dataclass(frozen=True)
class Channel:
    wiring: dict[str, int]  # for the firmware
    circuit: dict[str, Any] | None  # for the virtual board; a written input has none


def input_channels(model: Model, board: Board) -> list[Channel | None]:
    channels: list[Channel | None] = []
    users: dict[tuple[int, str], str] = {}
    for index, key in enumerate(AI_KEYS[: model.ai_count]):
        if index in board.ai.written:
            channels.append(_written_channel(board, key))
            continue
        place = _place_input(board, index)
        if place:
            # Pairs may share their low side, but a signal has its pin to itself.
            pins = [(place[0], pin) for pin in place[1].split("-")]
            for pin, role in zip(pins, (key, "the low side of a pair"), strict=False):
                if users.setdefault(pin, role) != role:
                    raise UserError(
                        f"{board.name}: {key}.input: {pin[1].upper()} of ADC {pin[0]:#x} is "
                        f"already used by {users[pin]}; choose another"
                    )
        channels.append(_input_channel(model, board, key, *place) if place else None)
    return channels


def output_channels(model: Model, board: Board) -> list[Channel | None]:
    channels: list[Channel | None] = []
    for index, key in enumerate(AO_KEYS[: model.ao_count]):
        own = getattr(board, key)
        address = board.ao.dacs[index] if index < len(board.ao.dacs) else None
        address = own.dac if "dac" in own.model_fields_set else address
        if any(other and other.wiring["address"] == address for other in channels):
            raise UserError(f"{board.name}: {key}.dac: {address:#x} is used twice; choose another")
        channels.append(_output_channel(model, board, key, address) if address else None)
    return channels


def input_front_end(range_name: str, board: Board, key: str) -> InputFrontEnd:
    shipped = InputFrontEnd.model_validate(_shipped_front_ends("inputs")[range_name.lower()])
    return _with_overrides(shipped, range_name, board, key)


def output_front_end(range_name: str, board: Board, key: str) -> OutputFrontEnd:
    return _with_overrides(shipped_stage(range_name).front_end(), range_name, board, key)


def shipped_stage(range_name: str) -> OutputStage:
    return OutputStage(**_shipped_front_ends("outputs")[range_name.lower()])


def _written_channel(board: Board, key: str) -> Channel:
    own = getattr(board, key)
    if own.adc or own.input:
        raise UserError(
            f"{board.name}: {key} is in ai.written, so it takes no adc and no input; remove those "
            "keys, or take it out of that list"
        )
    return Channel({"written": True}, None)


def _place_input(board: Board, index: int) -> tuple[int, str] | None:
    """Channels go round the chips, so that neighbours convert at the same time."""
    own, adcs, slots = getattr(board, AI_KEYS[index]), board.ai.adcs, _SLOTS[board.ai.wiring]
    has_slot = index < len(adcs) * len(slots)
    address = adcs[index % len(adcs)] if has_slot else None
    address = own.adc if "adc" in own.model_fields_set else address
    adc_input = own.input or (slots[index // len(adcs)] if has_slot else None)
    if "adc" in own.model_fields_set and own.adc is None:
        return None
    if address and adc_input:
        return address, adc_input
    if address or adc_input:
        raise UserError(f"{board.name}: {AI_KEYS[index]} needs both adc and input; add the other")
    return None


def _input_channel(model: Model, board: Board, key: str, address: int, adc_input: str) -> Channel:
    name, where = model.range.name, f"{board.name}: {key}"
    front = input_front_end(name, board, key)
    if (front.shunt_ohms is None) == (_unit(name) == "mA"):
        raise UserError(f"{where}.shunt_ohms: current ranges need one, voltage ranges take none")
    if front.adc_range_volts not in _ADC_RANGES_V:
        choices = ", ".join(map(str, _ADC_RANGES_V))
        raise UserError(f"{where}.adc_range_volts must be one of {choices}")
    volts_per_unit, offset_volts = _input_line(front)
    swing_volts = volts_per_unit * front.full_scale
    top_volts = offset_volts + swing_volts
    if top_volts > front.adc_supply_volts:
        raise UserError(
            f"{where}.adc_supply_volts: full scale gives {top_volts:.4g} V, more than the ADC's "
            f"supply of {front.adc_supply_volts} V; change the resistors or the supply"
        )
    top_share, swing_share = (volts / front.adc_range_volts for volts in (top_volts, swing_volts))
    if top_share > _LARGEST_SHARE or swing_share < _SMALLEST_SHARE:
        raise UserError(
            f"{where}.adc_range_volts: full scale gives {top_volts:.4g} V, which does not suit "
            f"the {front.adc_range_volts} V range; change the range or the resistors"
        )
    positive, _, negative = adc_input.partition("-")
    if model.range.bipolar and not negative and swing_volts > offset_volts:
        raise UserError(f"{where}.reference_ohms: minus full scale is below 0 V; lift it further")
    per_volt = _ADC_SIXTEENTHS / front.adc_range_volts
    wiring = {
        "address": address,
        "mux": _ADC_INPUTS.index(adc_input),
        "pga": _ADC_RANGES_V.index(front.adc_range_volts),
        "zero_code": round(offset_volts * per_volt),
        "full_code": round(top_volts * per_volt),
    }
    circuit = {
        "address": address,
        "positive": int(positive[1]),
        "negative": int(negative[1]) if negative else None,
        "volts_per_unit": volts_per_unit,
        "offset_volts": offset_volts,
        "full_scale": front.full_scale,
        "unit": _unit(name),
    }
    return Channel(wiring, circuit)


def _input_line(front: InputFrontEnd) -> tuple[float, float]:
    """Return the ADC's volts for each mA or V of signal, and its volts at no signal."""
    source_ohms = (front.shunt_ohms or 0) + (front.series_ohms or 0)
    source_volts = front.shunt_ohms / 1000 if front.shunt_ohms else 1
    to_reference = _ratio(source_ohms, front.reference_ohms)
    share = front.gain / (1 + _ratio(source_ohms, front.ground_ohms) + to_reference)
    return source_volts * share, front.reference_volts * to_reference * share


def _ratio(ohms: float, other_ohms: float | None) -> float:
    """A resistor that is left out is infinite."""
    return ohms / other_ohms if other_ohms else 0


def _output_channel(model: Model, board: Board, key: str, address: int) -> Channel:
    front = output_front_end(model.output_range, board, key)
    per_unit = _DAC_SIXTEENTHS / front.supply_volts / front.units_per_volt
    zero_code = round(-front.offset_units * per_unit)
    width = round(front.full_scale * per_unit)
    lowest_code = zero_code - width if model.range.bipolar else zero_code
    if lowest_code < 0 or zero_code + width > _DAC_SIXTEENTHS:
        raise UserError(
            f"{board.name}: {key}.units_per_volt: from {front.supply_volts} V the DAC cannot "
            "reach the whole range; raise it, or move offset_units"
        )
    if width < _DAC_SIXTEENTHS * _SMALLEST_SHARE:
        raise UserError(f"{board.name}: {key}.units_per_volt leaves too few DAC codes; lower it")
    wiring = {"address": address, "zero_code": zero_code, "full_code": zero_code + width}
    unit = "V" if model.output_range == "AO" else _unit(model.output_range)
    return Channel(wiring, {"address": address, "unit": unit} | front.model_dump())


def _with_overrides(shipped: _FrontEnd, range_name: str, board: Board, key: str) -> _FrontEnd:
    """The range's own, then what the board says of all channels, then of this one."""
    kind, values = type(shipped), shipped.model_dump()
    for table in (key[:2], key):
        given = getattr(board, table).model_dump(exclude_unset=True, include=set(kind.model_fields))
        if "full_scale" in given and not range_name.endswith("8"):
            raise UserError(
                f"{board.name}: {table}.full_scale is fixed for {range_name}, and free only for "
                "the user-defined ranges A8 and U8; remove the key"
            )
        values |= given
    return kind.model_validate(values)


@cache
def _shipped_front_ends(file: str) -> dict[str, Any]:
    return read_toml(BOARDS / "front_ends" / f"{file}.toml")


def _unit(range_name: str) -> str:
    return "mA" if range_name.startswith("A") else "V"
