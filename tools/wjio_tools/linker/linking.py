"""The steps from the firmware's sources to one module, in order."""

import ast
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

from wjio_tools.linker import names, pruning
from wjio_tools.linker.constants import inline_constants
from wjio_tools.linker.merging import Namespace
from wjio_tools.linker.microdot_sources import microdot_sources
from wjio_tools.linker.source_module import PACKAGE, SourceModule
from wjio_tools.linker.splitting import LATE, split_off
from wjio_tools.linker.start_up import free_start_up_code


@dataclass(frozen=True)
class Linked:
    main: str  # the source of main.py
    package: str  # the source of wjio/__init__.py
    modules: tuple[str, ...]  # what went into it
    others: Mapping[str, str]  # further modules' sources, by path without the suffix


def link(main: Path, loaded_by_name: Mapping[str, Collection[str]], late: str = "") -> Linked:
    """`loaded_by_name` gives the modules that `__import__` loads, and the names used of each.

    In the result, every `__import__` gives the package itself, where those names are kept.
    What only the module `late` needs goes into a file of its own.
    """
    entry = SourceModule("main", main)
    namespace = Namespace([*entry.needs(), *loaded_by_name])
    exports = dict(entry.imported)
    for module, used in loaded_by_name.items():
        exports |= {name: (module, name) for name in used}
    tree = namespace.merge(exports)
    inline_constants(tree)
    pruning.drop_unused(tree, exports)
    imports = (node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom))
    foreign = {(node.module or "").partition(".")[0] for node in imports}
    others = microdot_sources() if "microdot" in foreign else {}
    library_code = [each for source in others.values() for each in ast.parse(source).body]
    pruning.drop_unused_members(tree, [*entry.body, *library_code])
    free_start_up_code(tree, in_two_steps=bool(late))
    names.drop_class_labels(tree)
    names.shorten_names(tree, entry.body)
    if late:
        early = Namespace([*entry.needs(), *loaded_by_name.keys() - {late}]).modules
        later = (module for name, module in namespace.modules.items() if name not in early)
        moved = {statement for module in later for statement in module.body}
        others[f"{PACKAGE}/{LATE}"] = _finished(split_off(tree, moved, loaded_by_name[late]))
    own_import = ast.ImportFrom(PACKAGE, [ast.alias(name) for name in entry.imported], 0)
    main_tree = ast.Module([*entry.foreign_imports, own_import, *entry.body], [])
    return Linked(_source(main_tree), _finished(tree), tuple(namespace.modules), others)


def _finished(tree: ast.Module) -> str:
    names.bind_builtins(tree)
    names.number_names_by_use(tree)
    return _source(tree)


def _source(tree: ast.Module) -> str:
    for node in ast.walk(tree):
        match node:
            # `ast.unparse` would write `a, b = (c, d)`, for which MicroPython allocates a tuple.
            case ast.Assign(targets=[ast.Tuple()], value=ast.Tuple(elts=[_, _, *_])):
                node.value = ast.Name(ast.unparse(node.value)[1:-1], ast.Load())
    return ast.unparse(ast.fix_missing_locations(tree)) + "\n"
