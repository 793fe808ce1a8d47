"""How long a frame on the serial line is, judged from its first bytes.

Each function looks at data[start:end]. It returns where the frame will end, which may lie beyond
`end`, or UNKNOWN if no such frame can start this way.
"""

from wjio.compat import const
from wjio.kernels import command_end
from wjio.protocol.ascii import LONGEST_COMMAND, LONGEST_REPLY
from wjio.protocol.roll_call import ANSWER_FUNCTION, CALL_FUNCTION
from wjio.protocol.tunnel import TAGGED_FUNCTION

UNKNOWN = const(0)
_CR = const(0x0D)

# Function code: (length with address and CRC, offset of a byte count to add to it or 0).
_COUNTED = (5, 2)
_COUNTED_REPLIES = (1, 2, 3, 4, 17, 23, TAGGED_FUNCTION)
_REQUESTS = {
    15: (9, 6),
    16: (9, 6),
    17: (4, 0),
    22: (10, 0),
    23: (13, 10),
    43: (7, 0),
    TAGGED_FUNCTION: _COUNTED,
    CALL_FUNCTION: _COUNTED,
    ANSWER_FUNCTION: _COUNTED,
}


def modbus_request_end(data: bytearray, start: int, end: int) -> int:
    if end - start < 2:
        return start + 8  # the likeliest
    function = data[start + 1]
    if 1 <= function <= 6 or function == 8:
        return start + 8
    if 43 < function < TAGGED_FUNCTION:  # as is every second byte of an ASCII command
        return UNKNOWN
    rule = _REQUESTS.get(function)
    return _apply(rule, data, start, end) if rule else UNKNOWN


def modbus_reply_end(data: bytearray, start: int, end: int) -> int:
    if end - start < 2:
        return end + 1
    function = data[start + 1]
    if function & 0x80:
        return start + 5
    if function in _COUNTED_REPLIES:
        return _apply(_COUNTED, data, start, end)
    return start + 8 if function in (15, 16) else UNKNOWN  # other writes echo the request


def command_line_end(data: bytearray, start: int, end: int) -> int:
    """An ASCII command, CR included. Its lead is `#`, `$` or `%`."""
    if not 0x23 <= data[start] <= 0x25:
        return UNKNOWN
    stop = command_end(data, start + 1, end)
    if stop - start > LONGEST_COMMAND:
        return UNKNOWN
    return stop + 1 if stop == end or (data[stop] == _CR and stop - start >= 3) else UNKNOWN


def other_line_end(data: bytearray, start: int, end: int) -> int:
    """An ASCII reply, or a command in another maker's dialect."""
    if data[start] not in (0x21, 0x3E, 0x3F, 0x40, 0x7E):  # ! > ? @ ~
        return UNKNOWN
    stop = command_end(data, start + 1, end)
    while stop < end and 0x20 <= data[stop] < 0x7F:
        stop = command_end(data, stop + 1, end)
    if stop - start > LONGEST_REPLY:
        return UNKNOWN
    return stop + 1 if stop == end or data[stop] == _CR else UNKNOWN


def _apply(rule: "tuple[int, int]", data: bytearray, start: int, end: int) -> int:
    length, count_at = rule
    if count_at and start + count_at < end:
        length += data[start + count_at]
    return start + length
