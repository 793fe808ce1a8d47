"""Drops what a board never uses: other models' rows, and what only the host tools read."""

import ast
from collections.abc import Collection

from wjio_tools.linker.source_module import bound_names


def drop_unused(tree: ast.Module, exports: Collection[str]) -> None:
    """Drop the definitions and imports that nothing reaches from `exports`."""
    wanted, waiting = set(exports), list(tree.body)
    while reached := [each for each in waiting if not _defines(each) or wanted & _defines(each)]:
        for statement in reached:
            waiting.remove(statement)
            wanted |= {node.id for node in ast.walk(statement) if isinstance(node, ast.Name)}
    tree.body = [statement for statement in tree.body if statement not in waiting]


def drop_unused_members(tree: ast.Module, callers: list[ast.stmt]) -> None:
    """Drop methods and attributes that neither the firmware nor `callers` read."""
    while True:
        read = set()
        for node in ast.walk(ast.Module([*tree.body, *callers], [])):
            match node:
                case ast.Attribute(attr=name, ctx=ast.Load()) | ast.Constant(value=str(name)):
                    read.add(name)
                case ast.AugAssign(target=ast.Attribute(attr=name)):
                    read.add(name)
        if not sum(_prune(node, read) for node in tree.body if isinstance(node, ast.ClassDef)):
            return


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


def _defines(statement: ast.stmt) -> set[str]:
    if isinstance(statement, ast.Import | ast.ImportFrom):
        return {alias.asname or alias.name for alias in statement.names}
    return set(bound_names(statement))
