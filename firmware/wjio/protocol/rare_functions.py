"""The Modbus functions that few masters use. A WJ80 loads them when one is first asked for."""

from wjio import __version__
from wjio.compat import const
from wjio.kernels import copy
from wjio.module.change import Change
from wjio.module.refusal import ILLEGAL_ADDRESS, ILLEGAL_FUNCTION, ILLEGAL_VALUE
from wjio.protocol.request_words import word_at

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.interfaces import Bytes, WritableBytes
    from wjio.module.io_module import IoModule
    from wjio.protocol.address_space import AddressSpace
    from wjio.protocol.request_words import Handler

_DEVICE_IDENTIFICATION = const(14)
_BASIC_AND_SINGLE_OBJECTS = const(0x81)
_SERVER_ID_AND_RUNNING = b"W\xff"


class RareFunctions:
    """`handlers` are like those of `PduServer`, and `read_registers` is its own for function 03."""

    def __init__(
        self, module: "IoModule", registers: "AddressSpace", read_registers: "Handler"
    ) -> None:
        self._module = module
        self._registers = registers
        self._read_registers = read_registers
        self._change = Change(module)
        self._identity = (b"wjio", module.model.part.encode(), __version__.encode())
        self.handlers: dict[int, Handler] = {
            17: self._report_server_id,
            22: self._mask_register,
            23: self._write_then_read,
            43: self._identify,
        }

    def _mask_register(self, request: "Bytes", length: int, reply: "WritableBytes") -> int:
        if length != 7:
            return -ILLEGAL_VALUE
        address, kept_bits = word_at(request, 1), word_at(request, 3)
        if not self._registers.is_writable(address, address + 1):
            return -ILLEGAL_ADDRESS
        if code := self._registers.read_registers(address, address + 1, reply):
            return -code
        value = word_at(reply, 2) & kept_bits | word_at(request, 5) & ~kept_bits
        self._registers.stage(self._change.clear(), address, (value,))
        self._module.apply(self._change)
        copy(reply, 1, request, 1, length)
        return length

    def _write_then_read(self, request: "Bytes", length: int, reply: "WritableBytes") -> int:
        written = word_at(request, 7) if length > 10 else 0
        if not 1 <= written <= 121 or not request[9] == length - 10 == 2 * written:
            return -ILLEGAL_VALUE
        values = [word_at(request, at) for at in range(10, length, 2)]
        address, count = word_at(request, 1), word_at(request, 3)
        if not 1 <= count <= 125:
            return -ILLEGAL_VALUE
        if not self._registers.has_registers(address, address + count):
            return -ILLEGAL_ADDRESS
        change = self._change.clear()
        self._registers.stage(change, word_at(request, 5), values)
        # A read that is going to fail must not follow a write that went through. So try it first,
        # with no reading for a channel that the write enables.
        inputs = self._module.ai
        as_it_is = inputs.open, inputs.unmeasured, inputs.awaited
        inputs.select(change.settings.get("channel_mask", inputs.open))
        length = self._read_registers(request, 5, reply)
        inputs.open, inputs.unmeasured, inputs.awaited = as_it_is
        if length < 0:
            return length
        self._module.apply(change)
        return self._read_registers(request, 5, reply)

    def _report_server_id(self, request: "Bytes", length: int, reply: "WritableBytes") -> int:
        if length != 1:
            return -ILLEGAL_VALUE
        data = _SERVER_ID_AND_RUNNING + b" ".join(self._identity)
        reply[1] = len(data)
        copy(reply, 2, data, 0, len(data))
        return 2 + len(data)

    def _identify(self, request: "Bytes", length: int, reply: "WritableBytes") -> int:
        if length > 1 and request[1] != _DEVICE_IDENTIFICATION:
            return -ILLEGAL_FUNCTION
        if length != 4 or not 1 <= request[2] <= 4:
            return -ILLEGAL_VALUE
        first, end = request[3], len(self._identity)
        if request[2] == 4:  # one object, not a stream of them
            if first >= end:
                return -ILLEGAL_ADDRESS
            end = first + 1
        elif first >= end:
            first = 0
        copy(reply, 1, request, 1, 3)
        reply[3] = _BASIC_AND_SINGLE_OBJECTS
        reply[4] = reply[5] = 0  # no more follows
        reply[6] = end - first
        length = 7
        for number in range(first, end):
            text = self._identity[number]
            reply[length] = number
            reply[length + 1] = len(text)
            copy(reply, length + 2, text, 0, len(text))
            length += 2 + len(text)
        return length
