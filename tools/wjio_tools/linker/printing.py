"""Turns statements back into source, and remembers where each of its lines came from."""

import ast
from collections.abc import Mapping

from wjio_tools.linker.source_module import SourceModule

Place = tuple[str, int]
"""A source file, by its path within firmware/, and a line of it."""


def print_statements(
    statements: list[ast.stmt], origins: Mapping[ast.stmt, SourceModule]
) -> tuple[str, list[Place | None]]:
    """Return the source, and the place of each line. A statement is always one line."""
    lines: list[str] = []
    places: list[Place | None] = []
    for statement in statements:
        text = _unparse(statement)
        own: list[Place | None] = [None] * len(text.split("\n"))
        if module := origins.get(statement):
            pairs = zip(_lined(statement), _lined(ast.parse(text)), strict=True)
            for original, printed in pairs:
                if line := getattr(original, "lineno", None):
                    own[printed.lineno - 1] = (f"{module.stem}.py", line)
        lines.append(text)
        places += own
    return "\n".join(lines) + "\n", places


def _lined(tree: ast.AST) -> list[ast.stmt | ast.ExceptHandler]:
    return [node for node in ast.walk(tree) if isinstance(node, ast.stmt | ast.ExceptHandler)]


def _unparse(statement: ast.stmt) -> str:
    for node in ast.walk(statement):
        match node:
            # `ast.unparse` would write `a, b = (c, d)`, for which MicroPython allocates a tuple.
            case ast.Assign(targets=[ast.Tuple()], value=ast.Tuple(elts=[_, _, *_])):
                node.value = ast.Name(ast.unparse(node.value)[1:-1], ast.Load())
    return ast.unparse(statement).strip()
