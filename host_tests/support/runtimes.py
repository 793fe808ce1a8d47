"""Lets one test drive code on CPython and on MicroPython's Unix port."""

import ast
import importlib
import os
import shutil
import subprocess
import sys
import weakref
from pathlib import Path

HOST_TESTS = Path(__file__).parents[1]
ROOT = HOST_TESTS.parent


def micropython_command():
    found = shutil.which("micropython", path=Path(sys.executable).parent)
    return found or shutil.which("micropython")


class CPython:
    def load(self, module):
        return importlib.import_module(module)

    def close(self):
        pass


class MicroPython:
    """`load` gives a stand-in for a module. Plain data crosses over by value, the rest by proxy."""

    def __init__(self, *more_paths):
        paths = [".frozen", ROOT / "firmware", ROOT / "tools", HOST_TESTS, *more_paths]
        self.released = []
        self._process = subprocess.Popen(
            [micropython_command(), "-X", "heapsize=16M", HOST_TESTS / "support/remote_end.py"],
            env={**os.environ, "MICROPYPATH": ":".join(map(str, paths))},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def load(self, module):
        return self.evaluate(f"__import__({module!r}, None, None, ('_',))")

    def evaluate(self, source):
        released = [self.released.pop() for _ in range(len(self.released))]
        self._process.stdin.write(f"release({released}) or ({source})\n")
        self._process.stdin.flush()
        while not (line := self._process.stdout.readline()).startswith("\x00"):
            assert line, "MicroPython ended"
            print(line, end="")
        kind, value = ast.literal_eval(line[1:])
        if kind == "error":
            raise RemoteError(value)
        return value if kind == "data" else Proxy(self, value)

    def close(self):
        self._process.kill()
        self._process.communicate()


class RemoteError(Exception):
    """An exception on MicroPython, with its traceback as the message."""


class Proxy:
    def __init__(self, runtime, index):
        vars(self).update(_evaluate=runtime.evaluate, _source=f"kept[{index}]")
        weakref.finalize(self, runtime.released.append, index)

    def __repr__(self):
        return self._source

    def __getattr__(self, name):
        return self._evaluate(f"{self}.{name}")

    def __setattr__(self, name, value):
        self._evaluate(f"setattr({self}, {name!r}, {value!r})")

    def __getitem__(self, key):
        return self._evaluate(f"{self}[{key!r}]")

    def __call__(self, *args, **kwargs):
        return self._evaluate(f"{self}(*{args!r}, **{kwargs!r})")
