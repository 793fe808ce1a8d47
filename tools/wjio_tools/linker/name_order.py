"""Puts the names that are used most at the start of a file's table of names.

Bytecode refers to the first 128 with one byte, and to the rest with two. mpy-cross numbers them as
it meets them, beginning with the file's top level, whose code is freed once it has run.
"""

import ast
import builtins
from collections import Counter
from collections.abc import Iterable, Iterator

from wjio_tools.linker.source_module import bound_names

_ONE_BYTE_NAMES = 128


def mention_of_frequent_names(body: list[ast.stmt], interned: Iterable[str]) -> ast.stmt:
    """Return a statement for the top of that file, which names them and does nothing.

    It names `interned` too. A board then keeps one copy of each of those, wherever it meets them.
    """
    uses = Counter(_names_in_functions(body))
    names = [name for name, _ in uses.most_common(_ONE_BYTE_NAMES)]
    return ast.parse(f"if not __name__: {'.'.join(['__name__', *names, *interned])}").body[0]


def _names_in_functions(body: list[ast.stmt]) -> Iterator[str]:
    """Local variables have no names in bytecode, but arguments have."""
    global_names = {name for statement in body for name in bound_names(statement)}
    global_names |= set(dir(builtins))
    for function in ast.walk(ast.Module(body, [])):
        if isinstance(function, ast.FunctionDef | ast.AsyncFunctionDef):
            for node in ast.walk(function):
                match node:
                    case ast.Attribute(attr=name) | ast.arg(arg=name) | ast.FunctionDef(name=name):
                        yield name
                    case ast.Name(id=name) if name in global_names:
                        yield name
