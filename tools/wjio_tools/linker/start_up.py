"""Finds the functions that only start-up calls, so that a board can free them afterwards.

The search goes by name alone, so it errs toward keeping a function.
"""

import ast
from collections.abc import Iterator
from typing import NamedTuple

_FIRST = "Supervisor.start"  # runs once
HOOK = "forget_start_up"  # empty in the source
_EARLY_FIRST = "App.__init__"
EARLY_HOOK = "forget_making_app"
_LATER = "(later)"

_Function = ast.FunctionDef | ast.AsyncFunctionDef


class _Mention(NamedTuple):
    name: str
    caller: str  # the function that calls it there and then, or _LATER


def free_start_up_code(tree: ast.Module, in_two_steps: bool) -> None:
    """With two steps, EARLY_HOOK is added. It frees what is done once the App is made."""
    functions = dict(_functions(tree))
    hook = functions.pop(HOOK)
    callers: dict[str, set[str]] = {}
    for name, caller in _mentions(tree, functions):
        callers.setdefault(name, set()).add(caller)

    def called_only_from(first: str) -> set[str]:
        done = {first}
        while more := [
            path
            for path in functions
            if path not in done and set() < _callers_of(path, tree, callers) <= done
        ]:
            done.update(more)
        return done

    early = called_only_from(_EARLY_FIRST) if in_two_steps else set()
    hook.body = ast.parse(_freeing(called_only_from(_FIRST) - early, HOOK)).body
    if early:
        tree.body += ast.parse(f"def {EARLY_HOOK}(): {_freeing(early, EARLY_HOOK)}").body


def _freeing(done: set[str], hook: str) -> str:
    # None, since `del` leaves the function in its slot, where the collector finds it.
    paths = [*sorted(done), hook]
    names = ", ".join(path for path in paths if "." not in path)
    return f"global {names}; {' = '.join(paths)} = None"


def _functions(tree: ast.Module) -> Iterator[tuple[str, _Function]]:
    for node in tree.body:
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
    harmless: set[ast.AST] = set()  # a class is named there, but never called
    for node in ast.walk(tree):
        match node:
            case ast.ClassDef(bases=names) | ast.Call(func=ast.Name(id="isinstance"), args=names):
                harmless.update(each for each in names if isinstance(each, ast.Name))
            case ast.Name(id=name) | ast.Attribute(attr=name) | ast.Constant(value=str(name)):
                if node not in harmless:
                    yield _Mention(name, called_by.get(node, _LATER))


def _run_at_once(node: ast.AST) -> Iterator[ast.AST]:
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, _Function | ast.Lambda | ast.GeneratorExp):
            yield child
            yield from _run_at_once(child)
