"""Runs a user's program and model file on one virtual board, among others in the same process."""

import builtins
import sys
import time

from wjio_tools.virtual.program_modules import Namespace, board_modules

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import Any

    from wjio_tools.virtual.board import Board

OWNER_NAME = "_simulator_"
"""The global through which a user's file reaches its `UserCode`."""
_TURN_US = 10  # of a short loop on an RP2040
_PRINT_US = 200
_LONGEST_REAL_S = 10  # for a loop that waits on the host, as asyncio does, and so spends little

_IS_MICROPYTHON = sys.implementation.name == "micropython"
_LAZY_ANNOTATIONS = 0x1000000  # CPython's flag; MicroPython never looks at annotations
_ALSO_WITH_U = ("array", "binascii", "collections", "errno", "json", "random", "re", "struct")

_real_import = builtins.__import__


class Hang(BaseException):
    """Unwinds a program that has kept the processor until the watchdog ran out."""


class UserCode:
    """Time on a virtual board passes only when it is spent, so the program's loops spend it.

    `wjio_tools.sim.metering` makes them call `turn` and `turns`. `label` starts what it prints.
    """

    def __init__(self, board: "Board", label: str = "") -> None:
        self.spent_us = 0
        self.has_hung = False
        self.busy_since_s: float | None = None
        """On the host's clock. Whoever plays the processor clears it when that is back."""
        self._board = board
        self._label = label
        self._is_mid_line = False
        self._modules: dict[str, Any] = {}

    def forget(self) -> None:
        """Lose what a reset loses."""
        self.has_hung, self.busy_since_s, self._modules = False, None, {}

    def load(self, path: str) -> "dict[str, Any]":
        """Run one of the config's "sources" afresh, and return its globals."""
        is_program = path != self._board.config.get("model_file")
        if is_program and sys.implementation.version[:2] < (1, 27):  # `_import` gets no globals
            raise RuntimeError("a simulated program needs MicroPython 1.27; use --runtime cpython")
        names = self._new_globals("program" if is_program else "model")
        _run(self._board.config["sources"][path], path, names)
        return names

    def find_module(self, name: str) -> "Any":
        """Return the board's own module of this name, or the user's. Else return None."""
        modules, sources = self._modules, self._board.config["sources"]
        if not modules:
            modules.update(board_modules(self._board, self.spend))
        if name not in modules and name in sources:
            names = self._new_globals(name)
            modules[name] = Namespace(name, names)
            try:
                _run(sources[name], name + ".py", names)
            except BaseException:
                del modules[name]
                raise
        return modules.get(name)

    def spend(self, duration_us: int) -> None:
        clock, watchdog = self._board.clock, self._board.machine.watchdog
        if watchdog.timeout_us:
            left_us = max(0, watchdog.fed_us + watchdog.timeout_us - clock.now_us())
            self.busy_since_s = self.busy_since_s or time.time()
            if duration_us >= left_us or time.time() - self.busy_since_s > _LONGEST_REAL_S:
                self.has_hung, duration_us = True, left_us
        clock.sleep_us(duration_us)
        self.spent_us += duration_us
        if self.has_hung:  # also for a program that caught the first one
            raise Hang

    def turn(self, value: "Any") -> "Any":
        self.spend(_TURN_US)
        return value

    def turns(self, values: "Iterable[Any]") -> "Iterator[Any]":
        for value in values:
            self.spend(_TURN_US)
            yield value

    def _new_globals(self, name: str) -> "dict[str, Any]":
        names = {"__name__": name, OWNER_NAME: self, "print": self._print, "input": self._input}
        # MicroPython's compiler knows these without an import.
        names.update(dict.fromkeys(("const", "ptr8", "uint"), lambda value: value))
        names["micropython"] = self.find_module("micropython")
        return names

    def _print(self, *values: object, sep: str = " ", end: str = "\n", file: "Any" = None) -> None:
        self.spend(_PRINT_US)
        text = sep.join([str(value) for value in values]) + end
        if file is None:
            text = text if self._is_mid_line else self._label + text
            self._is_mid_line = not text.endswith("\n")
        print(text, end="", file=file or sys.stdout)

    def _input(self, prompt: str = "") -> None:
        """Nobody types at a module. Our own standard input carries the simulator's calls."""
        self._print(prompt)
        self.spend(self._board.machine.watchdog.timeout_us)


def _run(source: str, path: str, names: "dict[str, Any]") -> None:
    if _IS_MICROPYTHON:
        builtins.__import__ = _import
        exec(compile(source, path, "exec"), names)
    else:
        names["__builtins__"] = vars(builtins) | {"__import__": _import}
        exec(compile(source, path, "exec", _LAZY_ANNOTATIONS), names)


def _import(name: str, globals: "Any" = None, *more: "Any", **named: "Any") -> "Any":
    owner = globals.get(OWNER_NAME) if isinstance(globals, dict) else None
    if owner and name[0:1] == "u" and name[1:] in _ALSO_WITH_U:
        name = name[1:]
    return (owner and owner.find_module(name)) or _real_import(name, globals, *more, **named)
