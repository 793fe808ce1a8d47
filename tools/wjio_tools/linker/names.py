"""Makes names cheaper. Each distinct one costs a board about 20 bytes of RAM for good, and the
621st costs 4.5 KB, for a further pool.

Private members and positional arguments take names from one short list: _0, _1 and so on. Public
members keep theirs, and globals borrow those, since the two never meet.
"""

import ast
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import chain, count

from wjio_tools.linker.source_module import PACKAGE, bound_names, used_names

_Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef
_Function = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda


def drop_class_labels(statements: Iterable[ast.stmt]) -> None:
    """Free the two slots in which each class is told its own name."""
    for node in statements:
        if isinstance(node, ast.ClassDef):
            labels = [ast.Name(name, ast.Del()) for name in ("__module__", "__qualname__")]
            node.body.insert(0, ast.Delete(list(labels)))


def shorten_names(files: list[list[ast.stmt]], kept: Collection[str]) -> None:
    """`files` may share statements. Names in `kept` are looked up from outside."""
    statements = list(dict.fromkeys(each for body in files for each in body))
    nodes = [node for statement in statements for node in ast.walk(statement)]
    _shorten_members(statements, nodes)
    _shorten_globals(files, nodes, kept)
    keywords = {node.arg for node in nodes if isinstance(node, ast.keyword)}
    for node in nodes:
        if isinstance(node, _Function):
            _shorten_arguments(node, {*keywords, *kept})


def _shorten_globals(
    files: list[list[ast.stmt]], nodes: list[ast.AST], kept: Collection[str]
) -> None:
    """Two globals may share a name if no file has both."""
    statements = [statement for body in files for statement in body]
    own = dict.fromkeys(name for statement in statements for name in bound_names(statement))
    # A report names an exception's class. And where a name is a global's in one place and
    # something else's in another, it is simplest left alone.
    spared = {*kept, *_inner_names(statements), *(name for name in own if name.endswith("Error"))}
    in_files = [used_names(body).union(*map(bound_names, body)) for body in files]
    taken: list[set[str]] = [set() for _ in files]
    names, on_offer = {}, _borrowable_names(files[0], nodes, kept)
    for name in (each for each in own if each not in spared):
        sets = [each for each, present in zip(taken, in_files, strict=True) if name in present]
        choices = chain(on_offer, _short_names())
        names[name] = next(new for new in choices if not any(new in each for each in sets))
        for each in sets:
            each.add(names[name])
    for node in nodes:
        match node:
            case ast.Name(id=name):
                node.id = names.get(name, name)
            case ast.Global():
                node.names = [names.get(name, name) for name in node.names]
            case ast.ImportFrom(module=str(module)) if module.startswith(PACKAGE):
                for alias in node.names:
                    alias.name = names.get(alias.name, alias.name)
    _rename_definitions(files, names)


def _borrowable_names(
    package: list[ast.stmt], nodes: list[ast.AST], kept: Collection[str]
) -> list[str]:
    """Return the attributes' names that a board always loads, and that no variable has."""
    attributes = {
        node.attr for each in package for node in ast.walk(each) if isinstance(node, ast.Attribute)
    }
    variables = {getattr(node, key, None) for node in nodes for key in ("id", "arg", "asname")}
    variables |= {node.name for node in nodes if isinstance(node, ast.alias | ast.ExceptHandler)}
    functions = (node for node in nodes if isinstance(node, _Definition))
    methods = {each for node in nodes if isinstance(node, ast.ClassDef) for each in node.body}
    variables |= {node.name for node in functions if node not in methods}
    return sorted(name for name in attributes - variables - {*kept} if not name.startswith("_"))


def _rename_definitions(files: list[list[ast.stmt]], names: Mapping[str, str]) -> None:
    """Define each as `_` and then bind it, so that no traceback shows a borrowed name."""
    bindings: dict[ast.stmt, ast.stmt] = {}
    for node in dict.fromkeys(each for body in files for each in body):
        if isinstance(node, _Definition) and node.name in names:
            bindings[node], node.name = ast.parse(f"{names[node.name]} = _").body[0], "_"
    for body in files:
        body[:] = [each for node in body for each in (node, bindings.get(node)) if each]


def _inner_names(statements: Iterable[ast.stmt]) -> set[str]:
    """Return the names that are bound inside functions and classes."""
    names: set[str] = set()
    for statement in statements:
        inner = [] if isinstance(statement, ast.ImportFrom) else list(ast.walk(statement))[1:]
        declared = {name for node in inner if isinstance(node, ast.Global) for name in node.names}
        for node in inner:
            match node:
                case ast.arg(arg=name) | ast.alias(name=name) | ast.ExceptHandler(name=str(name)):
                    names |= {name, getattr(node, "asname", None) or name}
                case ast.FunctionDef(name=name) | ast.AsyncFunctionDef(name=name):
                    names.add(name)
                case ast.Name(id=name, ctx=ast.Store()) if name not in declared:
                    names |= {name} - set(bound_names(statement))
    return names


def _shorten_arguments(function: _Function, kept: Collection[str | None]) -> None:
    nodes = list(ast.walk(function))
    # An inner function may have the short names already, or be about to get them.
    used = {node.id for node in nodes if isinstance(node, ast.Name)}
    arguments = Counter(node.arg for node in nodes if isinstance(node, ast.arg))
    free = (name for name in _short_names() if name not in used and name not in arguments)
    names = {
        each.arg: next(free)
        for each in function.args.args
        if each.arg != "self" and each.arg not in kept and arguments[each.arg] == 1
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


def _shorten_members(statements: list[ast.stmt], nodes: list[ast.AST]) -> None:
    """Only a name that is never reached but as `self._name` or `Class._name` is changed."""
    family_of = _class_families(statements)
    uses: dict[ast.Attribute | ast.FunctionDef | ast.AsyncFunctionDef, str] = {}
    for statement in statements:
        if isinstance(statement, ast.ClassDef) and (family := family_of.get(statement.name)):
            methods = ast.FunctionDef | ast.AsyncFunctionDef
            uses |= {each: family for each in statement.body if isinstance(each, methods)}
            for node in ast.walk(statement):
                if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "self":
                    uses[node] = family
    spared = set()
    for node in nodes:
        match node:
            case ast.Attribute(value=ast.Name(id=owner)) if owner in family_of:
                uses[node] = family_of[owner]
            case ast.Attribute(attr=name) if node not in uses:
                spared.add(name)
            case ast.Constant(value=str(name)) | ast.Name(id=name):
                spared.add(name)
    names: dict[str, dict[str, str]] = {}
    for node, family in uses.items():
        field = "attr" if isinstance(node, ast.Attribute) else "name"
        name, known = getattr(node, field), names.setdefault(family, {})
        if name.startswith("_") and not name.endswith("__") and name not in spared:
            setattr(node, field, known.setdefault(name, f"_{len(known)}"))


def _class_families(statements: list[ast.stmt]) -> dict[str, str]:
    """Return each class's root. One with a base from elsewhere, or with two, is left out."""
    roots: dict[str, str] = {}
    for node in statements:
        match node:
            case ast.ClassDef(bases=[]):
                roots[node.name] = node.name
            case ast.ClassDef(bases=[ast.Name(id=base)]) if base in roots:
                roots[node.name] = roots[base]
            case ast.ClassDef(bases=bases):
                mixed = {roots.get(ast.unparse(each)) for each in bases}
                roots = {name: root for name, root in roots.items() if root not in mixed}
    return roots


def _short_names() -> Iterator[str]:
    return (f"_{number}" for number in count())
