"""Moves a large service into a module of its own, which loads once the outputs are set.

Loading a file leaves a small gap in the heap for each of its functions. Two halves leave half as
many, since the second reuses those of the first, and those of its start-up code.
"""

import ast
from collections.abc import Collection, Mapping

from wjio_tools.linker.source_module import PACKAGE, bound_names
from wjio_tools.linker.start_up import EARLY_HOOK, HOOK

LATE = "late"
_LOADER = f"""
def {{name}}(*arguments):
    import gc
    {EARLY_HOOK}()
    gc.collect()
    gc.threshold(4096)  # Frequent collections keep garbage from scattering what lasts.
    from {PACKAGE}.{LATE} import {{name}}
    result = {{name}}(*arguments)
    gc.threshold(-1)
    return result
"""


def split_off(
    tree: ast.Module, moved: Collection[ast.stmt], entries: Collection[str]
) -> ast.Module:
    """Take `moved` out of `tree`, and return it. The functions in `entries` load it when called."""
    late = ast.Module([each for each in tree.body if each in moved], [])
    tree.body = [each for each in tree.body if each not in moved]
    own = {name for statement in late.body for name in bound_names(statement)}
    renamed = _reuse_class_names(tree, late)
    for node in tree.body:
        if isinstance(node, ast.FunctionDef) and node.name == HOOK:
            _Redirect({name: renamed.get(name, name) for name in own}).visit(node)
    for name in entries:
        tree.body += ast.parse(_LOADER.format(name=name)).body

    used, early = _used(late) - own - set(renamed.values()), _used(tree)
    imports = [each for each in tree.body if isinstance(each, ast.Import | ast.ImportFrom)]
    foreign = {each.names[0].asname or each.names[0].name: each for each in imports}
    tree.body = [each for each in tree.body if each not in imports]
    shared = sorted(used & {name for statement in tree.body for name in bound_names(statement)})
    late.body[:0] = [ast.ImportFrom(PACKAGE, [ast.alias(name) for name in shared], 0)]
    for part, names in ((tree, early), (late, used)):
        part.body[:0] = [statement for name, statement in foreign.items() if name in names]
    return late


def _reuse_class_names(tree: ast.Module, late: ast.Module) -> dict[str, str]:
    """Give late classes the short names of early ones that they never meet. Names cost RAM."""

    def shortened(part: ast.Module) -> list[ast.ClassDef]:
        return [n for n in part.body if isinstance(n, ast.ClassDef) and n.name[1:].isdecimal()]

    taken = _used(late)
    spare = (node.name for node in shortened(tree) if node.name not in taken)
    names = dict(zip((node.name for node in shortened(late)), spare, strict=False))
    for node in ast.walk(late):
        if isinstance(node, ast.Name):
            node.id = names.get(node.id, node.id)
        elif isinstance(node, ast.ClassDef):
            node.name = names.get(node.name, node.name)
    return names


def _used(tree: ast.Module) -> set[str]:
    return {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}


class _Redirect(ast.NodeTransformer):
    """An imported submodule is a global of its package."""

    def __init__(self, names: Mapping[str, str]) -> None:
        self._names = names

    def visit_Name(self, node: ast.Name) -> ast.AST:
        if node.id not in self._names:
            return node
        return ast.Attribute(ast.Name(LATE, ast.Load()), self._names[node.id], node.ctx)
