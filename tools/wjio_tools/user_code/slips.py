"""Finds what Python allows in a program, but what cannot do on a module what its author meant."""

import ast
import inspect
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from wjio_tools.user_code.program_file import Program
from wjio_tools.user_code.source import mistake

_ROW_ATTRIBUTES = ("value", "name", "address")
_WAYS_OUT = ast.Break | ast.Return | ast.Raise


def check_function(function: object, arguments: tuple[str, ...] = ()) -> None:
    """Raise UserError unless a call with these arguments runs the function's body."""
    if not (inspect.isfunction(function) or inspect.ismethod(function)):
        return
    code = function.__code__
    call = f"{code.co_name}({', '.join(arguments)})"
    place = Path(code.co_filename), code.co_firstlineno
    if code.co_flags & (inspect.CO_COROUTINE | inspect.CO_GENERATOR | inspect.CO_ASYNC_GENERATOR):
        raise mistake(*place, f"{call} would never run; write it without async and yield")
    try:
        inspect.signature(function).bind(*arguments)
    except TypeError as error:
        raise mistake(*place, f"this is called as {call}; give it those arguments") from error


def misused_rows(setup: ast.FunctionDef) -> Iterator[tuple[ast.expr, str]]:
    """Yield each place that takes a register for its value, or misspells `value`."""
    rows = _row_names(setup)
    for node in ast.walk(setup):
        match node:
            case ast.Attribute(ast.Name(name), attribute) if name in rows:
                if attribute not in _ROW_ATTRIBUTES:
                    yield node, f"{name} has no {attribute}; use {name}.value"
        for operand in _used_as_numbers(node):
            if isinstance(operand, ast.Name) and operand.id in rows:
                yield operand, f"{operand.id} is a register, not a number; use {operand.id}.value"


def endless_loop_line(program: Program) -> int | None:
    """Return the line of a `while True` that the program enters as it starts, and cannot leave."""
    statements = list(program.tree.body)
    for each in program.tree.body:
        if isinstance(each, ast.FunctionDef) and each.name == "setup":
            statements += each.body
    for each in statements:
        match each:
            case ast.While(ast.Constant(always)) if always:
                if not any(isinstance(inner, _WAYS_OUT) for inner in ast.walk(each)):
                    return each.lineno
    return None


def _row_names(setup: ast.FunctionDef) -> set[str]:
    """Return the variables that hold a register, and never anything else."""
    bindings: Counter[str] = Counter()
    rows = set()
    for node in ast.walk(setup):
        match node:
            case ast.arg(name) | ast.Name(name, ast.Store()):
                bindings[name] += 1
            case ast.Assign(
                [ast.Name(name)], ast.Call(ast.Attribute(_, "add_register" | "add_setting"))
            ):
                rows.add(name)
    return {name for name in rows if bindings[name] == 1}


def _used_as_numbers(node: ast.AST) -> list[ast.expr]:
    match node:
        case ast.BinOp(ast.Constant(str()), ast.Mod()):
            return []
        case ast.BinOp(left, _, right):
            return [left, right]
        case ast.Compare(left, [ast.Lt() | ast.LtE() | ast.Gt() | ast.GtE(), *_], others):
            return [left, *others]
        case ast.Compare(left, [ast.Eq() | ast.NotEq()], [ast.Constant(int() | float())]):
            return [left]
        case ast.If(test) | ast.IfExp(test) | ast.While(test) | ast.UnaryOp(_, test):
            return [test]
        case ast.BoolOp(_, values):
            return values
    return []
