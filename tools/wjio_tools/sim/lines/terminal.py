"""A pseudo-terminal that clients open and close as they would a serial port."""

import fcntl
import os
import struct
import sys
import termios
import tty
from contextlib import suppress
from pathlib import Path

from wjio_tools.errors import UserError
from wjio_tools.sim.lines.line import READ_BYTES, Line, split_framing
from wjio_tools.sim.lines.terminal_clients import watch_clients

_BAUD_RATES = {
    code: int(name[1:])
    for name, code in vars(termios).items()
    if name.startswith("B") and name[1:].isdigit()
}
_BAUD_TOLERANCE = 0.02  # what a UART lets pass
_TCGETS2 = 0x802C542A  # Linux's, on x86, ARM and RISC-V
_TERMIOS2 = struct.Struct("40xI")  # c_ospeed is its last field


class Terminal(Line):
    """What is sent while no client has the port open is lost, as on a real port."""

    def __init__(self, link: Path | None, framing: str) -> None:
        self._ours, theirs = os.openpty()
        self._path = Path(os.ttyname(theirs))
        self._link = link
        self.name = str(link or self._path)
        os.set_blocking(self._ours, False)
        _set_up(theirs, framing)
        self._clients = watch_clients(self._path, theirs)
        try:
            if link:
                _make_link(link, self._path)
        except UserError:
            self._link = None
            self.close()
            raise

    def sources(self) -> list[int]:
        return [self._ours, *self._clients.sources()]

    def read(self, ready: list[int]) -> bytes:
        data: bytes | None
        try:
            data = os.read(self._ours, READ_BYTES)
        except BlockingIOError:
            data = None
        except OSError:  # Linux's way to say that the last client has left
            data = b""
        self._clients.follow(data)
        return data or b""

    def write(self, data: bytes) -> None:
        if self._clients.are_there():
            with suppress(OSError):
                os.write(self._ours, data)

    def framings(self) -> list[str]:
        flags, baud = termios.tcgetattr(self._ours)[tty.CFLAG], _baud_rate(self._ours)
        # Linux clears PARENB on a pseudo-terminal, so there even parity looks like none.
        parities = "O" if flags & termios.PARODD else "E" if flags & termios.PARENB else "NE"
        return [f"{baud} 8{parity}{2 if flags & termios.CSTOPB else 1}" for parity in parities]

    def close(self) -> None:
        with suppress(OSError):
            if self._link and self._link.readlink() == self._path:
                self._link.unlink()
        self._clients.close()
        os.close(self._ours)


def _baud_rate(descriptor: int) -> int:
    """A client sets a rate by its code or as a number. Linux tells a number only to TCGETS2."""
    speed: int = termios.tcgetattr(descriptor)[tty.OSPEED]
    baud = _BAUD_RATES.get(speed, speed)
    if sys.platform == "linux":
        with suppress(OSError):
            (baud,) = _TERMIOS2.unpack(fcntl.ioctl(descriptor, _TCGETS2, bytes(_TERMIOS2.size)))
    near = (rate for rate in _BAUD_RATES.values() if abs(baud - rate) <= rate * _BAUD_TOLERANCE)
    return next(near, baud)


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
