"""A model's registers in the forms that other programs take."""

from dataclasses import dataclass
from urllib.parse import urlsplit

from wjio.models.model import Model
from wjio_tools.bench.connection import MODBUS_PORT
from wjio_tools.bench.target import Target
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

    @property
    def name(self) -> str:
        server = self.server
        place = self.target.bus_address if self.is_rtu or not server else server[0]
        return "".join(c if c.isalnum() else "_" for c in f"{self.model.name}_{place}".lower())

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
