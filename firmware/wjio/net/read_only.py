"""What a page of another origin talks to: it can read everything, and change nothing."""

from wjio.module.refusal import ILLEGAL_FUNCTION, RefusedError
from wjio.protocol.ascii import Exchange
from wjio.protocol.pdu import PduServer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wjio.interfaces import Bytes, WritableBytes
    from wjio.module.io_module import IoModule

_READING_FUNCTIONS = (1, 2, 3, 4, 17, 43)


def reading_exchange(module: "IoModule", reply: bytearray) -> Exchange:
    target: Any = _ReadOnly(module)
    exchange = Exchange(target, reply)
    exchange.tunnel = _ReadingServer(target)
    return exchange


class _ReadingServer(PduServer):
    """It names what is allowed, so that no new way of writing can get past it."""

    def answer(self, request: "Bytes", length: int, reply: "WritableBytes") -> int:
        if request[0] in _READING_FUNCTIONS:
            return super().answer(request, length, reply)
        return self.refuse(request[0], ILLEGAL_FUNCTION, reply)


class _ReadOnly:
    """A module that refuses every change."""

    def __init__(self, module: "IoModule") -> None:
        self._module = module

    def __getattr__(self, name: str) -> "Any":
        if name in ("set", "apply"):
            raise RefusedError(ILLEGAL_FUNCTION)
        return getattr(self._module, name)
