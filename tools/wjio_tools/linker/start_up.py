"""Finds the functions that only start-up calls, so that a board can free them afterwards.

The search goes by name alone, so it errs toward keeping a function.
"""

import ast
from collections.abc import Collection, Iterator
from typing import NamedTuple

HOOK = "forget_start_up"  # empty in the source
_FIRST = "Supervisor.start"  # runs once
_LATER = "(later)"

_Function = ast.FunctionDef | ast.AsyncFunctionDef


class _Mention(NamedTuple):
    name: str
    caller: str  # the function that calls it there and then, or _LATER


def start_up_functions(statements: list[ast.stmt]) -> set[str]:
    """Return them as `function` and `Class.method`."""
    tree = ast.Module(statements, [])
    functions = dict(_functions(statements))
    callers: dict[str, set[str]] = {}
    for name, caller in _mentions(tree, functions):
        callers.setdefault(name, set()).add(caller)
    own_callers = {path: _callers_of(path, tree, callers) for path in functions}
    done = {_FIRST}
    while more := [path for path in functions.keys() - done if set() < own_callers[path] <= done]:
        done.update(more)
    return done


def write_hook(body: list[ast.stmt], done: Collection[str], then: str = "") -> None:
    """Give a file the HOOK that frees its share of `done`, and then calls that of `then`."""
    body[:] = [statement for statement in body if getattr(statement, "name", None) != HOOK]
    paths = [*(path for path, _ in _functions(body) if path in done), HOOK]
    names = ", ".join(path for path in paths if "." not in path)
    # None, since `del` leaves the function in its slot, where the collector finds it.
    source = f"def {HOOK}(): global {names}; {' = '.join(paths)} = None"
    # An imported file is a global of its package.
    body += ast.parse(f"{source}; {then.partition('.')[2]}.{HOOK}()" if then else source).body


def _functions(statements: list[ast.stmt]) -> Iterator[tuple[str, _Function]]:
    for node in statements:
        if isinstance(node, _Function):
            yield node.name, node
        elif isinstance(node, ast.ClassDef):
            methods = (each for each in node.body if isinstance(each, _Function))
            yield from ((f"{node.name}.{each.name}", each) for each in methods)


def _callers_of(path: str, tree: ast.Module, callers: dict[str, set[str]]) -> set[str]:
    owner, _, name = path.rpartition(".")
    if name != "__init__":
        return callers.get(name, set())
    family = {owner}
    for node in tree.body:
        if isinstance(node, ast.ClassDef) and family & set(map(ast.unparse, node.bases)):
            family.add(node.name)
    return {caller for each in family for caller in callers.get(each, ())}


def _mentions(tree: ast.Module, functions: dict[str, _Function]) -> Iterator[_Mention]:
    called_by: dict[ast.AST, str] = {}
    for path, function in functions.items():
        at_once = list(_run_at_once(function))
        if isinstance(function, ast.FunctionDef) and not any(
            isinstance(node, ast.Yield | ast.YieldFrom) for node in at_once
        ):
            called_by |= {node.func: path for node in at_once if isinstance(node, ast.Call)}
    harmless: set[ast.AST] = set()  # a name stands there, but nothing is called by it
    for node in ast.walk(tree):
        match node:
            case ast.ClassDef(bases=names) | ast.Call(func=ast.Name(id="isinstance"), args=names):
                harmless.update(each for each in names if isinstance(each, ast.Name))
            case ast.Call(func=ast.Name(id="__import__")):
                harmless.update(ast.walk(node))
            case ast.Subscript(slice=ast.Constant() as key):
                harmless.add(key)
            case ast.Name(id=name) | ast.Attribute(attr=name) | ast.Constant(value=str(name)):
                if node not in harmless:
                    yield _Mention(name, called_by.get(node, _LATER))


def _run_at_once(node: ast.AST) -> Iterator[ast.AST]:
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, _Function | ast.Lambda | ast.GeneratorExp):
            yield child
            yield from _run_at_once(child)
