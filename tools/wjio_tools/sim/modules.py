"""The modules of a simulation, and the `2:` that picks one."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path
from typing import Any

from wjio_tools.boards import Board, circuit, firmware_config
from wjio_tools.catalog.signals import range_scale
from wjio_tools.errors import UserError, suggest
from wjio_tools.part import Part
from wjio_tools.setting_text import parse_settings, shown_settings
from wjio_tools.sim.metering import metered
from wjio_tools.sim.units import InputUnit
from wjio_tools.user_code.fitting import user_config, with_program

_PREFIX = re.compile(r"\s*([0-9]{1,9})\s*:")
_MOST_AVERAGING_MODULES = 4  # averaging takes 80 conversions a reading, and most of the CPU
_SWITCH_LIMITS = (0.0, 1.0)
_UNIQUE_ID_BYTES = 8  # as on an RP2040


@dataclass(frozen=True)
class Module:
    part: Part
    config: dict[str, Any]
    circuit: dict[str, Any]
    unique_id: str = "00" * _UNIQUE_ID_BYTES  # in hex
    label: str = ""  # before what its program prints

    def describe(self, folder: str | None) -> dict[str, Any]:
        """Return what the engine makes it from. Without a folder, its flash is in memory."""
        own = {"folder": folder, "unique_id": self.unique_id, "label": self.label}
        return {"config": self.config, "circuit": self.circuit} | own

    def first_address(self) -> int:
        """Return its bus address until a master stores another."""
        return int(self.config["first_boot"].get("address", 1))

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

    def input_unit(self, name: str) -> InputUnit | None:
        """Return the unit of an input that `input_limits` names, or None for a switch."""
        if not name.startswith("ai"):
            return None
        wiring, model = self.circuit["ai"][int(name[2:])], self.part.model
        is_in_percent = range_scale(model).unit == "%"
        return InputUnit(
            model.part, wiring["unit"], wiring["full_scale"] if is_in_percent else None
        )

    def written_inputs(self) -> list[str]:
        """Return the inputs that have no terminal, because the board file says they are written."""
        analog = [f"ai{n}" for n, each in enumerate(self.config["ai"]) if "written" in (each or ())]
        mask = self.config["di"].get("written", 0)
        return analog + [f"di{bit}" for bit in range(mask.bit_length()) if mask >> bit & 1]

    def chips(self) -> dict[str, int]:
        """Return the I2C addresses of `adc0`, `adc1`, `dac0` and so on."""
        chips: dict[str, int] = {}
        for kind, key in (("adc", "ai"), ("dac", "ao")):
            addresses = sorted({wiring["address"] for wiring in self.circuit[key] if wiring})
            chips |= {f"{kind}{number}": address for number, address in enumerate(addresses)}
        return chips


def plan_modules(
    parts: Sequence[Part], board: Board, settings: Sequence[str], programs: Sequence[str] = ()
) -> list[Module]:
    """`settings` are first-boot values, as [N:]NAME=VALUE. `programs` are files, as [N:]FILE."""
    parts = _with_programs(parts, board, programs)
    modules: list[Module] = []
    seen: Counter[str] = Counter()
    for part, own in zip(parts, _share_out(settings, parts), strict=True):
        config = firmware_config(part, board, parse_settings(part.model, own)) | user_config(part)
        for name, source in config.get("sources", {}).items():
            config["sources"][name] = (
                source if name == config.get("model_file") else metered(source)
            )
        if len(parts) > _MOST_AVERAGING_MODULES:
            config["averaging"] = False
        seen[part.model.part] += 1  # As in --state, other parts may come and go.
        unique_id = make_unique_id(f"{part.model.part}.{seen[part.model.part]}")
        label = f"{len(modules) + 1}: " * (len(parts) > 1)
        modules.append(Module(part, config, circuit(part, board), unique_id, label))
    return modules


def make_unique_id(seed: str) -> str:
    return sha256(seed.encode(errors="replace")).digest()[:_UNIQUE_ID_BYTES].hex()


def _with_programs(parts: Sequence[Part], board: Board, programs: Sequence[str]) -> list[Part]:
    paths: dict[int, Path] = {}
    prefixes = set()
    for text in general_first(programs):
        chosen, path = choose(text, len(parts))
        if (prefix := (bool(_PREFIX.match(text)), *chosen)) in prefixes:
            raise UserError("a module runs one program; write 2:FILE for the second module's")
        prefixes.add(prefix)
        paths |= dict.fromkeys(chosen, Path(path))
    fitted: dict[tuple[str, Path | None], Part] = {}  # Checking a program takes a while.
    for index, part in enumerate(parts):
        if (key := (part.model.part, paths.get(index))) not in fitted:
            fitted[key] = with_program(part, board, paths.get(index))
    return [
        replace(fitted[part.model.part, paths.get(index)], address=part.address)
        for index, part in enumerate(parts)
    ]


def _share_out(settings: Sequence[str], parts: Sequence[Part]) -> list[list[str]]:
    """Return each module's own assignments."""
    assignments: list[list[str]] = [[] for _ in parts]
    names = [
        [*shown_settings(part.model), *(setting.name for setting in part.model.settings)]
        for part in (parts if settings else ())
    ]
    for text in general_first(settings):
        chosen, assignment = choose(text, len(parts))
        for index in having(assignment.partition("=")[0].strip(), "setting", chosen, names):
            assignments[index].append(assignment)
    return assignments


def choose(text: str, count: int) -> tuple[list[int], str]:
    """Return the indices that the text's prefix picks, or all, and the rest of the text."""
    if not (prefix := _PREFIX.match(text)):
        return list(range(count)), text.strip()
    if not 1 <= int(prefix[1]) <= count:
        raise UserError(f"there is no module {prefix[1]}; they count from 1 to {count}, as listed")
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
