"""Puts numbers in the place of their names, as `const` does within one module."""

import ast
from collections import Counter

_SMALL_INT_LIMIT = 1 << 30
_ARITHMETIC = (ast.Constant, ast.BinOp, ast.UnaryOp, ast.operator, ast.unaryop)


def inline_numbers(tree: ast.Module) -> None:
    stores = Counter(
        node.id
        for node in ast.walk(tree)
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
    )
    inliner = _Inliner()
    for statement in tree.body:
        match statement:
            case ast.Assign(targets=[ast.Name(id=name)]) if name.isupper() and stores[name] == 1:
                number = _number(inliner.visit(statement.value))
                if number is not None:
                    inliner.numbers[name] = number
    inliner.visit(tree)


class _Inliner(ast.NodeTransformer):
    def __init__(self) -> None:
        self.numbers: dict[str, int] = {}

    def visit_Name(self, node: ast.Name) -> ast.AST:
        if isinstance(node.ctx, ast.Load) and node.id in self.numbers:
            # Parsed, because -1 is an operator and a constant: `ast.unparse` must know.
            return ast.parse(str(self.numbers[node.id]), mode="eval").body
        return node


def _number(value: ast.expr) -> int | None:
    match value:
        case ast.Call(func=ast.Name(id="const"), args=[inner]):
            value = inner
    if not all(isinstance(node, _ARITHMETIC) for node in ast.walk(value)):
        return None
    number = eval(ast.unparse(value))  # literals and operators, from our own source
    return number if type(number) is int and abs(number) < _SMALL_INT_LIMIT else None
