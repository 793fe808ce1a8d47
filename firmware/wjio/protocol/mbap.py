"""Modbus TCP: finds the requests in one connection's bytes, and wraps their replies."""

from wjio.compat import const
from wjio.kernels import copy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.interfaces import WritableBytes
    from wjio.module.io_module import IoModule
    from wjio.protocol.pdu import PduServer

_HEADER = const(7)  # transaction, protocol, the length of what follows, and the unit
_LONGEST_ADU = const(260)
_BEFORE_UNIT = const(6)


class MbapFramer:
    """Read into `room()`, add the count to `size`, and call `answer` while it gives a reply.

    Whole requests allocate nothing. Any unit id is answered.
    """

    def __init__(self, module: "IoModule", pdu: "PduServer") -> None:
        self.size = 0
        self.reply = bytearray(_LONGEST_ADU)
        self._data = bytearray(_LONGEST_ADU)
        self._request_pdu = memoryview(self._data)[_HEADER:]
        self._reply_pdu = memoryview(self.reply)[_HEADER:]
        self._health = module.health
        self._answer_pdu, self._note_request = pdu.answer, module.note_request

    def room(self) -> "WritableBytes":
        return memoryview(self._data)[self.size :] if self.size else self._data

    def answer(self) -> int:
        """Answer the first request in `reply`. Return the length, or 0 if more must come.

        Return -1 for bytes that are not Modbus. TCP has no silence to start again from.
        """
        data, size, reply, health = self._data, self.size, self.reply, self._health
        if size < _BEFORE_UNIT:
            return 0
        end = _BEFORE_UNIT + data[5]
        if data[2] or data[3] or data[4] or not _HEADER < end <= _LONGEST_ADU:
            health.damaged_frames = health.damaged_frames + 1 & 0xFFFF
            return -1
        if size < end:
            return 0
        health.frames = health.frames + 1 & 0xFFFF
        self._note_request()
        length = self._answer_pdu(self._request_pdu, end - _HEADER, self._reply_pdu)
        copy(reply, 0, data, 0, _HEADER)
        reply[5] = 1 + length
        self.size = size - end
        if size > end:
            copy(data, 0, data, end, size)
        return _HEADER + length
