"""The simulator's terminal: lines in, notes out, and the signals that end it."""

import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

from wjio_tools.sim.pump import Pump

_READ_BYTES = 4096
_LONGEST_LINE = 4096
_ENDING_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


class Console:
    """Standard input. Wait for `sources` with `select`, then call `read_lines`."""

    def __init__(self) -> None:
        self._unfinished = b""
        self.sources: list[int] = []
        if sys.stdin is None:
            return
        self.sources = [sys.stdin.fileno()]
        self._read: Callable[[int], bytes] = partial(os.read, sys.stdin.fileno())
        if sys.platform == "win32":  # which can wait only for sockets
            pump = Pump(partial(self._read, _READ_BYTES))
            self.sources, self._read = [pump.fileno()], pump.read
        else:  # A job in the background gets an error from the terminal, and is not stopped.
            signal.signal(signal.SIGTTIN, signal.SIG_IGN)

    def read_lines(self) -> list[str]:
        try:
            data = self._read(_READ_BYTES)
        except OSError:
            data = b""
        if not data:
            self.sources, data = [], b"\n"
        *lines, rest = (self._unfinished + data).split(b"\n")
        self._unfinished = rest[:_LONGEST_LINE]
        return [line.decode("utf-8-sig", errors="replace") for line in lines]


def note(message: str) -> None:
    """Tell the user something. Standard output is kept for what scripts read."""
    print("wjio:", *message.split(), file=sys.stderr, flush=True)


@contextmanager
def until_stopped() -> Iterator[None]:
    """Let Ctrl-C, SIGTERM or a closed terminal leave the block quietly."""
    numbers = [getattr(signal, name) for name in _ENDING_SIGNALS if hasattr(signal, name)]

    def stop(*_: object) -> None:
        for number in numbers:  # A second one must not cut the clean-up short.
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    before = {number: signal.getsignal(number) for number in numbers}
    for number in numbers:
        if number.name != "SIGHUP" or before[number] != signal.SIG_IGN:  # as under nohup
            signal.signal(number, stop)
    try:
        with suppress(KeyboardInterrupt):
            yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
