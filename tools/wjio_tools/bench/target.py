"""The options that say which module a command is for."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from functools import wraps
from typing import Annotated, Any

import typer

from wjio_tools.bench.wire.serial_link import SerialLink
from wjio_tools.errors import UserError
from wjio_tools.part import Part, parse_part

FACTORY_BAUD, FACTORY_ADDRESS = 9600, 1
_PANEL = "The module"


class Parity(StrEnum):
    NONE = "none"
    EVEN = "even"
    ODD = "odd"

    @property
    def letter(self) -> str:
        return self.name[0]


def _option(name: str, text: str, **details: Any) -> Any:
    return typer.Option(name, help=text, rich_help_panel=_PANEL, **details)


PortOption = Annotated[
    str | None, _option("--port", "A serial port, or a pyserial URL.", metavar="PORT")
]
HostOption = Annotated[
    str | None, _option("--host", "A WJ80 on the network.", metavar="HOST[:PORT]")
]
ParityOption = Annotated[Parity, _option("--parity", "The line's parity.", case_sensitive=False)]
StopBitsOption = Annotated[int, _option("--stop-bits", "Its stop bits.", min=1, max=2)]
TimeoutOption = Annotated[
    float,
    _option("--timeout", "Wait for a reply.", min=0.01, max=60, metavar="SECONDS"),
]


@dataclass(frozen=True)
class Target:
    port: PortOption = None
    host: HostOption = None
    baud: Annotated[int, _option("--baud", "Bits per second.", min=50, max=4_000_000)] = (
        FACTORY_BAUD
    )
    address: Annotated[
        int | None,
        _option("--address", "In decimal: 1 unless given, and 0 in INIT.", min=0, max=255),
    ] = None
    parity: ParityOption = Parity.NONE
    stop_bits: StopBitsOption = 1
    module: Annotated[
        str | None,
        _option("--module", "The part number, which an original does not tell.", metavar="PART"),
    ] = None
    timeout_s: TimeoutOption = 0.5

    @property
    def part(self) -> Part | None:
        return None if self.module is None else parse_part(self.module)

    @property
    def bus_address(self) -> int:
        part = self.part
        given = {self.address, part.address if part else None} - {None}
        if len(given) > 1:
            raise UserError(f"--address {self.address} and --module {part} differ; give one")
        return next((each for each in given if each is not None), FACTORY_ADDRESS)

    def require_one_way(self) -> None:
        if bool(self.port) == bool(self.host):
            raise UserError("give either --port, such as /dev/ttyUSB0 or COM3, or --host")

    def open_port(self) -> SerialLink:
        assert self.port
        return SerialLink(self.port, self.baud, self.parity.letter, self.stop_bits, self.timeout_s)


def with_target(command: Callable[..., int | None]) -> Callable[..., int | None]:
    """Give a command the fields of Target as options, in place of its first parameter."""
    own = list(inspect.signature(command).parameters.values())[1:]
    shared = inspect.signature(Target).parameters

    @wraps(command)
    def run(**options: Any) -> int | None:
        return command(Target(**{name: options.pop(name) for name in shared}), **options)

    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in (*own, *shared.values())]
    run.__dict__["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run
