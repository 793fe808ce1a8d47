"""A pseudo-terminal that clients open and close as they would a serial port."""

import os
import termios
import time
import tty
from contextlib import suppress
from pathlib import Path

from wjio_tools.errors import UserError
from wjio_tools.sim.lines.line import READ_BYTES, Line, split_framing

_BAUD_RATES = {
    code: int(name[1:])
    for name, code in vars(termios).items()
    if name.startswith("B") and name[1:].isdigit()
}
_LOCKED_PAUSE_S = 0.05


class Terminal(Line):
    """We hold the client's end open while no client is known, or ours would be ready for ever.

    We let go when one speaks. That way we see it leave, and can drop what it left unread.
    """

    def __init__(self, link: Path | None, framing: str) -> None:
        self._ours, theirs = os.openpty()
        self._held: int | None = theirs
        self._path = Path(os.ttyname(theirs))
        self._link = link
        self.name = str(link or self._path)
        os.set_blocking(self._ours, False)
        _set_up(theirs, framing)
        if link:
            _make_link(link, self._path)

    def sources(self) -> list[int]:
        return [self._ours]

    def read(self, ready: list[int]) -> bytes:
        try:
            data = os.read(self._ours, READ_BYTES)
        except BlockingIOError:
            return b""
        except OSError:  # Linux's way to say that the last client has left
            data = b""
        self._let_go()
        if not data:
            self._hold()
        return data

    def write(self, data: bytes) -> None:
        if self._held is None:
            with suppress(OSError):
                os.write(self._ours, data)

    def framings(self) -> list[str]:
        mode = termios.tcgetattr(self._ours)
        flags, baud = mode[tty.CFLAG], _BAUD_RATES.get(mode[tty.OSPEED], "an unusual rate,")
        # Linux clears PARENB on a pseudo-terminal, so there even parity looks like none.
        parities = "O" if flags & termios.PARODD else "E" if flags & termios.PARENB else "NE"
        return [f"{baud} 8{parity}{2 if flags & termios.CSTOPB else 1}" for parity in parities]

    def close(self) -> None:
        with suppress(OSError):
            if self._link and self._link.readlink() == self._path:
                self._link.unlink()
        self._let_go()
        os.close(self._ours)

    def _hold(self) -> None:
        try:
            self._held = os.open(self._path, os.O_RDWR | os.O_NOCTTY)
        except OSError:  # a client has claimed it for itself
            time.sleep(_LOCKED_PAUSE_S)
        else:
            termios.tcflush(self._held, termios.TCIFLUSH)

    def _let_go(self) -> None:
        if self._held is not None:
            os.close(self._held)
            self._held = None


def _set_up(descriptor: int, framing: str) -> None:
    """Serve clients that set nothing, such as `echo` and `cat`."""
    baud, parity, stop_bits = split_framing(framing)
    tty.setraw(descriptor)
    mode = termios.tcgetattr(descriptor)
    mode[tty.ISPEED] = mode[tty.OSPEED] = getattr(termios, f"B{baud}")
    mode[tty.CFLAG] |= termios.PARODD * (parity == "O") | termios.CSTOPB * (stop_bits == 2)
    termios.tcsetattr(descriptor, termios.TCSANOW, mode)


def _make_link(link: Path, terminal: Path) -> None:
    try:
        if link.is_symlink() and _is_stale(link, terminal):
            link.unlink()
        link.symlink_to(terminal)
    except FileExistsError as error:
        cause = "is a link that is in use" if link.is_symlink() else "exists and is not a link"
        raise UserError(f"{link} {cause}; remove it, or name another --link") from error
    except OSError as error:
        raise UserError(f"cannot make {link}: {error.strerror}; name another --link") from error


def _is_stale(link: Path, terminal: Path) -> bool:
    """The system reuses terminals' names, so one that is younger than the link is another's."""
    if not link.exists() or link.samefile(terminal):
        return True
    is_terminal = link.is_char_device() and link.stat().st_dev == terminal.stat().st_dev
    return is_terminal and link.stat().st_ctime_ns > link.lstat().st_mtime_ns
