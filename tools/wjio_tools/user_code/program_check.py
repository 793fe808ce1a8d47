"""Finds the mistakes in a program that show without running it."""

import ast
import inspect
import logging
from collections.abc import Iterator

from pyflakes import checker, messages

from wjio.program.api import Module
from wjio_tools.catalog.points import register_points
from wjio_tools.catalog.signals import signal_scales
from wjio_tools.deploy.compiler import compile_user_file
from wjio_tools.errors import suggest
from wjio_tools.user_code.program_file import Program, PythonFile
from wjio_tools.user_code.slips import check_function, endless_loop_line, misused_rows
from wjio_tools.user_code.source import mistake
from wjio_tools.user_code.trial import Trial

_COMPILERS_NAMES = ("const", "micropython", "ptr", "ptr8", "ptr16", "ptr32", "uint")
_OFFERED = ("add_register", "add_setting", "every", "i2c", "read", "write")
_ANY_ARCHITECTURE = "armv6m"


def check_program(program: Program, trial: Trial) -> None:
    """Raise UserError for the first mistake."""
    for file in program.files():
        _check_names(file)
        if "@micropython.asm_" not in file.text:  # Only the board's own compiler knows that.
            compile_user_file(file.text, file.path, _ANY_ARCHITECTURE)
    for node, complaint in _misuses(program, trial):
        raise mistake(program.path, node.lineno, complaint)
    for job in trial.module.jobs:
        check_function(job.function)
    # Only a warning, so that one can still try what a module does when its program hangs.
    if line := endless_loop_line(program):
        complaint = "this loop never ends, so the program will be left off; use module.every()"
        logging.getLogger("wjio").warning("%s", mistake(program.path, line, complaint))


def _check_names(file: PythonFile) -> None:
    tree = ast.parse(file.text)
    # MicroPython does not look at annotations, so they may name anything.
    for node in ast.walk(tree):
        if isinstance(node, ast.arg):
            node.annotation = None
        elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            node.returns = None
        elif isinstance(node, ast.AnnAssign):
            node.annotation = ast.copy_location(ast.Constant(None), node)
        elif isinstance(node, ast.Raise) and "KeyboardInterrupt" in ast.unparse(node):
            raise mistake(
                file.path, node.lineno, "that would stop the firmware; raise another error"
            )
    found = checker.Checker(tree, builtins=_COMPILERS_NAMES).messages
    for each in sorted(found, key=lambda message: message.lineno):
        if isinstance(each, messages.UndefinedName | messages.UndefinedLocal):
            raise mistake(file.path, each.lineno, each.message % each.message_args)


def _misuses(program: Program, trial: Trial) -> Iterator[tuple[ast.expr, str]]:
    for setup in program.tree.body:
        if not isinstance(setup, ast.FunctionDef) or setup.name != "setup" or not setup.args.args:
            continue
        yield from misused_rows(setup)
        module = setup.args.args[0].arg
        if _is_rebound(module, setup):
            continue
        for node in ast.walk(setup):
            match node:
                case ast.Attribute(ast.Name(owner), name, ast.Load()) if owner == module:
                    if name not in _OFFERED:
                        yield node, f"the module has no {name}; {suggest(name, _OFFERED)}"
                case ast.Call(ast.Attribute(ast.Name(owner), name)) if owner == module:
                    if name in _OFFERED and (complaint := _wrong_call(node, name, trial)):
                        yield node, complaint


def _is_rebound(name: str, setup: ast.FunctionDef) -> bool:
    return any(
        (isinstance(node, ast.arg) and node.arg == name and node is not setup.args.args[0])
        or (isinstance(node, ast.Name) and node.id == name and isinstance(node.ctx, ast.Store))
        for node in ast.walk(setup)
    )


def _wrong_call(call: ast.Call, method: str, trial: Trial) -> str | None:
    keywords = {each.arg: each.value for each in call.keywords if each.arg}
    is_plain = len(keywords) == len(call.keywords) and not any(
        isinstance(each, ast.Starred) for each in call.args
    )
    if not is_plain or not hasattr(Module, method):
        return None
    try:
        bound = inspect.signature(getattr(Module, method)).bind(None, *call.args, **keywords)
    except TypeError as error:
        return f"{method}(): {error}"
    match method, bound.arguments.get("name"):
        case "read" | "write", ast.Constant(str(name)):
            return _wrong_name(name, method, trial)
    return None


def _wrong_name(name: str, method: str, trial: Trial) -> str | None:
    terminals = signal_scales(trial.model)
    if method == "write" and name in terminals and name[1] == "i":
        try:
            trial.points.write(name, None)
        except ValueError as error:
            return str(error)
    if name in trial.module.rows or trial.points.has(name):
        return None
    if not trial.is_complete and name[:2] not in ("ai", "ao", "di", "do"):
        return None  # It may be a register that the rest of `setup` adds.
    known = [
        *terminals,
        *trial.module.rows,
        *filter(trial.points.has, register_points(trial.model)),
    ]
    near = suggest(name, known)
    return (
        f"{trial.model.name} has no {name!r}; {near if '?' in near else suggest(name, terminals)}"
    )
