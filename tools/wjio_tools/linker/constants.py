"""Puts literals in the place of their names, as `const` does within one module."""

import ast
import re
from collections import Counter

_CAPITALS = re.compile(r"_?[A-Z][A-Z0-9_]")  # Merging may have added a module's name behind.
_SMALL_INT_LIMIT = 1 << 30
_LITERAL = (ast.Constant, ast.BinOp, ast.UnaryOp, ast.operator, ast.unaryop, ast.Tuple, ast.Load)


def inline_constants(tree: ast.Module) -> None:
    stores = Counter(
        node.id
        for node in ast.walk(tree)
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
    )
    inliner = _Inliner()
    for statement in tree.body:
        match statement:
            case ast.Assign(targets=[ast.Name(id=name)]) if _CAPITALS.match(name):
                statement.value = _without_const(inliner.visit(statement.value))
                value = _constant(statement.value)
                if value is not None and stores[name] == 1:
                    inliner.values[name] = value
    inliner.visit(tree)


class _Inliner(ast.NodeTransformer):
    def __init__(self) -> None:
        self.values: dict[str, object] = {}

    def visit_Name(self, node: ast.Name) -> ast.AST:
        if isinstance(node.ctx, ast.Load) and node.id in self.values:
            # Parsed, because -1 is an operator and a constant: `ast.unparse` must know.
            return ast.parse(repr(self.values[node.id]), mode="eval").body
        return node


def _without_const(value: ast.expr) -> ast.expr:
    match value:
        case ast.Call(func=ast.Name(id="const"), args=[inner]):
            return inner
    return value


def _constant(value: ast.expr) -> object:
    if not all(isinstance(node, _LITERAL) for node in ast.walk(value)):
        return None
    result = eval(ast.unparse(value))  # literals and operators, from our own source
    return None if type(result) is int and abs(result) >= _SMALL_INT_LIMIT else result
