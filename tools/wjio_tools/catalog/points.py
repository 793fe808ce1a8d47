"""A model's registers as single named values: `ai0`, `do1_power_on`, `uptime_s`."""

import math
import re
import struct
from collections.abc import Sequence
from dataclasses import dataclass, replace

from wjio.models.model import Model
from wjio.module.ranges import FULL_PPM
from wjio.protocol.fields import Field
from wjio.tables.inputs import Readings
from wjio_tools.catalog.registers import Meaning, field_meaning
from wjio_tools.catalog.signals import Scale, has_ranged_outputs, output_scale, range_scale

FULL_READING = 0x7FFF
FULL_OUTPUT_CODE = 0xFFF
_FIRST_PLC_COIL, _FIRST_PLC_REGISTER = 1, 40001


@dataclass(frozen=True)
class Point:
    """Its value is the registers' number times `factor` plus `offset`, in the unit of `scale`."""

    name: str
    field: Field
    meaning: Meaning
    address: int
    scale: Scale | None = None
    factor: float = 1
    offset: float = 0

    @property
    def size(self) -> int:
        return _size(self.meaning)

    def bits_of(self, words: Sequence[int]) -> int:
        """Return the registers as one unsigned number, which is how settings are stored."""
        ordered = words[::-1] if self.meaning.data_type == "float32" else words
        return int.from_bytes(struct.pack(f">{self.size}H", *ordered))

    def words_of(self, bits: int) -> list[int]:
        words = list(struct.unpack(f">{self.size}H", bits.to_bytes(2 * self.size)))
        return words[::-1] if self.meaning.data_type == "float32" else words

    def decode(self, words: Sequence[int]) -> float:
        code = {"int16": ">h", "uint16": ">H", "int32": ">i", "uint32": ">I", "float32": ">f"}
        packed = self.bits_of(words).to_bytes(2 * self.size)
        number: float = struct.unpack(code[self.meaning.data_type], packed)[0]
        return number * self.factor + self.offset

    def encode(self, value: float) -> list[int]:
        """Return the registers for the nearest value that an integer point can hold."""
        number = math.floor((value - self.offset) / self.factor + 0.5)
        is_signed = self.meaning.data_type.startswith("int")
        return self.words_of(number % 0x10000**self.size if is_signed else number)

    def explain(self, value: float) -> str:
        """Return what the value's bits or code stand for, if they have names."""
        if self.meaning.bits:
            return ", ".join(
                name for n, name in enumerate(self.meaning.bits) if int(value) >> n & 1
            )
        return dict(enumerate(self.meaning.codes)).get(int(value), "") if self.meaning.codes else ""


def register_points(model: Model) -> dict[str, Point]:
    return {point.name: point for field in model.registers for point in field_points(model, field)}


def field_points(model: Model, field: Field) -> list[Point]:
    meaning = field_meaning(model, field)
    addresses = range(field.address, field.end, _size(meaning))
    names = meaning.parts or (field.name,)
    if meaning.is_per_channel:
        channels = range(len(addresses))
        names = tuple(re.sub(r"^[a-z]+", rf"\g<0>{n}", field.name) for n in channels)
    return [
        _with_unit(model, Point(name, field, meaning, address))
        for name, address in zip(names, addresses, strict=True)
    ]


def plc_number(address: int, is_coil: bool = False) -> str:
    return f"{address + (_FIRST_PLC_COIL if is_coil else _FIRST_PLC_REGISTER):05}"


def _size(meaning: Meaning) -> int:
    return 2 if meaning.data_type.endswith("32") else 1


def _with_unit(model: Model, point: Point) -> Point:
    field = point.field
    if isinstance(field, Readings) and not field.scales:
        scale = range_scale(model)
        offset = scale.full * field.view[0] / FULL_PPM
        steps = FULL_READING
    elif field.name == "ai_written":
        scale, offset, steps = range_scale(model), 0, FULL_READING
    elif field.name in ("ao_fine", "ao_power_on_fine"):
        scale, offset, steps = output_scale(model), 0, FULL_PPM
    elif field.name in ("ao", "ao_power_on", "ao_power_on_mv"):
        scale = output_scale(model)
        offset = scale.lowest
        steps = FULL_OUTPUT_CODE if has_ranged_outputs(model) else model.ao_full
    else:
        return point
    return replace(point, scale=scale, factor=(scale.full - offset) / steps, offset=offset)
