"""The options that say which module a command is for."""

import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from wjio_tools.bench.notes import printing_notes
from wjio_tools.bench.password import Password
from wjio_tools.bench.wire.serial_link import SerialLink
from wjio_tools.errors import UserError
from wjio_tools.part import Part, parse_part

FACTORY_BAUD, FACTORY_ADDRESS = 9600, 1
_PANEL = "The module"
_LIMITS = {
    "baud": (50, 4_000_000),
    "address": (0, 255),
    "stop_bits": (1, 2),
    "http_port": (1, 65535),
    "timeout_s": (0.01, 60),
}

Command = Callable[..., int | None]


class Parity(StrEnum):
    NONE = "none"
    EVEN = "even"
    ODD = "odd"

    @property
    def letter(self) -> str:
        return self.name[0]


def _option(name: str, metavar: str | None, text: str, **details: Any) -> Any:
    return typer.Option(name, metavar=metavar, help=text, rich_help_panel=_PANEL, **details)


def _number(name: str, metavar: str, text: str, limits: str) -> Any:
    return _option(name, metavar, text, min=_LIMITS[limits][0], max=_LIMITS[limits][1])


PortOption = Annotated[
    str | None, _option("--port", "PORT", "A serial port, such as COM3 or /dev/ttyUSB0.")
]
HostOption = Annotated[
    str | None, _option("--host", "HOST[:PORT]", "A WJ80's address, and its data port.")
]
ParityOption = Annotated[
    Parity, _option("--parity", None, "The line's parity.", case_sensitive=False)
]
StopBitsOption = Annotated[int, _number("--stop-bits", "1|2", "Its stop bits.", "stop_bits")]
TimeoutOption = Annotated[
    float, _number("--timeout", "SECONDS", "How long to wait for a reply.", "timeout_s")
]
_ADDRESS_HELP = "The bus address, in decimal: 1 unless given, and 0 with INIT on."
_MODULE_HELP = "The part number on the label of an original, such as WJ30-A4."
_AddressesOption = Annotated[
    list[str] | None, _option("--address", "LIST", f"{_ADDRESS_HELP} Several go like 1,2,5-7.")
]
_ModulesOption = Annotated[
    list[str] | None, _option("--module", "PART", f"{_MODULE_HELP} WJ30-A4@5 may be repeated.")
]


@dataclass(frozen=True)
class Target:
    port: PortOption = None
    host: HostOption = None
    baud: Annotated[int, _number("--baud", "RATE", "Bits per second.", "baud")] = FACTORY_BAUD
    address: Annotated[int | None, _number("--address", "N", _ADDRESS_HELP, "address")] = None
    parity: ParityOption = Parity.NONE
    stop_bits: StopBitsOption = 1
    module: Annotated[str | None, _option("--module", "PART", _MODULE_HELP)] = None
    timeout_s: TimeoutOption = 0.5
    http_port: Annotated[
        int | None, _number("--http-port", "N", "A WJ80's page, if not at port 80.", "http_port")
    ] = None
    model_file: Annotated[
        Path | None, _option("--model-file", "FILE", "A Python file with a model of your own.")
    ] = None
    password: Password = field(default_factory=Password, compare=False)

    def __post_init__(self) -> None:
        for name, (low, high) in _LIMITS.items():
            value, kinds = getattr(self, name), (int, type(low))
            is_left_out = value is None and name in ("address", "http_port")
            if not is_left_out and not (type(value) in kinds and low <= value <= high):
                shown = name.removesuffix("_s")
                raise UserError(f"{shown} cannot be {value!r}; use a number from {low} to {high}")

    @property
    def part(self) -> Part | None:
        return None if self.module is None else parse_part(self.module, self.model_file)

    @property
    def bus_address(self) -> int:
        part = self.part
        given = {self.address, part.address if part else None} - {None}
        if len(given) > 1:
            raise UserError(f"--address {self.address} and --module {part} differ; give one")
        return next((each for each in given if each is not None), FACTORY_ADDRESS)

    @property
    def framing(self) -> str:
        return f"{self.baud} 8{self.parity.letter}{self.stop_bits}"

    def require_one_way(self) -> None:
        if bool(self.port) == bool(self.host):
            raise UserError("give either --port, such as /dev/ttyUSB0 or COM3, or --host")

    def open_port(self) -> SerialLink:
        assert self.port
        return SerialLink(self.port, self.baud, self.parity.letter, self.stop_bits, self.timeout_s)


def parse_addresses(text: str) -> list[int]:
    """Return the addresses in a list such as 1-10,35, each once and in the order given."""
    addresses: list[int] = []
    for item in text.split(","):
        match = re.fullmatch(r" *([0-9]{1,3})(?:-([0-9]{1,3}))? *", item)
        if not match or not int(match[1]) <= int(match[2] or match[1]) <= 0xFF:
            raise UserError(f"--address cannot be {text!r}; use 0 to 255, as in 1-10,35")
        addresses += range(int(match[1]), int(match[2] or match[1]) + 1)
    return list(dict.fromkeys(addresses))


def with_target(command: Command) -> Command:
    """Give a command the fields of Target as options, in place of its first parameter."""
    return _with_options(command, Target, {})


def with_targets(command: Command) -> Command:
    """Likewise for a list of targets on one bus: --address and --module take several."""
    return _with_options(command, _targets, {"address": _AddressesOption, "module": _ModulesOption})


def _targets(address: list[str] | None, module: list[str] | None, **shared: Any) -> list[Target]:
    """A part number without an address stands for every address that has none of its own."""
    parts = {parse_part(each, shared["model_file"]).address: each for each in module or ()}
    if len(parts) < len(module or ()):
        raise UserError("give each --module its own address, as in --module WJ30-A4@5")
    addresses: list[int | None] = [*parse_addresses(",".join(address))] if address else []
    addresses += [each for each in parts if each is not None and each not in addresses]
    return [
        Target(address=each, module=parts.get(each, parts.get(None)), **shared)
        for each in addresses or [None]
    ]


def _with_options(
    command: Command, make_first: Callable[..., object], annotations: dict[str, Any]
) -> Command:
    own = list(inspect.signature(command).parameters.values())[1:]
    shared = {
        name: each.replace(annotation=annotations.get(name, each.annotation))
        for name, each in inspect.signature(Target).parameters.items()
        if name != "password"
    }

    @wraps(command)
    def run(**options: Any) -> int | None:
        fields = {name: options.pop(name, each.default) for name, each in shared.items()}
        with printing_notes():
            return command(make_first(**fields, password=Password(may_prompt=True)), **options)

    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in (*own, *shared.values())]
    run.__dict__["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run
