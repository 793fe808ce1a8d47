"""The ASCII protocol: finds a command in a model's table, and gives it the means to reply."""

from wjio.compat import const
from wjio.heap import heap_lock, heap_unlock
from wjio.kernels import byte_sum, copy, match_pattern, put_number, read_number
from wjio.module.change import Change
from wjio.module.refusal import RefusedError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from wjio.interfaces import Bytes, WritableBytes
    from wjio.module.io_module import IoModule
    from wjio.protocol.pdu import PduServer

    Command = tuple[bytes, Callable[["Exchange"], None]]

LONGEST_REPLY = const(256)
LONGEST_COMMAND = const(96)
_CR = const(0x0D)
_MOST_DIGITS = const(7)  # that `read_number` takes


def hex_value(character: int) -> int:
    """Return the value of an upper-case hex digit, or -1."""
    if 0x30 <= character <= 0x39:
        return character - 0x30
    return character - 0x37 if 0x41 <= character <= 0x46 else -1


def hex_pair(text: "Bytes", at: int) -> int:
    """Return the value of two hex digits, or a negative number."""
    return read_number(text, at, at + 2, 16)


class Exchange:
    """One command and its reply. It is used again and again, so that reads allocate nothing.

    A command is a pattern and a handler. In the pattern `aa` is the address, `h` a hex digit of an
    argument, and a final `*` any text. A handler that writes nothing stays silent; one that raises
    RefusedError is answered with `?AA`.
    """

    def __init__(self, module: "IoModule", reply: "WritableBytes") -> None:
        self.module = module
        self.address = 0  # the one that the module answers to
        self.has_checksum = False
        self.change = Change(module)  # for a handler to clear, fill in and apply
        self.tunnel: PduServer | None = None  # answers Modbus that comes inside a command
        self._commands: Sequence[Command] = module.model.commands
        self._reply = reply
        self.request: Bytes = b""
        self.length = self._read_at = self._end = 0

    def answer(self, request: "Bytes", length: int) -> int:
        """Answer request[:length], which has no CR. Return the reply's length; 0 is silence."""
        if self.has_checksum:
            length -= 2
            if length < 3 or hex_pair(request, length) != byte_sum(request, length):
                return 0
        self.request, self.length, self._end = request, length, 0
        heap_lock()
        handler = self._find_handler()
        heap_unlock()
        if handler:
            self._run(handler)
        if not self._end:
            return 0
        if self.has_checksum:
            self._put_checksum()
        self.put_byte(_CR)
        return self._end

    def take(self, digits: int, base: int = 16) -> int:
        """Return the next argument, or -1 if it is no such number."""
        if digits > _MOST_DIGITS:
            high, low = self.take(digits - 1, base), self.take(1, base)
            return -1 if min(high, low) < 0 else high * base + low
        start = self._read_at
        self._read_at += digits
        if self._read_at > self.length:
            return -1
        return read_number(self.request, start, self._read_at, base)

    def left(self) -> int:
        """Return how many characters have not been taken."""
        return self.length - self._read_at

    def rest(self) -> bytes:
        return bytes(self.request[self._read_at : self.length])

    def accept(self) -> None:
        """Begin the reply with `!` and the two digits that followed the command's lead."""
        copy(self._reply, 1, self.request, 1, 3)
        self._reply[0], self._end = 0x21, 3

    def refuse(self) -> None:
        """Make the whole reply `?AA`."""
        self._end = 0
        self.put_digits(self.address, 2, 16, 0x3F)
        self.module.health.refusals = self.module.health.refusals + 1 & 0xFFFF

    def put_byte(self, byte: int) -> None:
        self._reply[self._end] = byte
        self._end += 1

    def put(self, text: bytes, length: int = -1) -> None:
        length = len(text) if length < 0 else length
        copy(self._reply, self._end, text, 0, length)
        self._end += length

    def put_digits(self, value: int, digits: int, base: int, lead: int = 0) -> None:
        """Add `value`, padded with zeros, behind the character `lead` if there is one."""
        at = self._end
        if lead:
            self._reply[at] = lead
            at += 1
        self._end = at + digits
        put_number(self._reply, at, at + digits, value, base, -1)

    def put_signed(self, value: int, width: int, decimals: int) -> None:
        self._reply[self._end] = 0x2D if value < 0 else 0x2B
        put_number(self._reply, self._end + 1, self._end + width, value, 10, decimals)
        self._end += width

    # These three are apart from `answer` to keep its frame small: see `wjio.heap`.

    def _find_handler(self) -> "Callable[[Exchange], None] | None":
        request, length = self.request, self.length
        for pattern, handler in self._commands:
            if arguments_at := match_pattern(pattern, len(pattern), request, length):
                self._read_at = arguments_at
                return handler
        return None

    def _run(self, handler: "Callable[[Exchange], None]") -> None:
        try:
            handler(self)
        except RefusedError:
            self.refuse()

    def _put_checksum(self) -> None:
        self.put_digits(byte_sum(self._reply, self._end), 2, 16)
