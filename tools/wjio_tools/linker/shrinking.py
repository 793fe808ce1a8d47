"""Passes over the linked tree. Each distinct name costs a board about 25 bytes of RAM for good."""

import ast
from collections import Counter
from collections.abc import Collection, Iterator

from wjio_tools.linker.source_module import bound_names

_SMALL_INT_LIMIT = 1 << 30
_BUILTINS = ("abs", "bool", "len", "max", "min")  # those that reads and steps use
_ARITHMETIC = (ast.Constant, ast.BinOp, ast.UnaryOp, ast.operator, ast.unaryop)


def inline_numbers(tree: ast.Module) -> None:
    """Put each upper-case constant's number in its place, as `const` does within one module."""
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


def drop_unused(tree: ast.Module, exports: Collection[str]) -> None:
    """Drop the definitions and imports that nothing reaches from `exports`."""
    wanted, waiting = set(exports), list(tree.body)
    while reached := [each for each in waiting if not _defines(each) or wanted & _defines(each)]:
        for statement in reached:
            waiting.remove(statement)
            wanted |= {node.id for node in ast.walk(statement) if isinstance(node, ast.Name)}
    tree.body = [statement for statement in tree.body if statement not in waiting]


def bind_builtins(tree: ast.Module) -> None:
    """Make each builtin function a global: missing a large table of globals costs up to 60 us."""
    used = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
    tree.body[:0] = [ast.parse(f"{name} = {name}").body[0] for name in _BUILTINS if name in used]


def drop_unused_methods(tree: ast.Module, callers: list[ast.stmt]) -> None:
    """Drop methods that nothing names. Only safe while no library calls back by name."""
    while True:
        named = set(_names_in(ast.Module([*tree.body, *callers], [])))
        unused = [
            (node, each)
            for node in tree.body
            if isinstance(node, ast.ClassDef)
            for each in node.body
            if isinstance(each, ast.FunctionDef)
            and each.name not in named
            and each.name[:2] != "__"
        ]
        if not unused:
            return
        for node, method in unused:
            node.body.remove(method)
            node.body = node.body or [ast.Pass()]


def number_names_by_use(tree: ast.Module) -> None:
    """Name the commonest names first. The compiler numbers them so, and 128 fit into one byte."""
    counts = Counter(_names_in(tree, attributes_only=True))
    mentions = "\n".join(f"    __name__.{name}" for name, _ in counts.most_common(120))
    tree.body[:0] = ast.parse(f"if not __name__:\n{mentions}").body


def shorten_names(tree: ast.Module, callers: list[ast.stmt]) -> None:
    """Give private attributes and positional arguments names from one small, shared set.

    Functions keep theirs, so that a traceback still tells where it happened.
    """
    nodes = list(ast.walk(ast.Module([*tree.body, *callers], [])))
    keywords = {node.arg for node in nodes if isinstance(node, ast.keyword)}
    for node in nodes:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda):
            _shorten_arguments(node, keywords)
    for family in _class_families(tree):
        _shorten_attributes(family)


class _Inliner(ast.NodeTransformer):
    def __init__(self) -> None:
        self.numbers: dict[str, int] = {}

    def visit_Name(self, node: ast.Name) -> ast.AST:
        if isinstance(node.ctx, ast.Load) and node.id in self.numbers:
            # Parsed, because -1 is an operator and a constant: `ast.unparse` must know.
            return ast.parse(str(self.numbers[node.id]), mode="eval").body
        return node


def _names_in(tree: ast.Module, attributes_only: bool = False) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            yield node.attr
        elif isinstance(node, ast.Constant) and isinstance(node.value, str) and not attributes_only:
            yield node.value


def _number(value: ast.expr) -> int | None:
    match value:
        case ast.Call(func=ast.Name(id="const"), args=[inner]):
            value = inner
    if not all(isinstance(node, _ARITHMETIC) for node in ast.walk(value)):
        return None
    number = eval(ast.unparse(value))  # literals and operators, from our own source
    return number if type(number) is int and abs(number) < _SMALL_INT_LIMIT else None


def _defines(statement: ast.stmt) -> set[str]:
    if isinstance(statement, ast.Import | ast.ImportFrom):
        return {alias.asname or alias.name for alias in statement.names}
    return set(bound_names(statement))


def _shorten_arguments(
    function: ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda, keywords: Collection[str | None]
) -> None:
    nodes = list(ast.walk(function))
    # An inner function may have the short names already, or be about to get them.
    used = {node.id for node in nodes if isinstance(node, ast.Name)}
    arguments = Counter(node.arg for node in nodes if isinstance(node, ast.arg))
    free = (name for name in _short_names() if name not in used and name not in arguments)
    names = {
        each.arg: next(free)
        for each in function.args.args
        if each.arg != "self" and each.arg not in keywords and arguments[each.arg] == 1
    }
    defaults = [each for each in (*function.args.defaults, *function.args.kw_defaults) if each]
    outside = {id(node) for default in defaults for node in ast.walk(default)}
    for node in nodes:
        if isinstance(node, ast.arg):
            node.arg = names.get(node.arg, node.arg)
        elif isinstance(node, ast.Name) and id(node) not in outside:
            node.id = names.get(node.id, node.id)
        elif isinstance(node, ast.Nonlocal):
            node.names = [names.get(name, name) for name in node.names]


def _class_families(tree: ast.Module) -> list[list[ast.ClassDef]]:
    """Group classes by their root. One with a base from elsewhere, or with two, is left out."""
    family_of: dict[str, list[ast.ClassDef]] = {}
    families = []
    for node in tree.body:
        match node:
            case ast.ClassDef(bases=[]):
                families.append(family_of.setdefault(node.name, [node]))
            case ast.ClassDef(bases=[ast.Name(id=base)]) if base in family_of:
                family_of[node.name] = family_of[base]
                family_of[base].append(node)
            case ast.ClassDef(bases=bases):
                for each in bases:
                    family_of.get(ast.unparse(each), []).clear()
    return families


def _shorten_attributes(family: list[ast.ClassDef]) -> None:
    """The linter holds private attributes to `self.`, so all their uses are inside the family."""
    of_the_class = {name for each in family for node in each.body for name in bound_names(node)}
    free = _short_names()
    names: dict[str, str] = {}
    for node in (node for each in family for node in ast.walk(each)):
        match node:
            case ast.Attribute(value=ast.Name(id="self"), attr=name):
                if name.startswith("_") and not name.endswith("__") and name not in of_the_class:
                    node.attr = names.get(name) or names.setdefault(name, next(free))


def _short_names() -> Iterator[str]:
    return (f"_{number}" for number in range(1000))
