"""Runs a program's `setup` on a virtual board, as far as that can be done without its hardware."""

import __future__

import builtins
import sys
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from types import FrameType, ModuleType, SimpleNamespace
from typing import Any, NoReturn

from wjio.app import App
from wjio.models.model import Model
from wjio.module import health
from wjio.program.api import Module
from wjio.program.points import Points
from wjio.program.rows import FIRST_ADDRESS
from wjio.protocol.fields import Stored
from wjio_tools import boards
from wjio_tools.catalog.points import register_points
from wjio_tools.catalog.signals import signal_scales
from wjio_tools.errors import UserError
from wjio_tools.part import Part, load_model
from wjio_tools.user_code.program_file import Program, PythonFile
from wjio_tools.user_code.slips import check_function
from wjio_tools.user_code.source import mistake, mistakes_in
from wjio_tools.virtual.board import Board
from wjio_tools.virtual.clock import Clock
from wjio_tools.virtual.flash import MemoryFlash

_ALIKE_ON_BOTH = ("array", "binascii", "cmath", "errno", "json", "math", "random", "struct", "wjio")
_MOST_LINES = 200_000  # A board runs fewer before its watchdog bites.
_STRUCT_CODES = {"int16": "h", "uint16": "H", "uint32": "I", "float32": "f"}
_SECOND_NAMES = ("ao_fine", "ao_power_on_fine")  # A program would get round the safe timeout.


@dataclass(frozen=True)
class Trial:
    model: Model  # with the rows that `setup` added
    module: Module
    points: Points
    is_complete: bool  # False if `setup` went on to what only a board can do


class _OnlyOnBoard(BaseException):
    """Ends a trial. It is no Exception, so that the program's own handlers let it pass."""


def _give_up(*_arguments: object, **_keywords: object) -> NoReturn:
    raise _OnlyOnBoard


class _Hardware:
    """Stands for a module that only a board has, and for all that comes of it.

    Setting it up does no harm. Once the program looks at a value from it, the trial ends.
    """

    def __getattr__(self, name: str) -> "_Hardware":
        if name.startswith("__"):
            _give_up()
        return self

    def __call__(self, *_arguments: object, **_keywords: object) -> "_Hardware":
        return self

    __bool__ = __index__ = __iter__ = __mro_entries__ = _give_up


def points_table(model: Model) -> str:
    """Return what `Points` needs to know of the values that are neither terminals nor settings."""
    terminals = signal_scales(model)
    return "\n".join(
        f"{name} {point.address} {_STRUCT_CODES[point.meaning.data_type]} "
        f"{point.factor:.7g} {point.offset:g}"
        for name, point in register_points(model).items()
        if point.field.readable
        and point.address < FIRST_ADDRESS
        and not isinstance(point.field, Stored)
        and name not in terminals
        and point.field.name not in _SECOND_NAMES
    )


def try_setup(program: Program, part: Part, board: boards.Board) -> Trial:
    """Raise UserError if the file or its `setup` fails, and hardware cannot be the cause."""
    model = load_model(part.model.name, part.model.range.name, part.model_file)
    config = boards.firmware_config(part, board, {}) | {"model_file": "", "averaging": False}
    virtual: Any = Board(config, boards.circuit(part, board), Clock())
    app = App(
        config,
        virtual.machine,
        virtual.clock,
        MemoryFlash(),
        health.POWER_ON,
        lambda _: {"describe": lambda _: load_model(model.name, model.range.name, part.model_file)},
    )
    app.settle()
    points = Points(app.module, points_table(model))
    stand_ins = _StandIns(program, virtual.clock)
    module = _TrialModule(app, points, stand_ins)
    is_complete = stand_ins.run_setup(module)
    model.add_registers(list(module.rows.values()))
    return Trial(model, module, points, is_complete)


