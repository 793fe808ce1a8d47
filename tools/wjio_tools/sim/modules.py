"""The modules of a simulation, and the `2:` that picks one."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from wjio_tools.boards import Board, circuit, firmware_config
from wjio_tools.errors import UserError, suggest
from wjio_tools.part import Part
from wjio_tools.setting_text import parse_settings

_PREFIX = re.compile(r"\s*([0-9]{1,9})\s*:")
_MOST_AVERAGING_MODULES = 4  # averaging takes 80 conversions a reading, and most of the CPU
_SWITCH_LIMITS = (0.0, 1.0)


@dataclass(frozen=True)
class Module:
    part: Part
    config: dict[str, Any]
    circuit: dict[str, Any]

    def describe(self, folder: str | None) -> dict[str, Any]:
        """Return what the engine makes it from. Without a folder, its flash is in memory."""
        return {"config": self.config, "circuit": self.circuit, "folder": folder}

    def input_limits(self) -> dict[str, tuple[float, float]]:
        """Return the ends of each input's range, by the input's name."""
        signal_range = self.part.model.range
        lowest = -1 if signal_range.bipolar else signal_range.zero_ppm / 1e6
        limits = {
            f"ai{channel}": (lowest * wiring["full_scale"], wiring["full_scale"])
            for channel, wiring in enumerate(self.circuit["ai"])
            if wiring
        }
        pins = {f"di{bit}": pin for bit, pin in enumerate(self.config["di"]["pins"])}
        pins["init"] = self.config["init_pin"]
        return limits | {name: _SWITCH_LIMITS for name, pin in pins.items() if pin is not None}

    def chips(self) -> dict[str, int]:
        """Return the I2C addresses of `adc0`, `adc1`, `dac0` and so on."""
        chips: dict[str, int] = {}
        for kind, key in (("adc", "ai"), ("dac", "ao")):
            addresses = sorted({wiring["address"] for wiring in self.circuit[key] if wiring})
            chips |= {f"{kind}{number}": address for number, address in enumerate(addresses)}
        return chips


def plan_modules(parts: Sequence[Part], board: Board, settings: Sequence[str]) -> list[Module]:
    """`settings` are first-boot values, as [N:]NAME=VALUE."""
    assignments: list[list[str]] = [[] for _ in parts]
    for text in general_first(settings):
        chosen, assignment = choose(text, len(parts))
        names = [[setting.name for setting in part.model.settings] for part in parts]
        for index in having(assignment.partition("=")[0].strip(), "setting", chosen, names):
            assignments[index].append(assignment)
    modules = []
    for part, own in zip(parts, assignments, strict=True):
        config = firmware_config(part, board, parse_settings(part.model, own))
        if len(parts) > _MOST_AVERAGING_MODULES:
            config["averaging"] = False
        modules.append(Module(part, config, circuit(part, board)))
    return modules


def choose(text: str, count: int) -> tuple[list[int], str]:
    """Return the indices that the text's prefix picks, or all, and the rest of the text."""
    if not (prefix := _PREFIX.match(text)):
        return list(range(count)), text.strip()
    if not 1 <= int(prefix[1]) <= count:
        raise UserError(f"there is no module {prefix[1]}; the prefix counts from 1 to {count}")
    return [int(prefix[1]) - 1], text[prefix.end() :].strip()


def having(name: str, kind: str, chosen: list[int], names: Sequence[Sequence[str]]) -> list[int]:
    """Return those of the chosen modules whose `names` hold this one. One at least must."""
    if found := [index for index in chosen if name.lower() in names[index]]:
        return found
    known = [each for index in chosen for each in names[index]]
    raise UserError(f"there is no {kind} {name!r}; {suggest(name, known)}")


def general_first(texts: Sequence[str]) -> list[str]:
    """Order flags so that one for a single module wins over one for all."""
    return sorted(texts, key=lambda text: bool(_PREFIX.match(text)))
