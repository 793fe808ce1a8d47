"""Finds the source files that one model needs on a board, by following its imports."""

import ast
import importlib.util
from collections.abc import Iterator
from pathlib import Path

from wjio.models.model import Model
from wjio_tools.paths import FIRMWARE_PACKAGE, MAIN_PY

_LIBRARIES = ("microdot",)  # anything else that the firmware imports is part of the runtime
_ONLY_WITH_INPUTS = "wjio.hardware.sampler"


def needed_modules(model: Model) -> dict[str, Path]:
    """Return each module's file by its dotted name."""
    found: dict[str, Path] = {}
    waiting = [*_imports(MAIN_PY), f"wjio.models.{model.name.lower()}", model.service]
    while waiting:
        name = waiting.pop()
        if name in found or (name == _ONLY_WITH_INPUTS and not model.ai_count):
            continue
        if path := _source_of(name):
            found[name] = path
            waiting += [name.rpartition(".")[0], *_imports(path)]
    return dict(sorted(found.items()))


def _source_of(name: str) -> Path | None:
    top, *rest = name.split(".")
    if top == "wjio":
        root = FIRMWARE_PACKAGE
    elif top in _LIBRARIES and (spec := importlib.util.find_spec(top)) and spec.origin:
        root = Path(spec.origin).parent
    else:
        return None
    path = root.joinpath(*rest)
    return next((p for p in (path / "__init__.py", path.with_suffix(".py")) if p.is_file()), None)


def _imports(path: Path) -> Iterator[str]:
    """Yield what may be a module. `from a import b` gives both a and a.b."""
    nodes: list[ast.AST] = [ast.parse(path.read_text(encoding="utf-8"))]
    while nodes:
        match node := nodes.pop():
            case ast.If(test=ast.Name(id="TYPE_CHECKING"), orelse=at_run_time):
                nodes += at_run_time
            case ast.Import(names=names):
                yield from (alias.name for alias in names)
            case ast.ImportFrom(module=str(module), names=names):
                yield module
                yield from (f"{module}.{alias.name}" for alias in names)
            case _:
                nodes += ast.iter_child_nodes(node)
