"""The connection and the clock of a capture, for a module on a virtual board in virtual time."""

from wjio_tools.bench.wire.link import NoReplyError, RejectedError
from wjio_tools.capture.api import capture
from wjio_tools.part import load_model

ADAPTER_DELAY_MS = 16  # the longest that a common USB adapter holds a reply back


class CaptureHost:
    """`events` holds (seconds from now, function), in order. Each runs before a request."""

    firmware, bytes_per_register, most_registers = "0.1.0", 2, 125

    def __init__(self, bench, master, part, baud):
        self.bench, self.master, self.baud = bench, master, baud
        self.model = load_model(*part.split("-"))
        self.events = []
        self.loses_reply = lambda: False
        self._now_us = bench.clock.now_us
        self._start_us = self._now_us()

    def capture(self, seconds, **options):
        return capture(self, seconds, clock=self, **options)

    def read_registers(self, address, count):
        words = self._checked(self.master.read, address, count)
        if address >= 5000 and self.loses_reply():
            raise NoReplyError("no reply")
        return words

    def write_registers(self, address, values):
        self._checked(self.master.write, address, *values)

    def time(self):
        return (self._now_us() - self._start_us) / 1e6

    def sleep(self, duration_s):
        self.bench.run_ms(duration_s * 1000)

    def _checked(self, ask, *arguments):
        while self.events and self.events[0][0] <= self.time():
            self.events.pop(0)[1]()
        result = ask(*arguments)
        self.bench.run_ms(ADAPTER_DELAY_MS)
        if result is None:
            raise NoReplyError("no reply")
        if isinstance(result, int):
            raise RejectedError("refused", result)
        return result
