"""Modbus requests to replies, for the serial line and TCP alike."""

from wjio.compat import const
from wjio.heap import heap_lock, heap_unlock
from wjio.kernels import copy
from wjio.module.change import Change
from wjio.module.refusal import ILLEGAL_ADDRESS, ILLEGAL_FUNCTION, ILLEGAL_VALUE, RefusedError
from wjio.protocol.address_space import AddressSpace
from wjio.protocol.request_words import word_at

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from wjio.interfaces import Bytes, WritableBytes
    from wjio.module.io_module import IoModule
    from wjio.protocol.request_words import Handler

LONGEST_PDU = const(253)
_RARE_FUNCTIONS = (17, 22, 23, 43)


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
        # What a PLC sends in every cycle runs with the heap locked, which is faster.
        self._cyclic: dict[int, Handler] = {
            3: self._read_registers,
            4: self._read_registers,
            6: self._write_register,
            16: self._write_registers,
        }
        self.handlers: dict[int, Handler] = dict.fromkeys(_RARE_FUNCTIONS, self._load_rare)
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

    def load_rare_functions(self) -> None:
        """Without this call they load when one is first asked for, which allocates."""
        from wjio.protocol.rare_functions import RareFunctions

        rare = RareFunctions(self._module, self._registers, self._read_registers)
        self.handlers.update(rare.handlers)

    def _dispatch(self, request: "Bytes", length: int, reply: "WritableBytes") -> int:
        handler = self.handlers.get(request[0])
        try:
            return handler(request, length, reply) if handler else -ILLEGAL_FUNCTION
        except RefusedError as refusal:
            code: int = refusal.args[0]
            return -code

    def _load_rare(self, request: "Bytes", length: int, reply: "WritableBytes") -> int:
        self.load_rare_functions()
        return self.handlers[request[0]](request, length, reply)

    def _read_registers(self, request: "Bytes", length: int, reply: "WritableBytes") -> int:
        if length != 5 or request[3] or not 1 <= request[4] <= 125:
            return -ILLEGAL_VALUE
        address = request[1] << 8 | request[2]
        reply[1] = 2 * request[4]
        return -self._registers.read_registers(address, address + request[4], reply) or 2 + reply[1]

    def _read_bits(self, request: "Bytes", length: int, reply: "WritableBytes") -> int:
        if length != 5 or not 1 <= word_at(request, 3) <= 2000:
            return -ILLEGAL_VALUE
        address, count = word_at(request, 1), word_at(request, 3)
        reply[1] = count + 7 >> 3
        return -self._coils.read_bits(address, address + count, reply) or 2 + reply[1]

    def _write_coil(self, request: "Bytes", length: int, reply: "WritableBytes") -> int:
        if length != 5 or word_at(request, 3) not in (0x0000, 0xFF00):
            return -ILLEGAL_VALUE
        return self._write(self._coils, request, 1, _only_bit, reply)

    def _write_register(self, request: "Bytes", length: int, reply: "WritableBytes") -> int:
        if length != 5:
            return -ILLEGAL_VALUE
        return self._write(self._registers, request, 1, _only_word, reply)

    def _write_coils(self, request: "Bytes", length: int, reply: "WritableBytes") -> int:
        count = word_at(request, 3) if length > 6 else 0
        if not 1 <= count <= 1968 or not request[5] == length - 6 == count + 7 >> 3:
            return -ILLEGAL_VALUE
        return self._write(self._coils, request, count, _nth_bit, reply)

    def _write_registers(self, request: "Bytes", length: int, reply: "WritableBytes") -> int:
        count = request[4] if length > 6 and not request[3] else 0
        if not 1 <= count <= 123 or not request[5] == length - 6 == 2 * count:
            return -ILLEGAL_VALUE
        return self._write(self._registers, request, count, _nth_word, reply)

    def _write(
        self,
        space: AddressSpace,
        request: "Bytes",
        count: int,
        nth_value: "Callable[[Bytes, int], int]",
        reply: "WritableBytes",
    ) -> int:
        address = word_at(request, 1)
        if not space.is_writable(address, address + count):
            return -ILLEGAL_ADDRESS
        heap_unlock()  # Settings and refusals allocate.
        try:
            change = self._change.clear()
            for index in range(count):  # `stage_value`, without the cost of a call
                field = space.writable[address + index]
                field.stage(change, address + index - field.address, nth_value(request, index))
            self._module.apply(change)
        except RefusedError as refusal:
            code: int = refusal.args[0]
            return -code
        finally:
            heap_lock()
        copy(reply, 1, request, 1, 5)
        return 5


def _only_bit(request: "Bytes", _: int) -> int:
    return request[3] & 1


def _only_word(request: "Bytes", _: int) -> int:
    return request[3] << 8 | request[4]


def _nth_bit(request: "Bytes", index: int) -> int:
    return request[6 + (index >> 3)] >> (index & 7) & 1


def _nth_word(request: "Bytes", index: int) -> int:
    return request[6 + 2 * index] << 8 | request[7 + 2 * index]
