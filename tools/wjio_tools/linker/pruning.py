"""Drops what a board never uses: other models' rows, and what only the host tools read."""

import ast
from collections.abc import Collection

from wjio_tools.linker.source_module import bound_names, used_names

_LITERAL = ast.Constant | ast.BinOp | ast.operator


def drop_unused(statements: list[ast.stmt], exports: Collection[str]) -> list[ast.stmt]:
    """Return the statements without the definitions that nothing reaches from `exports`."""
    wanted = set(exports)
    waiting = {statement: set(bound_names(statement)) for statement in statements}
    while reached := [each for each, names in waiting.items() if not names or names & wanted]:
        for statement in reached:
            del waiting[statement]
            wanted |= used_names([statement])
    return [statement for statement in statements if statement not in waiting]


def drop_unused_members(statements: list[ast.stmt], offered: Collection[str]) -> None:
    """Drop methods and attributes that the firmware never reads, unless they are `offered`."""
    while True:
        read = set(offered)
        for node in ast.walk(ast.Module(statements, [])):
            match node:
                case ast.Attribute(attr=name, ctx=ast.Load()) | ast.Constant(value=str(name)):
                    read.add(name)
                case ast.AugAssign(target=ast.Attribute(attr=name)):
                    read.add(name)
        if not sum(_prune(node, read) for node in statements if isinstance(node, ast.ClassDef)):
            return


def drop_unused_texts(statements: list[ast.stmt]) -> None:
    """Pass None in place of a text that a class takes and, with its member dropped, never reads."""
    constructors = {
        node.name: method
        for node in statements
        if isinstance(node, ast.ClassDef)
        for method in node.body
        if isinstance(method, ast.FunctionDef) and method.name == "__init__"
    }
    for call in ast.walk(ast.Module(statements, [])):
        if isinstance(call, ast.Call) and (init := constructors.get(ast.unparse(call.func))):
            read = used_names(init.body)
            if not any(isinstance(each, ast.Starred) for each in call.args):
                for index, parameter in enumerate(init.args.args[1 : len(call.args) + 1]):
                    call.args[index] = _unless_unread(call.args[index], parameter.arg in read)
            for keyword in call.keywords:
                keyword.value = _unless_unread(keyword.value, keyword.arg in read)


def _unless_unread(value: ast.expr, is_read: bool) -> ast.expr:
    is_literal = all(isinstance(node, _LITERAL) for node in ast.walk(value))
    return ast.Constant(None) if is_literal and not is_read else value


def _prune(node: ast.ClassDef | ast.FunctionDef, read: set[str]) -> int:
    """Return how many statements went."""
    kept = [statement for statement in node.body if not _is_unread(statement, node, read)]
    count, node.body = len(node.body) - len(kept), kept or [ast.Pass()]
    return count + sum(_prune(each, read) for each in kept if isinstance(each, ast.FunctionDef))


def _is_unread(statement: ast.stmt, parent: ast.stmt, read: set[str]) -> bool:
    match statement, parent:
        case ast.Assign([ast.Attribute(ast.Name("self"), name)], ast.Name() | ast.Constant()), _:
            return name not in read
        case (
            (ast.FunctionDef(name) | ast.Assign([ast.Name(name)], ast.Constant())),
            ast.ClassDef(),
        ):
            return name not in read and not name.endswith("__")
    return False
