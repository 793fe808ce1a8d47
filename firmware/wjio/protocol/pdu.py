"""Modbus requests to replies, for the serial line and TCP alike."""

from wjio import __version__
from wjio.compat import const
from wjio.heap import heap_lock, heap_unlock
from wjio.kernels import copy
from wjio.module.change import Change
from wjio.module.refusal import ILLEGAL_ADDRESS, ILLEGAL_FUNCTION, ILLEGAL_VALUE, RefusedError
from wjio.protocol.address_space import AddressSpace

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from wjio.interfaces import Bytes, WritableBytes
    from wjio.module.io_module import IoModule

    Handler = Callable[[Bytes, int, WritableBytes], int]

LONGEST_PDU = const(253)
_DEVICE_IDENTIFICATION = const(14)
_BASIC_AND_SINGLE_OBJECTS = const(0x81)
_SERVER_ID_AND_RUNNING = b"W\xff"


class PduServer:
    """A handler takes (request, its length, reply). It fills the reply in from the second byte and
    returns the reply's length, or minus an exception code. Reads, and writes of outputs,
    allocate nothing.
    """

    def __init__(self, module: "IoModule") -> None:
        model = module.model
        self._module = module
        self._registers = AddressSpace(module, model.registers)
        self._coils = AddressSpace(module, model.coils)
        self._change = Change(module)
        self._identity = (b"wjio", model.part.encode(), __version__.encode())
        # What a PLC sends in every cycle runs with the heap locked, which is faster.
        self._cyclic: dict[int, Handler] = {
            3: self._read_registers,
            4: self._read_registers,
            6: self._write_register,
            16: self._write_registers,
        }
        self.handlers: dict[int, Handler] = {
            17: self._report_server_id,
            22: self._mask_register,
            23: self._write_then_read,
            43: self._identify,
        }
        if model.coils:
            self.handlers[1] = self.handlers[2] = self._read_bits
            self._cyclic[5] = self._write_coil
            self._cyclic[15] = self._write_coils

    def answer(self, request: "Bytes", length: int, reply: "WritableBytes") -> int:
        """Answer request[:length] in `reply`, which holds LONGEST_PDU. Return the length."""
        reply[0] = request[0]
        if handler := self._cyclic.get(request[0]):
            heap_lock()
            length = handler(request, length, reply)
            heap_unlock()
        else:
            length = self._dispatch(request, length, reply)
        return length if length >= 0 else self.refuse(request[0], -length, reply)

    def refuse(self, function: int, code: int, reply: "WritableBytes") -> int:
        """Make `reply` an exception. Return the length."""
        self._module.health.refusals = self._module.health.refusals + 1 & 0xFFFF
        reply[0] = function | 0x80
        reply[1] = code
        return 2

    def _dispatch(self, request: "Bytes", length: int, reply: "WritableBytes") -> int:
        handler = self.handlers.get(request[0])
        try:
            return handler(request, length, reply) if handler else -ILLEGAL_FUNCTION
        except RefusedError as refusal:
            code: int = refusal.args[0]
            return -code

    def _read_registers(self, request: "Bytes", length: int, reply: "WritableBytes") -> int:
        if length != 5 or request[3] or not 1 <= request[4] <= 125:
            return -ILLEGAL_VALUE
        address = request[1] << 8 | request[2]
        reply[1] = 2 * request[4]
        return -self._registers.read_registers(address, address + request[4], reply) or 2 + reply[1]

    def _read_bits(self, request: "Bytes", length: int, reply: "WritableBytes") -> int:
        if length != 5 or not 1 <= _word(request, 3) <= 2000:
            return -ILLEGAL_VALUE
        address, count = _word(request, 1), _word(request, 3)
        reply[1] = count + 7 >> 3
        return -self._coils.read_bits(address, address + count, reply) or 2 + reply[1]

    def _write_coil(self, request: "Bytes", length: int, reply: "WritableBytes") -> int:
        if length != 5 or _word(request, 3) not in (0x0000, 0xFF00):
            return -ILLEGAL_VALUE
        return self._write(self._coils, request, 1, _only_bit, reply)

    def _write_register(self, request: "Bytes", length: int, reply: "WritableBytes") -> int:
        if length != 5:
            return -ILLEGAL_VALUE
        return self._write(self._registers, request, 1, _only_word, reply)

    def _write_coils(self, request: "Bytes", length: int, reply: "WritableBytes") -> int:
        count = _word(request, 3) if length > 6 else 0
        if not 1 <= count <= 1968 or not request[5] == length - 6 == count + 7 >> 3:
            return -ILLEGAL_VALUE
        return self._write(self._coils, request, count, _nth_bit, reply)

    def _write_registers(self, request: "Bytes", length: int, reply: "WritableBytes") -> int:
        if not _has_registers(request, 3, length, 123):
            return -ILLEGAL_VALUE
        return self._write(self._registers, request, request[4], _nth_word, reply)

    def _mask_register(self, request: "Bytes", length: int, reply: "WritableBytes") -> int:
        if length != 7:
            return -ILLEGAL_VALUE
        address, kept_bits = _word(request, 1), _word(request, 3)
        if not self._registers.is_writable(address, address + 1):
            return -ILLEGAL_ADDRESS
        if code := self._registers.read_registers(address, address + 1, reply):
            return -code
        value = _word(reply, 2) & kept_bits | _word(request, 5) & ~kept_bits
        self._registers.stage(self._change.clear(), address, (value,))
        self._module.apply(self._change)
        copy(reply, 1, request, 1, length)
        return length

    def _write_then_read(self, request: "Bytes", length: int, reply: "WritableBytes") -> int:
        if not _has_registers(request, 7, length, 121):
            return -ILLEGAL_VALUE
        values = [_word(request, at) for at in range(10, length, 2)]
        address, count = _word(request, 1), _word(request, 3)
        if not 1 <= count <= 125:
            return -ILLEGAL_VALUE
        if not self._registers.has_registers(address, address + count):
            return -ILLEGAL_ADDRESS
        change = self._change.clear()
        self._registers.stage(change, _word(request, 5), values)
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

    def _write(
        self,
        space: AddressSpace,
        request: "Bytes",
        count: int,
        nth_value: "Callable[[Bytes, int], int]",
        reply: "WritableBytes",
    ) -> int:
        address = _word(request, 1)
        if not space.is_writable(address, address + count):
            return -ILLEGAL_ADDRESS
        heap_unlock()  # Settings and refusals allocate.
        try:
            change = self._change.clear()
            for index in range(count):
                space.stage_value(change, address + index, nth_value(request, index))
            self._module.apply(change)
        except RefusedError as refusal:
            code: int = refusal.args[0]
            return -code
        finally:
            heap_lock()
        copy(reply, 1, request, 1, 5)
        return 5


def _word(data: "Bytes", at: int) -> int:
    return data[at] << 8 | data[at + 1]


def _only_bit(request: "Bytes", _: int) -> int:
    return request[3] & 1


def _only_word(request: "Bytes", _: int) -> int:
    return request[3] << 8 | request[4]


def _nth_bit(request: "Bytes", index: int) -> int:
    return request[6 + (index >> 3)] >> (index & 7) & 1


def _nth_word(request: "Bytes", index: int) -> int:
    return request[6 + 2 * index] << 8 | request[7 + 2 * index]


def _has_registers(request: "Bytes", at: int, length: int, most: int) -> bool:
    """Return whether the quantity at `at`, the byte count and the data behind them agree."""
    count = _word(request, at) if length > at + 3 else 0
    return 1 <= count <= most and request[at + 2] == length - at - 3 == 2 * count
