"""Reads and writes a table of fields by address."""

from wjio.compat import const
from wjio.kernels import clear
from wjio.module.refusal import DEVICE_FAILURE, ILLEGAL_ADDRESS, RefusedError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from wjio.interfaces import WritableBytes
    from wjio.module.change import Change
    from wjio.module.io_module import IoModule
    from wjio.protocol.fields import Field

_MODEL_END = const(256)
OWN_START = const(1000)
OWN_END = const(1200)
BLOCKS = ((0, _MODEL_END), (OWN_START, OWN_END), (2000, 2100), (2200, 4200), (5000, 8776))
"""Where rows may lie: the original's, our own, a program's, their names, captured readings."""


class AddressSpace:
    """Addresses 0 to 255, and each further block that the table has a row in. Gaps read 0.

    The reads return 0, or an exception code.
    """

    def __init__(self, module: "IoModule", fields: "Sequence[Field]") -> None:
        self._module = module
        self._fields = fields  # in order of address
        self._blocks = [
            (start, end)
            for start, end in BLOCKS
            if not start or any(start <= field.address < end for field in fields)
        ]
        self.writable = {
            address: field
            for field in fields
            if field.writable
            for address in range(field.address, field.end)
        }

    def has_registers(self, address: int, end: int) -> bool:
        for block_start, block_end in self._blocks:
            if end <= block_end:
                return address >= block_start
        return False

    def read_registers(self, address: int, end: int, reply: "WritableBytes") -> int:
        """Write registers `address` up to `end` into the reply PDU, from its third byte."""
        if end > _MODEL_END and not self.has_registers(address, end):
            return ILLEGAL_ADDRESS
        clear(reply, 2, 2 + 2 * (end - address))
        for field in self._fields:
            if field.end > address:
                first = field.address
                if first < end and not field.put(
                    self._module,
                    address - first if address > first else 0,
                    (end if end < field.end else field.end) - first,
                    reply,
                    2 + 2 * (first - address),
                ):
                    return DEVICE_FAILURE
                if field.end >= end:
                    break
        return 0

    def read_bits(self, address: int, end: int, reply: "WritableBytes") -> int:
        if end > _MODEL_END:
            return ILLEGAL_ADDRESS
        clear(reply, 2, 2 + (end - address + 7 >> 3))
        for field in self._fields:
            for each in range(max(address, field.address), min(end, field.end)):
                bit, value = each - address, field.read(self._module, each - field.address)
                if value is None:
                    return DEVICE_FAILURE
                reply[2 + (bit >> 3)] |= value << (bit & 7)
        return 0

    def is_writable(self, address: int, end: int) -> bool:
        while address < end and address in self.writable:
            address += 1
        return address == end

    def stage_value(self, change: "Change", address: int, value: int) -> None:
        """Add a write to `change`, or raise RefusedError. The address must be writable."""
        field = self.writable[address]
        field.stage(change, address - field.address, value)

    def stage(self, change: "Change", address: int, values: "Sequence[int]") -> None:
        """Add a write to `change`. Every address is checked before any value."""
        if not self.is_writable(address, address + len(values)):
            raise RefusedError(ILLEGAL_ADDRESS)
        for index, value in enumerate(values):
            self.stage_value(change, address + index, value)
