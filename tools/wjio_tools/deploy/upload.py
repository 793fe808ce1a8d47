"""Brings a board's files into line with a tree, so that old and new never run together.

main.py is removed before anything else changes, and returns, by an atomic rename, once all is
verified. A board that loses power in between starts at the REPL and drives nothing.
"""

from base64 import b64encode
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import PurePosixPath
from typing import Any

from wjio_tools.deploy.ownership import MARKS, PACKAGES, is_stale_on_board
from wjio_tools.deploy.tree import Tree
from wjio_tools.errors import UserError

Call = Callable[..., Any]
"""`call(name, *arguments)` returns the result of that function of board_side.py."""

_MAIN, _STAGED_MAIN = "main.py", "wjio/main.staged"
_CHUNK_BYTES = 4096
_MARK_WITHIN_BYTES = 2048


@dataclass
class Outcome:
    written: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)
    set_aside: dict[str, str] = field(default_factory=dict)  # the user's files, by their old names


def upload(call: Call, tree: Tree, track: Callable[[list[str]], Iterable[str]] = iter) -> Outcome:
    """`track` is given the paths to write, and yields them as it shows progress."""
    found = call("survey", [*MARKS, *PACKAGES])
    changed = {path for path in tree if found.get(path) != _digest(tree[path])}
    stale = [path for path, digest in found.items() if digest and is_stale_on_board(path, tree)]
    folders = {path for path, digest in found.items() if digest is None}
    needed_folders = set(_folders_of((found.keys() - folders - set(stale)) | tree.keys()))
    # Backwards, so that a folder comes after what it holds.
    outcome = Outcome(removed=sorted([*stale, *(folders - needed_folders)], reverse=True))
    if not changed and not outcome.removed:
        return outcome

    for name in MARKS:
        if name in changed and _is_users(call, name):
            outcome.set_aside[name] = call("set_aside", name)
        elif name == _MAIN and name in found:
            call("os.remove", name)
    for path in outcome.removed:
        call("os.rmdir" if path in folders else "os.remove", path)
    for path in sorted(needed_folders - folders):
        call("os.mkdir", path)
    outcome.written = [*sorted(changed - {_MAIN}), _MAIN]
    for path in track(outcome.written):
        _write_verified(call, _STAGED_MAIN if path == _MAIN else path, tree[path])
    call("os.rename", _STAGED_MAIN, _MAIN)
    return outcome


def _is_users(call: Call, name: str) -> bool:
    start = call("read", name, _MARK_WITHIN_BYTES)
    return bool(start) and MARKS[name] not in start  # a write that was cut leaves an empty file


def _write_verified(call: Call, path: str, content: bytes) -> None:
    for start in range(0, len(content) or 1, _CHUNK_BYTES):
        chunk = content[start : start + _CHUNK_BYTES]
        call("write", path, "ab" if start else "wb", b64encode(chunk))
    if call("survey", [path]) != {path: _digest(content)}:
        raise UserError(f"{path} reads back wrong from the board; check the cable and flash again")


def _folders_of(paths: Iterable[str]) -> Iterator[str]:
    for path in paths:
        yield from map(str, PurePosixPath(path).parents[:-1])


def _digest(content: bytes) -> str:
    return sha256(content).hexdigest()
