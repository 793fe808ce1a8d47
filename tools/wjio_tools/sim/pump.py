"""Turns a blocking read into a socket, which `select` can wait for on every system."""

import socket
from collections.abc import Callable
from contextlib import suppress
from threading import Thread


class Pump:
    """Calls `read` in a thread until it fails or returns nothing. Then our `read` does too."""

    def __init__(self, read: Callable[[], bytes]) -> None:
        self._near, self._far = socket.socketpair()
        self._thread = Thread(target=self._run, args=(read,), daemon=True)
        self._thread.start()

    def fileno(self) -> int:
        return self._near.fileno()

    def read(self, most_bytes: int) -> bytes:
        return self._near.recv(most_bytes)

    def close(self) -> None:
        """Wait for the thread, whose read the caller must have cancelled."""
        self._near.close()
        self._thread.join()

    def _run(self, read: Callable[[], bytes]) -> None:
        with self._far, suppress(OSError):
            while data := read():
                self._far.sendall(data)
