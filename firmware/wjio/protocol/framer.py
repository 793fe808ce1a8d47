"""Finds the requests in the bytes of a shared serial line.

Frames are found by length and CRC, or by their CR. Silence alone never ends one, since USB
adapters pause in mid-frame. It marks where one may start.

A frame that starts at a mark and comes in one burst is taken at once. Anything less clear (a
glitch before it, a pause inside it, a broken frame ahead of it) is taken only when silence follows
it too. So bytes inside another slave's frame are never taken for a request.
"""

from wjio.compat import const
from wjio.kernels import clear, copy, crc16
from wjio.protocol.frame_length import (
    command_line_end,
    modbus_reply_end,
    modbus_request_end,
    other_line_end,
)
from wjio.protocol.slave import REQUEST_CAPACITY

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.protocol.slave import SerialSlave

LONGEST_CHUNK = const(64)
_LONGEST_FRAME = const(256)
_UNTERMINATED_US = const(30_000)
_EXPIRY_US = const(100_000)

_LF = const(0x0A)
_CR = const(0x0D)
_LAST_READ_FUNCTION = const(4)
_FIRST_BYTES = const(2)  # after these, a read's end is still about a step away
_WRITE_BYTES = const(15)  # The end of a write or a command may be seen late.
_PAUSE = const(1)  # marks: what came before a byte
_LONG_PAUSE = const(2)


