"""Part numbers as people write them: `WJ30-A4`, `wj30-a4-485`, `WJ30-A4@5`."""

import re
from dataclasses import dataclass
from importlib import import_module

from wjio import models
from wjio.models.model import Model
from wjio_tools.errors import UserError, suggest
from wjio_tools.paths import FIRMWARE_PACKAGE

_SERIAL_SUFFIXES = ("485", "232")
_NETWORK_SUFFIXES = ("RJ45",)


@dataclass(frozen=True)
class Part:
    model: Model
    address: int | None = None  # to start at, if the part number gave one

    def __str__(self) -> str:
        return self.model.part if self.address is None else f"{self.model.part}@{self.address}"


def model_names() -> list[str]:
    names = [path.stem.upper() for path in (FIRMWARE_PACKAGE / "models").glob("wj*.py")]
    return sorted(names, key=lambda name: (len(name), name))


def range_names(model_name: str) -> tuple[str, ...]:
    names: tuple[str, ...] = import_module(f"wjio.models.{model_name.lower()}").RANGES
    return names


def is_serial(model: Model) -> bool:
    return any(setting.name == "baud" for setting in model.settings)


def parse_part(text: str) -> Part:
    number, at_sign, address = text.strip().upper().partition("@")
    name, *words = number.split("-")
    if name not in model_names():
        raise UserError(f"unknown model {name!r} in {text!r}; {suggest(name, model_names())}")
    ranges = range_names(name)
    named = [word for word in words if word not in _SERIAL_SUFFIXES + _NETWORK_SUFFIXES]
    if len(named) != 1:
        raise UserError(f"{text!r} must name one range, as in {name}-A4: {', '.join(ranges)}")
    if named[0] not in ranges:
        raise UserError(f"{name} has no range {named[0]!r}; use one of {', '.join(ranges)}")
    model = models.load(name, named[0])
    for word in words:
        if word in (_NETWORK_SUFFIXES if is_serial(model) else _SERIAL_SUFFIXES):
            raise UserError(f"{name} has no -{word} version; write {model.part}")
    if not at_sign:
        return Part(model)
    if not is_serial(model):
        raise UserError(f"{name} has no bus address; write {model.part}")
    if not re.fullmatch(r"[0-9]{1,3}", address) or int(address) > 0xFF:
        raise UserError(f"the address in {text!r} must be a decimal number from 0 to 255")
    return Part(model, int(address))
