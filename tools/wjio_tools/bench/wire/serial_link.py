"""A serial port, or anything else that pyserial opens by URL."""

import errno
import os
import sys
from contextlib import suppress
from pathlib import Path

import serial
from serial.tools import list_ports

from wjio_tools.bench.wire.link import Link, LinkError

if sys.platform == "win32":
    _PORT_ERRORS = (OSError, ValueError)
else:
    import termios

    _PORT_ERRORS = (OSError, ValueError, termios.error)

_POLL_S = 0.01  # The port's timeout is fixed, because each change of it sets the port up again.
_WRITE_TIMEOUT_S = 5


class SerialLink(Link):
    def __init__(self, name: str, baud: int, parity: str, stop_bits: int, timeout_s: float) -> None:
        """`parity` is N, E or O."""
        super().__init__(name, timeout_s)
        self.baud = baud
        self.character_s = (9 + (parity != "N") + stop_bits) / baud
        self.framing = f"{baud} 8{parity}{stop_bits}"
        self.is_lost = False
        try:
            self._port = serial.serial_for_url(
                name, baud, parity=parity, stopbits=stop_bits, timeout=_POLL_S, do_not_open=True
            )
            if "://" not in name:  # rfc2217:// knows no write timeout
                self._port.exclusive, self._port.write_timeout = True, _WRITE_TIMEOUT_S
            self._port.open()
        except _PORT_ERRORS as error:
            raise LinkError(self._explain_unopened(error)) from error

    def close(self) -> None:
        with suppress(*_PORT_ERRORS):
            self._port.close()

    def _write(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except _PORT_ERRORS as error:
            raise self._lost() from error

    def _read(self, wait_s: float) -> bytes:
        try:
            data = self._port.read(1) if wait_s else b""
            return data + self._port.read(self._port.in_waiting)
        except _PORT_ERRORS as error:
            raise self._lost() from error

    def _lost(self) -> LinkError:
        self.is_lost = True
        return LinkError(f"lost {self.name}; check its plug, and that no other program reads it")

    def _explain_unopened(self, error: Exception) -> str:
        name, path = self.name, Path(self.name)
        if "://" in name:
            return f"cannot open {name} ({error}); check the URL, and that its server runs"
        ports = [each.device for each in sorted(list_ports.comports())]
        if name.upper() not in map(str.upper, ports) and not os.path.exists(name):  # noqa: PTH110
            others = f", or use one of {', '.join(ports)}" if ports else ""
            return f"there is no port {name}; plug the adapter in{others}"
        if os.name == "posix" and not os.access(path, os.R_OK | os.W_OK):
            return f"you may not use {name}; join its group, often dialout, and log in again"
        if getattr(error, "errno", 0) in (errno.EBUSY, errno.EAGAIN) or "Permission" in str(error):
            return f"{name} is busy; close the program that holds it"
        return f"{name} does not take {self.framing}; check that it is a serial port that can"