class Framer:
    """Call `append` and `scan` as bytes come, and `on_quiet` once none has for `patience_us`.

    `scan` and `on_quiet` return the length of the slave's reply, or 0. After a reply call `tidy`
    before any `append`, and `resume` once it is sent. Nothing here allocates.
    """

    def __init__(self, slave: "SerialSlave", pause_us: int) -> None:
        self.patience_us = 0  # 0 while silence would change nothing
        self.missing = 0  # bytes that a Modbus read of this slave still lacks
        self.unhurried = _FIRST_BYTES  # so many new bytes may wait for other work to go first
        self._slave = slave
        self._answer_modbus = slave.answer_modbus  # bound once: a reply waits for each look-up
        self._pause_us = pause_us
        self._data = slave.request
        self._marks = bytearray(len(self._data) + 1)  # one more, for the byte to come
        self._marks[0] = _LONG_PAUSE
        self.size = 0
        self._last_mark = 0  # of a byte that has come; 0 if all came in one burst
        self._needed = 0  # the size below which `scan` has nothing to do
        self._answered = 0  # the length of a request that `tidy` has yet to drop
        self._lf_may_follow = False

    def append(self, chunk: bytearray, count: int) -> None:
        while self.size + count > REQUEST_CAPACITY:
            self._discard(self._next_mark(0))
        size = self.size
        if self._marks[size]:
            self._last_mark = size
        copy(self._data, size, chunk, 0, count)
        self.size = size + count
        self.missing -= count
        self.patience_us = self._pause_us

    def scan(self) -> int:
        """Take the frames that need no silence to be sure of."""
        while self.size > self._needed and self._marks[0] and not self._last_mark:
            data, size = self._data, self.size
            end = self._needed + 1 if self._needed else modbus_request_end(data, 0, size)
            if end > size:
                if size > 10 or (size > 1 and end == 8):  # or else its length may be yet to come
                    self._needed = end - 1
                is_ours = size > 1 and data[0] == self._slave.modbus_address
                is_write = is_ours and data[1] > _LAST_READ_FUNCTION
                self.unhurried = _WRITE_BYTES if is_write else 0
                self.missing = end - size if is_ours and not is_write else 0
                return 0
            if end and not crc16(data, 0, end):
                reply = self._answer_modbus(end)
            elif self._lf_may_follow and data[0] == _LF:  # only now: 0x0A is an address too
                reply, end = 0, 1
            else:
                end = command_line_end(data, 0, size)
                if not 0 < end <= size:
                    self.unhurried = _WRITE_BYTES if end else 0
                    return 0
                reply = self._answer_command(end - 1)
            if reply:
                self._answered = end
                return reply
            self._consume(end)
        return 0

    def tidy(self) -> None:
        """Do what `scan` left undone so that the reply could start sooner."""
        if self._answered:
            self._consume(self._answered)
            self._answered = 0

    def on_quiet(self) -> int:
        quiet_us, reply, self.missing = self.patience_us, 0, 0
        if quiet_us == self._pause_us:
            reply = self._resynchronise()
            self._drop_lone_lf()
            self._marks[self.size] = self._marks[self.size] or _PAUSE
            self.patience_us = _UNTERMINATED_US
        elif quiet_us == _UNTERMINATED_US:
            self._marks[self.size] = _LONG_PAUSE
            reply = self._take_unterminated()
            self.patience_us = _EXPIRY_US
        else:
            self._expire()
            self.patience_us = 0
        if not self.size:
            self._marks[0] = _LONG_PAUSE
            self.patience_us = 0
        return reply

    def resume(self) -> int:
        """After a reply, go on with what came behind its request."""
        self.tidy()
        self._drop_lone_lf()
        self.patience_us = self._pause_us if self.size else 0
        return self.size and self.scan()

    def _drop_lone_lf(self) -> None:
        """A pause or our reply has come, so a 0x0A from now on is an address."""
        if self._lf_may_follow and self.size == 1 and self._data[0] == _LF:
            self._consume(1)
        self._lf_may_follow = self._lf_may_follow and self.size > 1

    def _resynchronise(self) -> int:
        while self.size:
            start = 0
            while start < self.size:
                end = self._own_request_end(start)
                if end:
                    return self._take_last(start, end)
                start = self._next_start(start)
            if not self._pass_over_head():
                break
            reply = self.scan()
            if reply:
                return reply
        return 0

    def _own_request_end(self, start: int) -> int:
        """Return where a request for this slave ends, if it starts here and is the last thing."""
        data, size = self._data, self.size
        end = command_line_end(data, start, size)
        if self._is_last(end):
            return end
        if data[start] and data[start] != self._slave.modbus_address:
            return 0
        end = modbus_request_end(data, start, size)
        if self._is_last(end) and not crc16(data, start, end):
            return end
        is_sane = data[start] and 4 <= size - start <= _LONGEST_FRAME
        return size if is_sane and self._is_unsized(start) and not crc16(data, start, size) else 0

    def _is_last(self, end: int) -> bool:
        """Return whether nothing follows `end` but an LF or a glitch."""
        if not end or end != self.size - 1:
            return end == self.size
        return self._data[end] == _LF or _is_glitch(self._data[end])

    def _take_last(self, start: int, end: int) -> int:
        if start:
            self._discard(start)
        end -= start
        is_command = command_line_end(self._data, 0, end) == end
        reply = self._answer_command(end - 1) if is_command else self._answer_modbus(end)
        self._consume(self.size)
        return reply

    def _pass_over_head(self) -> bool:
        """Drop the first frame if it is whole or can no longer be. Return whether it did."""
        data, size = self._data, self.size
        may_go_on = False
        for measure in _MEASURES:
            end = measure(data, 0, size)
            if end > size:
                may_go_on = True
            elif end and self._marks[0] and self._is_whole(measure in _LINES, end):
                self._count_frame()
                # A last byte that came alone may instead be the first of a request.
                self._consume(end - 1 if end > 1 and self._marks[end - 1] else end)
                return True
        is_ours = data[0] == self._slave.modbus_address
        if may_go_on or (is_ours and size < _LONGEST_FRAME and self._is_unsized(0)):
            return False
        self._discard(self._next_start(0))
        return True

    def _is_whole(self, is_line: bool, end: int) -> bool:
        return is_line or not crc16(self._data, 0, end)

    def _is_unsized(self, start: int) -> bool:
        """Only silence shows the end of an unknown function, or of function 08's and 43's data.

        A user-defined code that we use may also be another maker's, with another length.
        """
        function = self._data[start + 1]
        is_known = modbus_request_end(self._data, start, start + 2)
        return function < 0x80 and (function == 8 or function >= 43 or not is_known)

    def _take_unterminated(self) -> int:
        """Take a command that came in one burst without its CR. Typing pauses more than once."""
        start = self._command_start()
        if start == self.size or not self._slave.takes_unterminated:
            return 0
        pauses = 0
        for at in range(start + 1, self.size):
            pauses += self._marks[at]  # a long one counts twice
        if pauses > 1:
            return 0
        if start:
            self._discard(start)
            self._marks[0] = _PAUSE
        reply = self._slave.answer_command(self.size)
        if reply:  # otherwise the rest of it may yet be typed
            self._count_frame()
            self._consume(self.size)
        return reply

    def _expire(self) -> None:
        """Keep only a command that someone may be typing."""
        start = self._command_start()
        if start:
            self._discard(start)
            self._marks[0] = _LONG_PAUSE

    def _command_start(self) -> int:
        """Return where an unfinished command starts, or the size."""
        start = 0
        while start < self.size and command_line_end(self._data, start, self.size) <= self.size:
            start = self._next_start(start)
        return start

    def _answer_command(self, length: int) -> int:
        self._count_frame()
        return self._slave.answer_command(length)

    def _count_frame(self) -> None:
        health = self._slave.health
        health.frames = health.frames + 1 & 0xFFFF

    def _next_start(self, start: int) -> int:
        """Return the next place where a frame may start: at a mark, or behind a glitch."""
        if self._marks[start] or _is_glitch(self._data[start]):
            return start + 1
        return self._next_mark(start)

    def _next_mark(self, start: int) -> int:
        if start >= self._last_mark:
            return self.size
        start += 1
        while not self._marks[start]:
            start += 1
        return start

    def _discard(self, count: int) -> None:
        if self._marks[0]:
            health = self._slave.health
            health.damaged_frames = health.damaged_frames + 1 & 0xFFFF
        self._drop(count)

    def _consume(self, count: int) -> None:
        """Drop a whole frame. Another may start right behind it."""
        self._drop(count)
        self._marks[0] = self._marks[0] or _PAUSE

    def _drop(self, count: int) -> None:
        size, self._lf_may_follow = self.size - count, self._data[count - 1] == _CR
        if size:
            copy(self._data, 0, self._data, count, self.size)
        copy(self._marks, 0, self._marks, count, self.size + 1)
        clear(self._marks, size + 1, self.size + 1)
        self.size = size
        self._last_mark = self._last_mark - count if self._last_mark > count else 0
        self._needed = self.missing = 0
        self.unhurried = 0 if size else _FIRST_BYTES


_LINES = (command_line_end, other_line_end)
_MEASURES = (modbus_request_end, modbus_reply_end, command_line_end, other_line_end)


def _is_glitch(byte: int) -> bool:
    """Return whether one low pulse on the line reads as this byte: 00, 80, C0 ... FE, FF."""
    low_bits = byte ^ 0xFF
    return not low_bits & low_bits + 1
