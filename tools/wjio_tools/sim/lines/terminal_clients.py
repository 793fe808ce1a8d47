"""Tells when the last client has closed a pseudo-terminal, and resets it as a real port would be.

A real port then forgets unread bytes, and a client's claim to it (TIOCEXCL). A pseudo-terminal
keeps both for as long as our end is open.
"""

import fcntl
import os
import sys
import termios
import time
from contextlib import suppress
from pathlib import Path

_LOCKED_PAUSE_S = 0.05


class Clients:
    """Works on every system, but cannot lift a claim. `held` is an open client's end.

    We hold that end while no client is known, or ours would be ready for ever. We let go when one
    speaks, so that our end reports it when that client leaves.
    """

    def __init__(self, path: Path, held: int) -> None:
        self._path = path
        self._held: int | None = held

    def sources(self) -> list[int]:
        return []

    def are_there(self) -> bool:
        return self._held is None

    def follow(self, data: bytes | None) -> None:
        """Take what our end gave: bytes, b"" if nobody has the other end, or else None."""
        if data is None:
            return
        self.close()
        if not data:
            try:
                self._held = os.open(self._path, os.O_RDWR | os.O_NOCTTY)
            except OSError:  # a client has claimed it for itself
                time.sleep(_LOCKED_PAUSE_S)
            else:
                termios.tcflush(self._held, termios.TCIFLUSH)

    def close(self) -> None:
        if self._held is not None:
            os.close(self._held)
            self._held = None


class CountedClients(Clients):
    """Counts Linux's reports of opens and closes, and never lets go of the client's end.

    Only that end can lift a claim, and only root could open it again while there is one.
    """

    def __init__(self, path: Path, held: int) -> None:
        from inotify_simple import INotify, flags

        super().__init__(path, held)
        self._count = 0
        self._open_flag = flags.OPEN
        self._events = INotify()
        try:
            mask = flags.OPEN | flags.CLOSE_WRITE | flags.CLOSE_NOWRITE
            self._watch = self._events.add_watch(path, mask)
            # Equal events in a row are merged. Those of the folder come between, and prevent it.
            self._events.add_watch(path.parent, mask)
            os.close(os.open(path, os.O_RDWR | os.O_NOCTTY))
            if not any(event.wd == self._watch for event in self._events.read(timeout=0)):
                raise OSError("this kernel reports nothing on terminals")
        except OSError:
            self._events.close()
            raise

    def sources(self) -> list[int]:
        return [self._events.fileno()]

    def are_there(self) -> bool:
        self.follow(None)
        return self._count > 0

    def follow(self, data: bytes | None) -> None:
        was_closed = False
        for event in self._events.read(timeout=0):
            if event.wd == self._watch:
                self._count = max(0, self._count + (1 if event.mask & self._open_flag else -1))
                was_closed |= not self._count
        if was_closed and self._held is not None:
            termios.tcflush(self._held, termios.TCIFLUSH)
            if not self._count:  # or else the claim may be the next client's
                fcntl.ioctl(self._held, termios.TIOCNXCL)

    def close(self) -> None:
        self._events.close()
        super().close()


def watch_clients(path: Path, held: int) -> Clients:
    if sys.platform == "linux":
        with suppress(OSError):  # as when the user's inotify instances are used up
            return CountedClients(path, held)
    return Clients(path, held)
