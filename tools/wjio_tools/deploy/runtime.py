"""Checks that a MicroPython runtime, on a board or in a file, can run the firmware."""

import re
from collections.abc import Container

from wjio_tools.boards import Board
from wjio_tools.deploy.tree import Tree
from wjio_tools.errors import UserError
from wjio_tools.part import Part, is_serial

NETWORK_CLASSES = {"wifi": "WLAN", "wiznet5k": "WIZNET5K", "lan": "LAN"}

_OLDEST_VERSION = (1, 24)  # before it, an rp2 UART reports "sent" during the last byte
_THUMB_ARCHITECTURES = range(4, 9)  # armv6m to armv7emdp: each runs the code of those before it


def unfit(subject: str, problem: str, board: Board) -> UserError:
    name = f"{board.flash.runtime}/" if board.flash else ""
    return UserError(
        f"{subject} {problem}; for {board.name}, "
        f"use the runtime from https://micropython.org/download/{name}"
    )


def check_version(subject: str, version: tuple[int, ...], board: Board) -> None:
    if version < _OLDEST_VERSION:
        found, oldest = (".".join(map(str, each)) for each in (version, _OLDEST_VERSION))
        raise unfit(subject, f"has MicroPython {found}, and wjio needs {oldest} or later", board)


def check_network(subject: str, classes: Container[str], part: Part, board: Board) -> None:
    if board.network and not is_serial(part.model):
        needed = NETWORK_CLASSES[board.network.kind]
        if needed not in classes:
            raise unfit(subject, f"has no network.{needed}", board)


def check_chip(subject: str, machine: str, board: Board) -> None:
    """`machine` is like "Raspberry Pi Pico with RP2040". An ESP32-S3 is no ESP32."""
    if not re.search(rf" with {board.chip}(?![chps]\d)", machine.replace("-", ""), re.IGNORECASE):
        raise UserError(
            f"{subject} is a {machine}, but {board.name} is for an {board.chip.upper()}; "
            "name another --board or --port"
        )


def check_mpy(subject: str, supported: int, tree: Tree, board: Board) -> None:
    """Apply the loader's own rules to each header. `supported` is `sys.implementation._mpy`."""
    version, features = supported & 0xFF, supported >> 8
    sub_version, architecture = features & 3, features >> 2 & 0x0F
    runs = {architecture}
    if architecture in _THUMB_ARCHITECTURES:
        runs = set(range(_THUMB_ARCHITECTURES.start, architecture + 1))
    for content in (tree[path] for path in tree if path.endswith(".mpy")):
        needed_architecture = content[2] >> 2 & 0x0F  # 0 is bytecode, which has no sub-version
        if content[1] != version or (needed_architecture and content[2] & 3 != sub_version):
            raise UserError(
                f"{subject} loads .mpy format {version}.{sub_version}, which this wjio does not "
                "write; upgrade wjio, or install a MicroPython from 1.24 to 1.29"
            )
        if needed_architecture and needed_architecture not in runs:
            raise unfit(subject, "has a runtime for another processor architecture", board)
