"""A Modbus request wrapped with a tag of two bytes, which its reply repeats.

Neither RTU nor ASCII ties a reply to its request, so a late one can pass for the next. With a tag
it cannot. Inside an ASCII command, this also reaches every register where Modbus is turned off.
"""

from binascii import hexlify, unhexlify

from wjio.compat import const
from wjio.kernels import copy, crc16
from wjio.module.refusal import ILLEGAL_FUNCTION, ILLEGAL_VALUE
from wjio.protocol.pdu import LONGEST_PDU, PduServer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.interfaces import Bytes, WritableBytes
    from wjio.protocol.ascii import Exchange

TAGGED_FUNCTION = const(106)
MOST_TAGGED_REGISTERS = const(123)
"""That fit into a reply of that function."""
MOST_ASCII_REGISTERS = const(59)
"""That fit into an ASCII reply. A command has room for a write of 16."""
_TAG = const(2)
_HEADER = const(4)  # function, byte count and tag
_REGISTER_READS = (3, 4, 23)


class TaggedFunction:
    """Request and reply are a byte count, the tag and a PDU. It adds no allocation to the PDU's.

    `request` and `reply` are the buffers that `answer` will be given.
    """

    def __init__(self, server: PduServer, request: memoryview, reply: memoryview) -> None:
        self._server = server
        self._inner_request, self._inner_reply = request[_HEADER:], reply[_HEADER:]

    def answer(self, request: "Bytes", length: int, reply: "WritableBytes") -> int:
        if length <= _HEADER or request[1] != length - 2 or request[_HEADER] == TAGGED_FUNCTION:
            return -ILLEGAL_FUNCTION  # It is another maker's use of this code.
        copy(reply, 2, request, 2, _HEADER)
        reply[1] = _TAG + _answer_within(
            MOST_TAGGED_REGISTERS,
            self._server,
            self._inner_request,
            length - _HEADER,
            self._inner_reply,
        )
        return 2 + reply[1]


def answer_tunnelled(exchange: "Exchange") -> None:
    """Command and reply hold the tag, a PDU and the CRC of both, as hex. Damage gets silence."""
    try:
        frame = unhexlify(exchange.rest())
    except ValueError:
        return
    request = frame[_TAG:-2]
    if not request or crc16(frame, 0, len(frame)):
        return
    if not exchange.tunnel:  # Most masters never use it, and are spared its RAM.
        exchange.tunnel = PduServer(exchange.module)
    reply = bytearray(LONGEST_PDU)
    length = _answer_within(MOST_ASCII_REGISTERS, exchange.tunnel, request, len(request), reply)
    frame = frame[:_TAG] + bytes(reply[:length])
    exchange.accept()
    exchange.put(hexlify(frame + crc16(frame, 0, len(frame)).to_bytes(2, "little")).upper())


def _answer_within(
    most_registers: int, server: PduServer, request: "Bytes", length: int, reply: "WritableBytes"
) -> int:
    if request[0] in _REGISTER_READS and length > 4 and request[4] > most_registers:
        return server.refuse(request[0], ILLEGAL_VALUE, reply)
    return server.answer(request, length, reply)
