"""Runs a module of `wjio_tools.virtual` in a child process, on either interpreter."""

import json
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from enum import StrEnum
from importlib.util import find_spec
from pathlib import Path
from typing import IO, Any

from wjio_tools.errors import UserError
from wjio_tools.virtual.remote import ANSWER_MARK

_PACKAGES = ("wjio", "wjio_tools")
_HEAP_KB = 65536  # most of it is for replayed files
_HEAP_KB_PER_MODULE = 256
_EXIT_TIMEOUT_S = 2


class Runtime(StrEnum):
    CPYTHON = "cpython"
    MICROPYTHON = "micropython"


class Engine:
    """The near end of `wjio_tools.virtual.remote`."""

    def __init__(self, calls: IO[bytes], answers: IO[bytes]) -> None:
        self._calls = calls
        self._answers = answers

    def call(self, method: str, *arguments: Any) -> Any:
        call = json.dumps([method, arguments], ensure_ascii=False)
        with suppress(OSError):  # If it has ended, the end of its output shows that.
            self._calls.write(f"{len(call)}\n{call}".encode())
            self._calls.flush()
        for line in self._answers:
            printed, mark, answer = line.decode(errors="replace").partition(ANSWER_MARK)
            sys.stderr.write(printed)
            if mark:
                return json.loads(answer)
        raise UserError("the process that runs the firmware has ended; start wjio sim again")


@contextmanager
def start_engine(
    runtime: Runtime, name: str, module_count: int, libraries: Sequence[str] = ()
) -> Iterator[Engine]:
    """Run the `main` of the module called `name`, which may import `libraries` too."""
    script = f"from {name} import main\nmain()"
    if runtime is Runtime.CPYTHON:
        command = [sys.executable, "-P", "-u", "-X", "utf8", "-c", script]
    else:
        heap = f"heapsize={_HEAP_KB + _HEAP_KB_PER_MODULE * module_count}K"
        command = [_micropython(), "-X", heap, "-c", _import_packages(libraries) + script]
    # Apart from the terminal, so that Ctrl-C reaches only us.
    child = subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
    assert child.stdin
    assert child.stdout
    try:
        yield Engine(child.stdin, child.stdout)
    finally:
        with suppress(subprocess.TimeoutExpired):
            child.communicate(timeout=_EXIT_TIMEOUT_S)
        child.kill()
        child.wait()


def find_micropython() -> str | None:
    beside_us = shutil.which("micropython", path=Path(sys.executable).parent)
    return beside_us or shutil.which("micropython")


def _micropython() -> str:
    if not (command := find_micropython()):
        raise UserError("no micropython on PATH; install its Unix port, or use --runtime cpython")
    return command


def _import_packages(libraries: Sequence[str]) -> str:
    """Return code that imports our packages and leaves their folders off the search path.

    What else is installed there is for CPython, and must not hide MicroPython's own modules.
    """
    lines = ["import sys"]
    for package in (*_PACKAGES, *libraries):
        spec = find_spec(package)
        assert spec
        assert spec.origin
        folder = str(Path(spec.origin).parents[1])
        lines += [f"sys.path[:] = ['.frozen', {folder!r}]", f"import {package}"]
    return "\n".join([*lines, "sys.path[:] = ['.frozen']\n"])
