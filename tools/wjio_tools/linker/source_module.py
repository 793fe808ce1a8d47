"""One module of the firmware as it runs on a board, taken apart into imports and the rest."""

import ast
from collections.abc import Iterable, Iterator
from pathlib import Path

from wjio_tools.paths import FIRMWARE_PACKAGE

PACKAGE = "wjio"


class LinkError(Exception):
    """The firmware does something that cannot be linked. Only a change to it raises this."""


def source_path(module: str) -> Path | None:
    top, *rest = module.split(".")
    path = FIRMWARE_PACKAGE.joinpath(*rest)
    candidates = (path / "__init__.py", path.with_suffix(".py")) if top == PACKAGE else ()
    return next((each for each in candidates if each.is_file()), None)


class SourceModule:
    def __init__(self, name: str, path: Path) -> None:
        self.name = name
        self.stem = name.replace(".", "/") + ("/__init__" if path.stem == "__init__" else "")
        self.late_imports: list[ast.ImportFrom] = []  # of our modules, inside functions
        self.imported: dict[str, tuple[str, str]] = {}  # local name: (our module, its name there)
        self.starred: list[str] = []
        self.foreign_imports: list[ast.Import | ast.ImportFrom] = []
        tree = _OnBoard(self).visit(ast.parse(path.read_text(encoding="utf-8")))
        self.body: list[ast.stmt] = []
        for statement in tree.body:
            if isinstance(statement, ast.Import | ast.ImportFrom):
                self.foreign_imports.append(statement)
            elif not {"TYPE_CHECKING", "__all__"} & set(bound_names(statement)):
                self.body.append(statement)
        self.defined = [name for statement in self.body for name in bound_names(statement)]

    def needs(self) -> Iterator[str]:
        yield from self.starred
        for module, name in self.imported.values():
            yield f"{module}.{name}" if source_path(f"{module}.{name}") else module


def bound_names(statement: ast.stmt) -> list[str]:
    if isinstance(statement, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
        return [statement.name]
    names = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
    return [node.id for node in names if isinstance(node.ctx, ast.Store)]


def used_names(statements: Iterable[ast.stmt]) -> set[str]:
    nodes = [node for statement in statements for node in ast.walk(statement)]
    imported = {node.name for node in nodes if isinstance(node, ast.alias)}
    return imported | {node.id for node in nodes if isinstance(node, ast.Name)}


class _OnBoard(ast.NodeTransformer):
    """Drops what serves only the type checker, CPython or readers, and collects our imports."""

    def __init__(self, module: SourceModule) -> None:
        self._module = module
        self._is_in_function = False

    def generic_visit(self, node: ast.AST) -> ast.AST:
        super().generic_visit(node)
        if getattr(node, "body", None) == [] and not isinstance(node, ast.Module):
            node.body = [ast.Pass()]  # type: ignore[attr-defined]
        return node

    def visit_FunctionDef(self, node: ast.FunctionDef | ast.AsyncFunctionDef) -> ast.AST:
        was_in_function, self._is_in_function = self._is_in_function, True
        self.generic_visit(node)
        self._is_in_function = was_in_function
        return node

    visit_AsyncFunctionDef = visit_FunctionDef  # noqa: N815 - ast names them

    def visit_If(self, node: ast.If) -> ast.AST | list[ast.stmt]:
        if isinstance(node.test, ast.Name) and node.test.id == "TYPE_CHECKING":
            return self._visit_all(node.orelse)
        return self.generic_visit(node)

    def visit_Try(self, node: ast.Try) -> ast.AST | list[ast.stmt]:
        match node.body:  # The fallback for one of these imports is CPython's.
            case [ast.ImportFrom(module=str(name))] if name == "micropython" or source_path(name):
                return self._visit_all(node.body)
        return self.generic_visit(node)

    def visit_Expr(self, node: ast.Expr) -> ast.AST | None:
        return None if isinstance(node.value, ast.Constant) else self.generic_visit(node)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST | None:
        if node.value is None:
            return None
        return ast.copy_location(ast.Assign([node.target], self.visit(node.value)), node)

    def visit_Import(self, node: ast.Import) -> ast.AST:
        if any(source_path(alias.name) for alias in node.names):
            raise LinkError(f"{self._module.name}:{node.lineno}: write `from ... import ...`")
        return node

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.AST | None:
        if not node.module or not source_path(node.module):
            return node
        if self._is_in_function:
            self._module.late_imports.append(node)
            return node
        for alias in node.names:
            if alias.name == "*":
                self._module.starred.append(node.module)
            else:
                self._module.imported[alias.asname or alias.name] = (node.module, alias.name)
        return None

    def _visit_all(self, statements: list[ast.stmt]) -> list[ast.stmt]:
        block = ast.Module(statements, [])
        self.generic_visit(block)
        return block.body
