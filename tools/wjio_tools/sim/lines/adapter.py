"""A real serial port, on which the host stands in for the modules."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import serial

from wjio_tools.errors import UserError
from wjio_tools.sim.lines.line import READ_BYTES, Line, split_framing
from wjio_tools.sim.pump import Pump

_READ_TIMEOUT_S = 0.2  # how long closing may take
_WRITE_TIMEOUT_S = 3  # the longest reply at the lowest baud rate


class Adapter(Line):
    """It uses the first module's framing. Modules with another hear nothing."""

    def __init__(self, port: str, framing: str) -> None:
        self.name = port
        self._framing = framing
        self._is_closing = False
        with _explained(f"cannot open {port!r}", "check the name, and that nothing else uses it"):
            self._port = serial.serial_for_url(
                port,
                timeout=_READ_TIMEOUT_S,
                write_timeout=None if "://" in port else _WRITE_TIMEOUT_S,
                exclusive=True,
                **_settings(framing),
            )
        self._pump = Pump(self._wait_for_bytes)

    def sources(self) -> list[int]:
        return [self._pump.fileno()]

    def read(self, ready: list[int]) -> bytes:
        if self._pump.fileno() not in ready:
            return b""
        if not (data := self._pump.read(READ_BYTES)):
            raise UserError(f"{self.name} has gone; plug it in, and start again")
        return data

    def write(self, data: bytes) -> None:
        with suppress(OSError):  # If the port has gone, reading says so.
            self._port.write(data)

    def framings(self) -> list[str]:
        return [self._framing]

    def follow(self, framing: str) -> None:
        if framing != self._framing:
            self._framing = framing
            with _explained(f"cannot set {self.name} to {framing}", "use another adapter"):
                self._port.flush()  # The last reply goes out at the old rate.
                self._port.apply_settings(_settings(framing))

    def close(self) -> None:
        self._is_closing = True
        self._pump.close()
        self._port.close()

    def _wait_for_bytes(self) -> bytes:
        while not self._is_closing:
            if first := self._port.read(1):
                return bytes(first + self._port.read(self._port.in_waiting))
        return b""


def _settings(framing: str) -> dict[str, Any]:
    return dict(zip(("baudrate", "parity", "stopbits"), split_framing(framing), strict=True))


@contextmanager
def _explained(what: str, cure: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # pyserial also lets out termios's own, which Windows lacks
        number = getattr(error, "errno", None)
        raise UserError(f"{what}: {os.strerror(number) if number else error}; {cure}") from error
