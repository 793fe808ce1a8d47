"""Offer the board's USB port as a pseudo-terminal, so that the real mpremote can use it."""

import os
import select
import threading
import time
import tty
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

from .pico import Pico

_SLICE_US = 1000
_READ_BYTES = 4096


@contextmanager
def serve_terminal(pico: Pico) -> Iterator[str]:
    """Run `pico` in a background thread and yield its port's path. Leave it alone meanwhile."""
    pico.console.wait_connected()
    board_end, user_end = os.openpty()
    stop = threading.Event()
    try:
        tty.setraw(user_end)  # Held open throughout, so that users can come and go.
        os.set_blocking(board_end, False)
        with ThreadPoolExecutor(1) as pool:
            relay = pool.submit(_relay, pico, board_end, stop)
            try:
                yield os.ttyname(user_end)
            finally:
                stop.set()
                relay.result()
    finally:
        os.close(board_end)
        os.close(user_end)


def _relay(pico: Pico, board_end: int, stop: threading.Event) -> None:
    output = pico.console.output
    relayed_bytes = len(output)
    while not stop.is_set():
        started_s = time.monotonic()
        pico.run_for(_SLICE_US)
        if relayed_bytes < len(output):
            with suppress(BlockingIOError):  # Nobody is reading just now.
                relayed_bytes += os.write(board_end, output[relayed_bytes:])
        # A sleeping board would outrun real time, and its watchdog would give users no chance.
        spare_s = max(0.0, _SLICE_US / 1e6 - (time.monotonic() - started_s))
        if select.select([board_end], [], [], spare_s)[0]:
            pico.console.write(os.read(board_end, _READ_BYTES))
    with suppress(BlockingIOError):  # The user's last words, such as a request to reset.
        pico.console.write(os.read(board_end, _READ_BYTES))
