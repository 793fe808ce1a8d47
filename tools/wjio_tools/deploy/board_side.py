"""Runs on the board: `wjio flash` sends this source to the REPL, then calls its functions.

Paths start at the current folder, which is the root after a soft reset.
"""
# ruff: noqa: PTH104, PTH107, PTH116, PTH123, PTH208  # MicroPython has no pathlib

import binascii
import hashlib
import os
import sys

_IS_FOLDER = 0x4000
_READ_BYTES = 1024


def describe() -> "tuple[tuple[int, ...], str, int, list[str]]":
    """Return the runtime's version, machine, .mpy format and network classes."""
    try:
        network = dir(__import__("network"))
    except ImportError:
        network = []
    runtime = sys.implementation
    machine, mpy = getattr(runtime, "_machine", sys.platform), getattr(runtime, "_mpy", 0)
    return runtime.version[:3], machine, mpy, [name for name in network if name.isupper()]


def survey(paths: "list[str]") -> "dict[str, str | None]":
    """Return the SHA-256 of each file at or under `paths`, and None for each folder."""
    found: dict[str, str | None] = {}
    for path in paths:
        if _mode(path) & _IS_FOLDER:
            found[path] = None
            found.update(survey([path + "/" + name for name in os.listdir(path)]))
        elif _mode(path):
            found[path] = _digest(path)
    return found


def read(path: str, most_bytes: int) -> "bytes | None":
    if not _mode(path):
        return None
    with open(path, "rb") as file:
        return file.read(most_bytes)


def write(path: str, mode: str, base64: bytes) -> None:
    with open(path, mode) as file:
        file.write(binascii.a2b_base64(base64))


def discard(path: str) -> None:
    if _mode(path):
        os.remove(path)


def set_aside(path: str) -> str:
    """Give a file a name that is free, and return that."""
    new_path = path + ".old"
    while _mode(new_path):
        new_path += ".old"
    os.rename(path, new_path)
    return new_path


def _mode(path: str) -> int:
    try:
        return os.stat(path)[0]
    except OSError:
        return 0


def _digest(path: str) -> str:
    digest = hashlib.sha256()
    with open(path, "rb") as file:
        while chunk := file.read(_READ_BYTES):
            digest.update(chunk)
    return binascii.hexlify(digest.digest()).decode()
