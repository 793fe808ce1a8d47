"""Makes names cheaper. Each distinct one costs a board about 20 bytes of RAM for good."""

import ast
from collections import Counter
from collections.abc import Collection, Iterator

from wjio_tools.linker.source_module import bound_names

_BUILTINS = ("abs", "bool", "len", "max", "min")  # those that reads and steps use
_ONE_BYTE_NAMES = 120


def bind_builtins(tree: ast.Module) -> None:
    """Make each builtin function a global: missing a large table of globals costs up to 60 us."""
    used = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
    tree.body[:0] = [ast.parse(f"{name} = {name}").body[0] for name in _BUILTINS if name in used]


def drop_class_labels(tree: ast.Module) -> None:
    """Free the two slots in which each class is told its own name."""
    for node in tree.body:
        if isinstance(node, ast.ClassDef):
            node.body[:0] = ast.parse("del __module__, __qualname__").body


def number_names_by_use(tree: ast.Module) -> None:
    """Mention the commonest names first. The compiler numbers them so; low numbers are short."""
    counts = Counter(node.attr for node in ast.walk(tree) if isinstance(node, ast.Attribute))
    mentions = "; ".join(f"__name__.{name}" for name, _ in counts.most_common(_ONE_BYTE_NAMES))
    tree.body[:0] = ast.parse(f"if not __name__: {mentions}").body


def shorten_names(tree: ast.Module, callers: list[ast.stmt]) -> None:
    """Give classes, private attributes and positional arguments names from one small, shared set.

    Functions and exceptions keep theirs, so that a traceback still tells what happened, and where.
    """
    families = _class_families(tree)
    _shorten_classes(tree, families, callers)
    nodes = list(ast.walk(ast.Module([*tree.body, *callers], [])))
    keywords = {node.arg for node in nodes if isinstance(node, ast.keyword)}
    for node in nodes:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda):
            _shorten_arguments(node, keywords)
    for family in families:
        _shorten_attributes(family)


def _shorten_classes(
    tree: ast.Module, families: list[list[ast.ClassDef]], callers: list[ast.stmt]
) -> None:
    kept = {node.id for each in callers for node in ast.walk(each) if isinstance(node, ast.Name)}
    classes = [node for family in families for node in family if node.name not in kept]
    names = dict(zip((node.name for node in classes), _short_names(), strict=False))
    for node in ast.walk(tree):
        if isinstance(node, ast.Name):
            node.id = names.get(node.id, node.id)
    for node in classes:
        node.name = names[node.name]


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
