"""The steps from the firmware's sources to the files of a board, in order."""

import ast
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from wjio_tools.linker.borrowed_names import borrow_names
from wjio_tools.linker.constants import inline_constants
from wjio_tools.linker.merging import Namespace
from wjio_tools.linker.name_order import mention_of_frequent_names
from wjio_tools.linker.names import drop_class_labels, shorten_names
from wjio_tools.linker.printing import Place, print_statements
from wjio_tools.linker.pruning import drop_unused, drop_unused_members, drop_unused_texts
from wjio_tools.linker.source_module import PACKAGE, SourceModule, bound_names, used_names
from wjio_tools.linker.start_up import HOOK, start_up_functions, write_hook

_PACKAGE_STEM = f"{PACKAGE}/__init__"
# Reads and sampling steps call these. Missing them in a large table of globals costs up to 60 us.
_HOT_BUILTINS = ("abs", "bool", "len", "max", "min")


@dataclass(frozen=True)
class Linked:
    main: str  # the source of main.py
    package: str  # the source of wjio/__init__.py
    modules: tuple[str, ...]  # what went into the files
    others: Mapping[str, str]  # further files' sources, by path without the suffix
    places: Mapping[str, list[Place | None]]  # where each line of each file came from
    own_names: Mapping[str, str]  # for each name that was borrowed from the runtime


@dataclass
class _File:
    module: str  # the name by which it is imported
    stem: str
    bases: list["_File"]  # those that it may import from
    held: list[str]  # the modules in it
    body: list[ast.stmt] = field(default_factory=list)


def link(
    main: Path,
    loaded_by_name: Mapping[str, Collection[str]],
    late: str = "",
    apart: Collection[str] = (),
    for_users: Collection[str] = (),
    never_imported: Collection[str] = (),
    always_imported: Collection[str] = (),
    runtime_names: Sequence[str] = (),
    interned: Sequence[str] = (),
) -> Linked:
    """`loaded_by_name` gives the modules that no import statement names, and what is used of each.

    All goes into one file, except what only `late`, a module in `apart` or an import inside a
    function needs. Each of those gets a file at its own path, which loads when it is imported.
    Start-up loads `late`. Those in `apart` run in place of the firmware, never after it.
    Users' code calls the modules in `for_users`, so what they offer stays as it is.
    A function may import those in `never_imported`, but that line does not run on this board.
    Those in `always_imported` need no file of their own, and join that of their folder.
    The firmware's own names give way to `runtime_names`, as far as those go.
    Texts in `interned` become names, which takes less RAM if they come up often.
    """
    entry = SourceModule("main", main)
    namespace = Namespace([*entry.needs(), *loaded_by_name], never_imported)
    early = [name for name in loaded_by_name if name != late and name not in apart]
    with_late = [name for name in always_imported if _folder(name) == _folder(late)]
    roots = [*entry.needs(), *early, *(name for name in always_imported if name not in with_late)]
    files = _plan_files(namespace, roots, late, with_late, apart)
    homes = {name: file.module for file in reversed(files) for name in file.held}
    homes |= {file.module: file.module for file in files}
    exports = dict(entry.imported)
    for module, used in loaded_by_name.items():
        exports |= {name: (module, name) for name in used}

    merged = namespace.merge(homes, exports)
    inline_constants(ast.Module(list(merged), []))
    kept = drop_unused(list(merged), exports)
    offered = _offered_names(each for each in kept if merged[each].name in for_users)
    drop_unused_members([*kept, *entry.body], offered)
    drop_unused_texts(kept)
    for file in files:
        file.body = [each for each in kept if merged[each].name in file.held]
    done = start_up_functions([each for each in kept if merged[each].name not in apart])
    for file in files:
        if file.module in (PACKAGE, late):
            write_hook(file.body, done, then="" if file.bases else late)
    for file in files:
        file.body[:0] = _imports(file, namespace.foreign_imports)
    drop_class_labels(kept)
    # An imported file becomes a global of its package.
    folders = {part for name in namespace.modules for part in name.split(".")[1:2]}
    outside = {*exports, *offered, *folders, HOOK}
    shorten_names([file.body for file in files], outside)
    statements = [*dict.fromkeys(each for file in files for each in file.body)]
    outside |= {*late.split("."), *interned, *_offered_names(entry.body)}
    own_names = borrow_names(statements, runtime_names, outside)

    sources, places = {}, {}
    for file in files:
        whole = file.body if file.bases else [*_bind_builtins(), *file.body, *_stand_in_for(early)]
        if file.module in (PACKAGE, late):
            whole = [mention_of_frequent_names(whole, () if file.bases else interned), *whole]
        sources[file.stem], places[file.stem] = print_statements(whole, merged)
    own_import = ast.ImportFrom(PACKAGE, [ast.alias(name) for name in entry.imported], 0)
    main_body = [*entry.foreign_imports, own_import, *entry.body]
    main_source, places["main"] = print_statements(main_body, dict.fromkeys(entry.body, entry))
    package_source = sources.pop(_PACKAGE_STEM)
    return Linked(main_source, package_source, tuple(namespace.modules), sources, places, own_names)


def _plan_files(
    namespace: Namespace, roots: list[str], late: str, with_late: list[str], apart: Collection[str]
) -> list[_File]:
    """A module that has a file of its own is imported from there. Any other may be in several."""
    files = [_File(PACKAGE, _PACKAGE_STEM, [], namespace.closure(roots))]
    names = dict.fromkeys([*apart, *namespace.imported_late()])
    needs = {name: namespace.closure([name]) for name in names}
    needs |= {late: namespace.closure([late, *with_late])} if late else {}
    for name in sorted(needs, key=lambda name: (name != late, len(needs[name]))):
        bases = [file for file in files if file.module in (PACKAGE, late, *needs[name])]
        loaded = {module for base in bases for module in base.held}
        if name not in loaded:
            held = [module for module in needs[name] if module not in loaded]
            files.append(_File(name, namespace.modules[name].stem, bases, held))
    return files


def _folder(module: str) -> str:
    return module.rpartition(".")[0]


def _offered_names(statements: Iterable[ast.stmt]) -> set[str]:
    """Return the public names of functions, their arguments, and attributes."""
    nodes = (node for statement in statements for node in ast.walk(statement))
    names = (getattr(node, key, "_") for node in nodes for key in ("name", "arg", "attr"))
    return {name for name in names if name and not name.startswith("_")}


def _imports(file: _File, foreign: Mapping[str, ast.stmt]) -> list[ast.stmt]:
    lacking = used_names(file.body) - _defined(file)
    statements = [statement for name, statement in foreign.items() if name in lacking]
    statements += [
        ast.ImportFrom(base.module, [ast.alias(name) for name in names], 0)
        for base in file.bases
        if (names := sorted(lacking & _defined(base)))
    ]
    return statements


def _bind_builtins() -> list[ast.stmt]:
    return ast.parse("\n".join(f"{name} = {name}" for name in _HOT_BUILTINS)).body


def _defined(file: _File) -> set[str]:
    return {name for statement in file.body for name in bound_names(statement)}


def _stand_in_for(modules: Iterable[str]) -> list[ast.stmt]:
    """Return the lines that let `__import__` of these modules give the package."""
    paths = (module.split(".") for module in modules)
    names = sorted({".".join(path[:end]) for path in paths for end in range(2, len(path) + 1)})
    lines = [f"sys.modules[{name!r}] = sys.modules[__name__]" for name in names]
    return ast.parse("\n".join(["import sys", *lines])).body
