"""What a scan tells of one module."""

from dataclasses import dataclass

from wjio_tools.bench.station import INIT_ASCII_ADDRESS, INIT_MODBUS_ADDRESS
from wjio_tools.bench.target import Parity


@dataclass(frozen=True)
class Found:
    """A module in INIT has address 0. What a module does not tell is None."""

    address: int
    baud: int | None
    module: str | None  # the part number, or an original's model
    protocols: tuple[str, ...]
    firmware: str | None = None
    parity: Parity = Parity.NONE
    stop_bits: int = 1
    in_init: bool = False
    serial_number: int | None = None
    has_safe_timeout: bool | None = None

    @property
    def addresses(self) -> set[int]:
        """Those at which it answers."""
        if self.in_init and "Modbus RTU" in self.protocols:
            return {INIT_ASCII_ADDRESS, INIT_MODBUS_ADDRESS}
        return {self.address}

    def clashes_with(self, other: "Found") -> bool:
        """Parity does not keep two modules apart, since many UARTs pass a byte that fails it."""
        return (
            other is not self and self.baud == other.baud and bool(self.addresses & other.addresses)
        )
