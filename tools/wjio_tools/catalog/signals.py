"""A model's analog signals in their real units."""

from dataclasses import dataclass

from wjio.models.model import Model
from wjio.module.ranges import FULL_PPM

_UNITS = {"A": "mA", "U": "V", "U3": "mV", "U7": "mV", "A8": "%", "U8": "%"}
_SHOWN_DIGITS = 5


@dataclass(frozen=True)
class Scale:
    unit: str
    full: float
    decimals: int
    lowest: float = 0
    zero: float = 0  # where zero is calibrated

    def number(self, value: float) -> str:
        return f"{value:z.{self.decimals}f}"

    def text(self, value: float) -> str:
        return f"{self.number(value)} {self.unit}"


def range_scale(model: Model) -> Scale:
    """Return the scale that the part number's range names."""
    name, decimals = model.range.name, _SHOWN_DIGITS - model.range.digits
    full = model.range.counts / 10**decimals
    return Scale(
        _UNITS.get(name) or _UNITS[name[0]],
        full,
        decimals,
        lowest=-full if model.range.bipolar else 0,
        zero=full * model.trim_zero_ppm / FULL_PPM,
    )


def has_ranged_outputs(model: Model) -> bool:
    """Return whether the part number's range is that of the outputs, not of the inputs."""
    return model.output_range == model.range.name


def output_scale(model: Model) -> Scale:
    return range_scale(model) if has_ranged_outputs(model) else Scale("V", model.ao_full / 1000, 3)


def signal_scales(model: Model) -> dict[str, Scale | None]:
    """Return every terminal by name, with None for a digital one."""
    kinds = (
        ("ai", model.ai_count, range_scale(model)),
        ("di", model.di_count, None),
        ("do", model.do_count, None),
        ("ao", model.ao_count, output_scale(model)),
    )
    return {f"{kind}{n}": scale for kind, count, scale in kinds for n in range(count)}
