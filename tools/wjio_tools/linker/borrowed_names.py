"""Gives the firmware's own things names that the runtime has already, such as EPERM.

Those cost no RAM. A name is replaced wherever it stands, so scopes play no part. It must only mean
nothing outside the firmware.
"""

import ast
import builtins
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from wjio_tools.linker.source_module import PACKAGE, bound_names

_FIELDS = ("attr", "id", "arg", "name", "asname")
# Names of ours that a runtime has too, and that therefore stay. Tests look for further ones.
_SHARED = """
    _ accept add cancel clear close collect count end factory feed fill flags full head headers hold
    load machine module name open put range read readfrom_into readfrom_mem_into readinto remove
    replace request requests reset_cause run select self send set socket start state step stop task
    value values wake websocket width write writeto
"""


def esp32_names() -> list[str]:
    lines = Path(__file__).with_name("esp32_names.txt").read_text(encoding="ascii").splitlines()
    return [name for line in lines if not line.startswith("#") for name in line.split()]


def borrow_names(
    statements: list[ast.stmt], on_offer: Iterable[str], kept: Collection[str]
) -> dict[str, str]:
    """Return each borrowed name with the one that it stands for."""
    nodes = list(ast.walk(ast.Module(statements, [])))
    used = {getattr(node, field, None) for node in nodes for field in _FIELDS}
    texts = {node.value for node in nodes if isinstance(node, ast.Constant)}  # `getattr` takes them
    wanted = _own_names(statements, nodes) - {*kept, *texts, *_SHARED.split()}
    longest_first = sorted(wanted, key=lambda name: (-len(name), name))
    free = (name for name in on_offer if name not in used)
    names = dict(zip(longest_first, free, strict=False))
    for node in nodes:
        if isinstance(node, ast.Global | ast.Nonlocal):
            node.names = [names.get(name, name) for name in node.names]
        for field in _FIELDS:
            if (name := getattr(node, field, None)) in names:
                setattr(node, field, names[name])
    return {borrowed: name for name, borrowed in names.items()}


def _own_names(statements: list[ast.stmt], nodes: list[ast.AST]) -> set[str]:
    """Return those of members, globals and arguments. Local variables have none on a board."""
    members, globals_ = set(_members(nodes)), {n for each in statements for n in bound_names(each)}
    arguments = {node.arg for node in nodes if isinstance(node, ast.arg)}
    foreign = set(dir(builtins))
    for node in nodes:
        match node:
            case ast.Attribute(attr=name) if name not in members:
                foreign.add(name)
            case ast.keyword(arg=str(name)) if name not in arguments:
                foreign.add(name)
            case ast.Import() | ast.ImportFrom() if not _is_ours(node):
                foreign.update(alias.name for alias in node.names)
    own = (members | globals_ | arguments) - foreign
    return {name for name in own if not name.endswith(("__", "Error"))}  # A report names errors.


def _members(nodes: list[ast.AST]) -> Iterator[str]:
    for node in nodes:
        match node:
            case ast.Attribute(attr=name, ctx=ast.Store()):
                yield name
            case ast.ClassDef(body=body):
                yield from (name for statement in body for name in bound_names(statement))


def _is_ours(node: ast.Import | ast.ImportFrom) -> bool:
    return str(getattr(node, "module", "")).partition(".")[0] == PACKAGE
