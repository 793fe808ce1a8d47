"""A WJ30 on the virtual board, and a master's words for it. Nothing here uses firmware code."""

import struct

from wjio_tools.virtual.board import Board
from wjio_tools.virtual.clock import Clock
from wjio_tools.virtual.flash import MemoryFlash
from wjio_tools.virtual.serial_module import SerialModule

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Description = tuple[dict[str, Any], dict[str, Any]]
    """A board's firmware config and circuit."""


class SoakError(Exception):
    """A promise was broken."""


def describe(*settings: str) -> "Description":
    """Return a WJ30-A4 on a Pico, with one conversion to a reading. It needs CPython."""
    from wjio_tools.boards import circuit, firmware_config, load_board
    from wjio_tools.part import parse_part
    from wjio_tools.setting_text import parse_settings

    part, board = parse_part("WJ30-A4"), load_board("pico")
    config = firmware_config(part, board, parse_settings(part.model, settings))
    return config | {"averaging": False}, circuit(part, board)


def make_module(description: "Description", start_us: int = 0) -> SerialModule:
    module = SerialModule(Board(description[0], description[1], Clock(start_us)), MemoryFlash())
    module.recovers = False
    return module


def with_crc(body: bytes) -> bytes:
    """Add the CRC, bit by bit as the Modbus specification gives it."""
    crc = 0xFFFF
    for byte in body:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 if crc & 1 else crc >> 1
    return body + struct.pack("<H", crc)


def words(*values: int) -> bytes:
    return struct.pack(">%dH" % len(values), *values)
