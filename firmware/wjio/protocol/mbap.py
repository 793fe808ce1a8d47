"""Modbus TCP: finds the requests in one connection's bytes, and wraps their replies."""

from wjio.compat import const
from wjio.kernels import copy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.interfaces import WritableBytes
    from wjio.module.io_module import IoModule
    from wjio.protocol.pdu import PduServer

_HEADER = const(7)  # transaction, protocol, the length of what follows, and the unit
LONGEST_ADU = const(260)
_BEFORE_UNIT = const(6)


class MbapFramer:
    """Read into `room()`, add the count to `size`, and call `answer` while it gives a reply.

    Whole requests allocate nothing. Any unit id is answered. Connections may share `reply`.
    """

    def __init__(self, module: "IoModule", pdu: "PduServer", reply: bytearray) -> None:
        self.size = 0
        self._reply = reply
        self._data = bytearray(LONGEST_ADU)
        self._request_pdu = memoryview(self._data)[_HEADER:]
        self._reply_pdu = memoryview(self._reply)[_HEADER:]
        self._module, self._health, self._pdu = module, module.health, pdu

    def room(self) -> "WritableBytes":
        return memoryview(self._data)[self.size :] if self.size else self._data

    def answer(self) -> int:
        """Answer the first request in `reply`. Return the length, or 0 if more must come.

        Return -1 for bytes that are not Modbus. TCP has no silence to start again from.
        """
        data = self._data
        if self.size < _BEFORE_UNIT:
            return 0
        end = _BEFORE_UNIT + data[5]
        if data[2] or data[3] or data[4] or not _HEADER < end <= LONGEST_ADU:
            self._health.damaged_frames = self._health.damaged_frames + 1 & 0xFFFF
            return -1
        if self.size < end:
            return 0
        self._health.frames = self._health.frames + 1 & 0xFFFF
        self._module.note_request()
        copy(self._reply, 0, data, 0, _HEADER)
        self._reply[5] = 1 + self._pdu.answer(self._request_pdu, end - _HEADER, self._reply_pdu)
        if self.size > end:
            copy(data, 0, data, end, self.size)
        self.size -= end
        return _BEFORE_UNIT + self._reply[5]