class _TrialModule(Module):
    def __init__(self, app: App, points: Points, stand_ins: "_StandIns") -> None:
        super().__init__(app, points, lambda _: None)
        self._stand_ins = stand_ins

    @property
    def i2c(self) -> Any:
        return self._stand_ins.hardware()

    @i2c.setter
    def i2c(self, _: object) -> None:
        pass

    def read(self, name: str) -> float:
        value = super().read(name)
        self._stand_ins.is_unsure = True  # A real terminal may lead `setup` another way.
        return value


class _StandIns:
    """Imports for a program on the host. It touches none of the host's files or sockets by them."""

    def __init__(self, program: Program, clock: Clock) -> None:
        self.is_unsure = False  # whether a failure from now on may be the stand-ins' fault
        self._program = program
        self._lines_left = _MOST_LINES
        self._modules: dict[str, object] = {
            "micropython": _Partly(
                self.hardware, const=lambda value: value, native=lambda function: function
            ),
            "time": _Partly(
                self.hardware,
                **{name: getattr(clock, name) for name in dir(clock) if name.startswith("ticks_")},
                **dict.fromkeys(("sleep", "sleep_ms", "sleep_us"), lambda _: None),
            ),
        }
        self._builtins = vars(builtins) | {
            "__import__": self._import,
            "const": lambda value: value,
            "input": _give_up,
            "open": _give_up,
            "print": lambda *_arguments, **_keywords: None,
        }

    def hardware(self) -> _Hardware:
        self.is_unsure = True
        return _Hardware()

    def run_setup(self, module: Module) -> bool:
        """Return whether it ran to its end."""
        path, tracer = self._program.path, sys.gettrace()
        sys.settrace(self._count_line)
        try:
            with mistakes_in(*(file.path for file in self._program.files())):
                try:
                    setup = vars(self._load(self._program, "program")).get("setup")
                    if not callable(setup):
                        raise mistake(path, None, "a program must define setup(module)")
                    check_function(setup, ("module",))
                    setup(module)
                except UserError:
                    raise
                except Exception as error:
                    if isinstance(error, OSError) or (self.is_unsure and not _is_misuse(error)):
                        return False
                    raise
        except _OnlyOnBoard:
            return False
        finally:
            sys.settrace(tracer)
        return not self.is_unsure

    def _count_line(self, frame: FrameType, _event: str, _argument: object) -> Any:
        if frame.f_builtins is not self._builtins:
            return None
        self._lines_left -= 1
        return self._count_line if self._lines_left > 0 else _give_up()

    def _load(self, file: PythonFile, name: str) -> ModuleType:
        self._modules[name] = module = ModuleType(name)
        vars(module).update(__builtins__=self._builtins, micropython=self._modules["micropython"])
        # MicroPython does not look at annotations.
        code = compile(file.text, file.path, "exec", flags=__future__.annotations.compiler_flag)
        exec(code, vars(module))
        return module

    def _import(self, name: str, *arguments: Any) -> object:
        if name.partition(".")[0] in _ALIKE_ON_BOTH:
            return builtins.__import__(name, *arguments)
        if name in self._modules:
            return self._modules[name]
        if name in self._program.neighbours:
            return self._load(self._program.neighbours[name], name)
        if name.removeprefix("u") in _ALIKE_ON_BOTH:
            return import_module(name.removeprefix("u"))
        return _Partly(self.hardware)


class _Partly(SimpleNamespace):
    """A module of which the host has only the given names."""

    def __init__(self, make_other: Callable[[], object], **names: object) -> None:
        super().__init__(_make_other=make_other, **names)

    def __getattr__(self, name: str) -> object:
        if name.startswith("__"):
            _give_up()
        return self._make_other()


def _is_misuse(error: Exception) -> bool:
    """Return whether a declaration was refused, for arguments that no hardware gave."""
    traceback, is_declaring = error.__traceback__, False
    while traceback:
        frame = traceback.tb_frame
        if frame.f_code in (
            Module.add_register.__code__,
            Module.add_setting.__code__,
            Module.every.__code__,
        ):
            is_declaring = not any(isinstance(each, _Hardware) for each in frame.f_locals.values())
        traceback = traceback.tb_next
    return is_declaring
