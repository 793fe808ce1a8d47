"""ASCII commands from one client: bytes in, replies out."""

from wjio.protocol.ascii import LONGEST_COMMAND, LONGEST_REPLY, Exchange

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from wjio.interfaces import Bytes
    from wjio.module.io_module import IoModule
    from wjio.net.pacer import Pacer

_LEADS = (0x23, 0x24)  # and $
_ENDS = (0x0D, 0x0A)


class Answerer:
    """Answers whole commands. It never waits, so clients can share one and its buffer."""

    def __init__(self, module: "IoModule", pacer: "Pacer", may_write: bool = True) -> None:
        self._module = module
        self._pacer = pacer
        self._may_write = may_write
        self._reply = bytearray(LONGEST_REPLY)
        self._exchange = Exchange(module, self._reply)
        if not may_write:
            from wjio.net.read_only import forbid_writes

            forbid_writes(self._exchange)

    def ask(self, command: "Bytes", length: int = -1) -> bytes:
        """Return the reply, or nothing. Our own questions do not show that a master lives."""
        with self._pacer:
            length = self._exchange.answer(command, len(command) if length < 0 else length)
        return bytes(self._reply[:length])

    def answer(self, command: "Bytes", length: int) -> bytes:
        """Answer a client. One that may not write is no master, and has no say in a timeout."""
        reply = self.ask(command, length)
        if reply and self._may_write:
            health = self._module.health
            health.frames = health.frames + 1 & 0xFFFF
            self._module.note_request()
        return reply


class Commands:
    """A command starts at its lead, whatever came before. What is too long for one is dropped."""

    def __init__(
        self,
        module: "IoModule",
        pacer: "Pacer",
        may_write: bool = True,
        shared: "Answerer | None" = None,
    ) -> None:
        self.is_burst = False  # a command lacks its CR, and no quiet has come since its lead
        self._answerer = shared or Answerer(module, pacer, may_write)
        self._line = bytearray(LONGEST_COMMAND)
        self._size = 0

    def replies_to(self, data: "Bytes") -> "Iterator[bytes]":
        for byte in data:
            if byte in _LEADS:
                self._line[0], self._size, self.is_burst = byte, 1, True
            elif self._size and byte not in _ENDS and self._size < LONGEST_COMMAND:
                self._line[self._size] = byte
                self._size += 1
            elif self._size:
                reply = self._answer() if byte in _ENDS else b""
                self._size, self.is_burst = 0, False
                if reply:
                    yield reply

    def on_quiet(self) -> bytes:
        """Return the reply to a burst that is a whole command. Anything else waits for its CR."""
        reply = self._answer() if self.is_burst else b""
        self.is_burst = False
        if reply:
            self._size = 0
        return reply

    def _answer(self) -> bytes:
        return self._answerer.answer(self._line, self._size)
