"""Modbus TCP on a data connection."""

from wjio.compat import const
from wjio.net.connection import REQUEST_MS
from wjio.protocol.mbap import LONGEST_ADU, MbapFramer
from wjio.protocol.pdu import PduServer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.module.io_module import IoModule
    from wjio.net.connection import Connection
    from wjio.net.pacer import Pacer

_LONGEST_STREAK = const(16)  # of reads, before the other tasks get a turn


class ModbusSessions:
    """All connections share its buffer for replies."""

    def __init__(self, module: "IoModule", pacer: "Pacer") -> None:
        self._module = module
        self._pacer = pacer
        self._pdu, self._reply = PduServer(module), bytearray(LONGEST_ADU)

    async def serve(self, connection: "Connection") -> None:
        reply, pacer, streak = self._reply, self._pacer, 0
        framer = MbapFramer(self._module, self._pdu, reply)
        while True:
            # A master that polls without pause is spared most task switches.
            count = connection.readinto_soon(framer.room()) if streak < _LONGEST_STREAK else None
            streak += 1
            if count is None:
                count, streak = await connection.readinto(framer.room()), 0
            framer.size += connection.heard(count)
            while framer.size:
                with pacer:
                    length = framer.answer()
                if length < 0:
                    return
                if not length:
                    connection.left_ms = connection.left_ms or REQUEST_MS
                    break
                connection.left_ms = 0
                sent = connection.write_now(reply, length)
                if sent != length:
                    await connection.send(reply[sent or 0 : length])
