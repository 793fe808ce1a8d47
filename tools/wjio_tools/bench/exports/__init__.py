"""A model's registers in the forms that other programs take."""

import re
import zlib
from dataclasses import dataclass
from urllib.parse import urlsplit

from wjio.models.model import Model
from wjio_tools.bench.access.by_program import ProgramRow
from wjio_tools.bench.network import MODBUS_PORT
from wjio_tools.bench.reading import USER_VALUE
from wjio_tools.bench.target import FACTORY_ADDRESS, Target
from wjio_tools.bench.wire.network_link import split_host
from wjio_tools.catalog.points import Point, register_points
from wjio_tools.catalog.signals import signal_scales
from wjio_tools.errors import UserError
from wjio_tools.part import is_serial

_EXAMPLE_PORT, _EXAMPLE_HOST = "/dev/ttyUSB0", "192.168.0.7"


@dataclass(frozen=True)
class Device:
    """A module, and how a Modbus master reaches it."""

    model: Model
    target: Target
    given_name: str = ""
    user_values: tuple[str, ...] | None = None  # to export; all of them unless given
    is_guessed: bool = False  # its range
    takes_modbus: bool = True  # as it is set now
    program_rows: tuple[ProgramRow, ...] = ()

    @property
    def name(self) -> str:
        """Ids are made from it, so it holds all that tells two modules apart."""
        if self.given_name:
            return self.given_name
        server = self.server
        place = f"{server[0]}:{server[1]}" if server else self.port.removeprefix("/dev/")
        address = self.target.bus_address
        # The usual port and address go unsaid, which keeps the ids that wjio 1.0.0 gave.
        if not re.fullmatch("[A-Za-z0-9.]+(:[0-9]+)?", place):  # Underscores would blur it.
            words = f"{place}_{zlib.crc32(place.encode(errors='replace')):08x}_{address}"
        elif self.is_rtu and self.port == _EXAMPLE_PORT:
            words = str(address)
        elif server and not self.is_rtu and (server[1], address) == (MODBUS_PORT, FACTORY_ADDRESS):
            words = server[0]
        else:
            words = f"{place}_{address}"
        return re.sub("[^a-z0-9]+", "_", f"{self.model.name}_{words}".lower())

    @property
    def description(self) -> str:
        guess = f"{self.model.name}, guessed to be a " * self.is_guessed
        return f"A {guess}{self.model.part}"

    @property
    def is_rtu(self) -> bool:
        return bool(self.target.port) or (is_serial(self.model) and not self.target.host)

    @property
    def port(self) -> str:
        return self.target.port or _EXAMPLE_PORT

    @property
    def server(self) -> tuple[str, int] | None:
        """The host and the TCP port, unless the module is on a serial port of this computer."""
        if not self.is_rtu:
            host, port = split_host(self.target.host or _EXAMPLE_HOST)
            return host, port or MODBUS_PORT
        if "://" not in self.port:
            return None
        if self.port.startswith("socket://"):
            host, port = split_host(urlsplit(self.port).netloc)
            if port:
                return host, port
        raise UserError(
            f"other programs cannot open {self.port}; give a port or socket://HOST:PORT"
        )

    def terminals(self, *kinds: str) -> list[Point]:
        points = register_points(self.model)
        return [points[name] for name in signal_scales(self.model) if name.startswith(kinds)]

    def user_points(self) -> list[Point]:
        points = [p for p in register_points(self.model).values() if p.field.name == USER_VALUE]
        return [p for p in points if self.user_values is None or p.name in self.user_values]
