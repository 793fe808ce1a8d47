"""Finds a board's serial port, and explains why one does not open."""

import os
from pathlib import Path

from serial.tools import list_ports

from wjio_tools.boards import CHIPS, Chip
from wjio_tools.errors import UserError


def find_port(chip: Chip | None = None) -> str:
    """Return the port of the one board that is on USB by its processor's own port.

    No other port is tried: a USB bridge on a board looks just like an adapter on a live bus.
    """
    ids = {each for kind in ([chip] if chip else CHIPS.values()) for each in kind.usb_ids}
    ports = [port for port in sorted(list_ports.comports()) if port.vid is not None]
    boards = [port.device for port in ports if (port.vid, port.pid) in ids]
    if len(boards) == 1:
        return boards[0]
    if boards:
        raise UserError(f"found MicroPython boards at {', '.join(boards)}; choose one with --port")
    if ports:
        seen = ", ".join(f"{port.device} ({port.description})" for port in ports)
        raise UserError(f"no port names itself as MicroPython; choose with --port from {seen}")
    raise UserError("found no board on USB; plug it in with a data cable, and install MicroPython")


def explain_unopened(port: str) -> UserError:
    path = Path(port)
    if not path.exists() and all(each.device != port for each in list_ports.comports()):
        return UserError(f"there is no port {port}; plug the board in, or see `mpremote devs`")
    if os.name == "posix" and not path.is_char_device():
        return UserError(f"{port} is not a serial port; see `mpremote devs`")
    if os.name == "posix" and not os.access(path, os.R_OK | os.W_OK):
        return UserError(f"you may not use {port}; join its group, often dialout, and log in again")
    return UserError(f"{port} is busy; close the program that holds it, such as Thonny")
