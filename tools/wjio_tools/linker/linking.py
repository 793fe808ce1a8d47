"""The steps from the firmware's sources to the files of a board, in order."""

import ast
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from wjio_tools.linker.constants import inline_constants
from wjio_tools.linker.merging import Namespace
from wjio_tools.linker.printing import Place, print_statements
from wjio_tools.linker.pruning import drop_unused
from wjio_tools.linker.source_module import PACKAGE, SourceModule, bound_names, used_names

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
) -> Linked:
    """`loaded_by_name` gives the modules that no import statement names, and what is used of each.

    All goes into one file, except what only `late`, a module in `apart` or an import inside a
    function needs. Each of those gets a file at its own path, which loads when it is imported.
    """
    entry = SourceModule("main", main)
    namespace = Namespace([*entry.needs(), *loaded_by_name])
    early = [name for name in loaded_by_name if name != late and name not in apart]
    package = _File(PACKAGE, _PACKAGE_STEM, [], namespace.closure([*entry.needs(), *early]))
    files = [package]
    for name in filter(None, [late, *apart, *namespace.imported_late()]):
        if not any(name in file.held and file.module in (PACKAGE, late, name) for file in files):
            bases = [file for file in files if file.module in (PACKAGE, late)]
            held = [n for n in namespace.closure([name]) if not any(n in b.held for b in bases)]
            files.append(_File(name, namespace.modules[name].stem, bases, held))

    homes = {name: file.module for file in reversed(files) for name in file.held}
    homes |= {file.module: file.module for file in files}
    exports = dict(entry.imported)
    for module, names in loaded_by_name.items():
        exports |= {name: (module, name) for name in names}
    merged = namespace.merge(homes, exports)
    inline_constants(ast.Module(list(merged), []))
    kept = drop_unused(list(merged), exports)

    sources, places = {}, {}
    for file in files:
        file.body = [each for each in kept if merged[each].name in file.held]
        whole = file.body + (_stand_in_for(early) if file is package else [])
        whole[:0] = _imports(file, used_names(whole), namespace.foreign_imports)
        sources[file.stem], places[file.stem] = print_statements(whole, merged)

    own_import = ast.ImportFrom(PACKAGE, [ast.alias(name) for name in entry.imported], 0)
    main_body = [*entry.foreign_imports, own_import, *entry.body]
    main_source, places["main"] = print_statements(main_body, dict.fromkeys(entry.body, entry))
    package_source = sources.pop(_PACKAGE_STEM)
    return Linked(main_source, package_source, tuple(namespace.modules), sources, places)


def _imports(file: _File, used: set[str], foreign: Mapping[str, ast.stmt]) -> list[ast.stmt]:
    lacking = used - _defined(file)
    statements = [statement for name, statement in foreign.items() if name in lacking]
    statements += [
        ast.ImportFrom(base.module, [ast.alias(name) for name in names], 0)
        for base in file.bases
        if (names := sorted(lacking & _defined(base)))
    ]
    builtins = [f"{name} = {name}" for name in _HOT_BUILTINS if name in lacking and not file.bases]
    return statements + ast.parse("\n".join(builtins)).body


def _defined(file: _File) -> set[str]:
    return {name for statement in file.body for name in bound_names(statement)}


def _stand_in_for(modules: Iterable[str]) -> list[ast.stmt]:
    """Return the lines that let `__import__` of these modules give the package."""
    paths = (module.split(".") for module in modules)
    names = sorted({".".join(path[:end]) for path in paths for end in range(2, len(path) + 1)})
    lines = [f"sys.modules[{name!r}] = sys.modules[__name__]" for name in names]
    return ast.parse("\n".join(["import sys", *lines])).body
