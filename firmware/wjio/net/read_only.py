"""What a page of another origin talks to: it can read everything, and change nothing."""

from wjio.module.refusal import ILLEGAL_FUNCTION, RefusedError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wjio.interfaces import Bytes, WritableBytes
    from wjio.module.io_module import IoModule
    from wjio.protocol.ascii import Exchange
    from wjio.protocol.pdu import PduServer

_READING_FUNCTIONS = (1, 2, 3, 4, 17, 43)


def forbid_writes(exchange: "Exchange") -> None:
    module: Any = _ReadOnly(exchange.module)
    server: Any = _ReadingServer(module)
    exchange.module, exchange.tunnel = module, server


class _ReadingServer:
    """It names what is allowed, so that no new way of writing can get past it."""

    def __init__(self, module: "IoModule") -> None:
        self._module = module
        self._server: PduServer | None = None

    def answer(self, request: "Bytes", length: int, reply: "WritableBytes") -> int:
        if request[0] in _READING_FUNCTIONS:
            return self._loaded().answer(request, length, reply)
        return self.refuse(request[0], ILLEGAL_FUNCTION, reply)

    def refuse(self, function: int, code: int, reply: "WritableBytes") -> int:
        return self._loaded().refuse(function, code, reply)

    def _loaded(self) -> "PduServer":
        """Most pages never ask in Modbus, and are spared its RAM."""
        from wjio.protocol.pdu import PduServer

        self._server = self._server or PduServer(self._module)
        return self._server


class _ReadOnly:
    """A module that refuses every change."""

    def __init__(self, module: "IoModule") -> None:
        self._module = module

    def __getattr__(self, name: str) -> "Any":
        if name in ("set", "apply"):
            raise RefusedError(ILLEGAL_FUNCTION)
        return getattr(self._module, name)
