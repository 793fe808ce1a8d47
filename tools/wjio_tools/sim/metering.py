"""Makes a program's loops cost time on its virtual board, so that its watchdog notices a hang.

Neither interpreter lets us interrupt one module's code for sure: a program can catch whatever a
signal raises. So each loop and each call of the file's own functions asks the board first.
Calls are put into the text, and every line keeps its number.
"""

import ast
from collections.abc import Iterator

from wjio_tools.virtual.user_code import OWNER_NAME


def metered(source: str) -> str:
    """`source` must be valid Python with LF line ends."""
    tree = ast.parse(source)
    own_names = {node.name for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)}
    insertions = []
    for node, method in _metered_parts(tree, own_names):
        # The second pair of brackets keeps `for x in 1, 2` one argument.
        insertions.append((node.lineno, node.col_offset, f"{OWNER_NAME}.{method}(("))
        insertions.append((node.end_lineno or 0, node.end_col_offset or 0, "))"))
    lines = source.encode().split(b"\n")  # ast counts columns in bytes
    # From the end, so that no insertion moves another. At one place, the inner one goes in first.
    for number, column, text in sorted(insertions, key=lambda each: each[:2])[::-1]:
        before, after = lines[number - 1][:column], lines[number - 1][column:]
        space = b" " * before[-1:].isalpha()  # as in `for x in[1]`
        lines[number - 1] = before + space + text.encode() + after
    return b"\n".join(lines).decode()


def _metered_parts(node: ast.AST, own_names: set[str]) -> Iterator[tuple[ast.expr, str]]:
    """Yield expressions, outer ones first, each with the method of `UserCode` that it goes to."""
    if isinstance(node, ast.JoinedStr) or _is_viper(node):
        return  # Places in an f-string are not exact, and viper's types would change.
    if isinstance(node, ast.While):
        yield node.test, "turn"
    elif isinstance(node, ast.For | ast.comprehension):
        yield node.iter, "turns"
    elif isinstance(node, ast.Call) and getattr(node.func, "id", None) in own_names:
        yield node.func, "turn"
    for child in ast.iter_child_nodes(node):
        if child not in getattr(node, "decorator_list", ()):  # MicroPython takes only names there
            yield from _metered_parts(child, own_names)


def _is_viper(node: ast.AST) -> bool:
    decorators = node.decorator_list if isinstance(node, ast.FunctionDef) else []
    return any(ast.unparse(each) == "micropython.viper" for each in decorators)
