"""Part numbers as people write them: `WJ30-A4`, `wj30-a4-485`, `WJ30-A4@5`."""

import re
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from wjio import models
from wjio.models.model import Model
from wjio_tools.errors import UserError, suggest
from wjio_tools.paths import FIRMWARE_PACKAGE
from wjio_tools.user_code.model_file import ModelFile, read_model_file
from wjio_tools.user_code.program_file import Program

_SERIAL_SUFFIXES = ("485", "232")
_NETWORK_SUFFIXES = ("RJ45",)


@dataclass(frozen=True)
class Part:
    model: Model
    address: int | None = None  # to start at, if the part number gave one
    model_file: Path | None = None  # where the model is from, if it is the user's own
    program: Program | None = None

    def __str__(self) -> str:
        return self.model.part if self.address is None else f"{self.model.part}@{self.address}"


def model_names(model_file: Path | None = None) -> list[str]:
    """Return the shipped models' names, and that of the model in the user's file."""
    names = {path.stem.upper() for path in (FIRMWARE_PACKAGE / "models").glob("wj*.py")}
    if model_file:
        names.add(read_model_file(model_file).name)
    return sorted(names, key=lambda name: (len(name), name))


def range_names(model_name: str, model_file: Path | None = None) -> tuple[str, ...]:
    if own := _own_model(model_name, model_file):
        return own.ranges
    names: tuple[str, ...] = import_module(f"wjio.models.{model_name.lower()}").RANGES
    return names


def load_model(model_name: str, range_name: str, model_file: Path | None = None) -> Model:
    own = _own_model(model_name, model_file)
    return own.load(range_name) if own else models.load(model_name, range_name)


def is_serial(model: Model) -> bool:
    return any(setting.name == "baud" for setting in model.settings)


def parse_part(text: str, model_file: Path | None = None) -> Part:
    number, at_sign, address = text.strip().upper().partition("@")
    name, *words = number.split("-")
    own = _own_model(name, model_file)
    if not own and name not in model_names():
        known = model_names(model_file)
        raise UserError(f"unknown model {name!r} in {text!r}; {suggest(name, known)}")
    ranges = own.ranges if own else range_names(name)
    named = [word for word in words if word not in _SERIAL_SUFFIXES + _NETWORK_SUFFIXES]
    if len(named) != 1:
        raise UserError(f"{text!r} must name one range, as in {name}-A4: {', '.join(ranges)}")
    if named[0] not in ranges:
        raise UserError(f"{name} has no range {named[0]!r}; use one of {', '.join(ranges)}")
    model = own.load(named[0]) if own else load_model(name, named[0])
    for word in words:
        if word in (_NETWORK_SUFFIXES if is_serial(model) else _SERIAL_SUFFIXES):
            raise UserError(f"{name} has no -{word} version; write {model.part}")
    if not at_sign:
        return Part(model, None, own.path if own else None)
    if not is_serial(model):
        raise UserError(f"{name} has no bus address; write {model.part}")
    if not re.fullmatch(r"[0-9]{1,3}", address) or int(address) > 0xFF:
        raise UserError(f"the address in {text!r} must be a decimal number from 0 to 255")
    return Part(model, int(address), own.path if own else None)


def _own_model(model_name: str, model_file: Path | None) -> ModelFile | None:
    """The user's file also wins over a shipped model of its name."""
    own = read_model_file(model_file) if model_file else None
    return own if own and own.name == model_name else None
