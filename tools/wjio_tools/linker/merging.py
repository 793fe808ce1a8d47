"""Puts modules into one namespace, each behind those that it imports."""

import ast
from collections.abc import Collection, Iterable, Mapping

from wjio_tools.linker.source_module import LinkError, SourceModule, source_path

_Function = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda


class Namespace:
    def __init__(self, roots: Iterable[str], never_imported: Collection[str] = ()) -> None:
        self._never_imported = never_imported
        self.modules: dict[str, SourceModule] = {}
        self._names: dict[tuple[str, str], str] = {}  # (module, name there): name here
        for name in roots:
            self._load(name, ())
        while missing := [name for name in self.imported_late() if name not in self.modules]:
            self._load(missing[0], ())
        self.foreign_imports = self._foreign_imports()

    def imported_late(self) -> list[str]:
        """Return the modules that are imported inside functions."""
        names = (node.module for each in self.modules.values() for node in each.late_imports)
        return [name for name in names if name and name not in self._never_imported]

    def closure(self, roots: Iterable[str]) -> list[str]:
        """Return these modules, and all that load with them."""
        reached = list(dict.fromkeys(roots))
        for name in reached:
            reached += set(self.modules[name].needs()).difference(reached)
        return reached

    def merge(
        self, homes: Mapping[str, str], exports: Mapping[str, tuple[str, str]]
    ) -> dict[ast.stmt, SourceModule]:
        """Return every statement, renamed, with its module.

        `homes` gives for each module the name by which its file will be imported. `exports`
        gives the module and name behind each name that is looked up from outside.
        """
        # An imported file becomes a global of the package.
        files = {home.split(".")[1] for home in homes.values() if "." in home}
        taken = {*self.foreign_imports, *files, *exports}
        self._names = {self._origin(*source): name for name, source in exports.items()}
        for module in self.modules.values():
            for name in module.defined:
                if (module.name, name) not in self._names:
                    self._names[module.name, name] = self._qualified(module, name, taken)
                    taken.add(self._names[module.name, name])
        merged = {
            _Renamer(self, module).visit(statement): module
            for module in self.modules.values()
            for statement in module.body
        }
        for module in self.modules.values():
            for node in module.late_imports:
                if node.module not in self._never_imported:
                    self._redirect(node, module, homes)
        return merged

    def resolve(self, module: str, name: str) -> str | SourceModule:
        """Return the name here of a module's global, or the module that it stands for."""
        origin = self._origin(module, name)
        return self._names.get(origin) or self.modules.get(".".join(origin)) or origin[1]

    def _redirect(self, node: ast.ImportFrom, user: SourceModule, homes: Mapping[str, str]) -> None:
        source = str(node.module)
        for alias in node.names:
            if (source, alias.name) not in self._names:
                raise LinkError(f"{user.name}:{node.lineno}: import it from where it is defined")
            alias.asname, alias.name = alias.asname or alias.name, self._names[source, alias.name]
        node.module = homes[source]

    def _origin(self, module: str, name: str) -> tuple[str, str]:
        if source := self.modules.get(module):
            if name in source.imported:
                return self._origin(*source.imported[name])
            for starred in source.starred:
                if name in self.modules[starred].defined:
                    return starred, name
        return module, name

    def _load(self, name: str, importers: tuple[str, ...]) -> None:
        if name in importers:
            raise LinkError(f"circular import: {' -> '.join(importers)} -> {name}")
        if name not in self.modules and (path := source_path(name)):
            module = SourceModule(name, path)
            for needed in module.needs():
                self._load(needed, (*importers, name))
            self.modules[name] = module

    def _foreign_imports(self) -> dict[str, ast.stmt]:
        """One statement for each name, so that those which nothing uses can go."""
        imports: dict[str, ast.stmt] = {}
        for module in self.modules.values():
            for node in module.foreign_imports:
                for alias in node.names:
                    single = type(node)(**{**vars(node), "names": [alias]})
                    known = imports.setdefault(alias.asname or alias.name, single)
                    if ast.dump(known) != ast.dump(single):
                        raise LinkError(f"{module.name}: {alias.name} means something else too")
        return imports

    @staticmethod
    def _qualified(module: SourceModule, name: str, taken: Collection[str]) -> str:
        while name in taken:
            name += "_" + module.name.rpartition(".")[2]
        return name


class _Renamer(ast.NodeTransformer):
    def __init__(self, namespace: Namespace, module: SourceModule) -> None:
        self._namespace = namespace
        self._module = module
        self._scopes: list[set[str]] = []  # the names that are not global, innermost last
        self._class_names: set[str] = set()  # a class body sees these; its methods do not
        self._is_top_level = True

    def visit_Name(self, node: ast.Name) -> ast.AST:
        target = self._global(node)
        if isinstance(target, SourceModule):
            raise LinkError(f"{self._module.name}:{node.lineno}: a module used as a value")
        if target != node.id and self._is_local(target):
            raise LinkError(f"{self._module.name}:{node.lineno}: a local hides {target}")
        return ast.Name(target, node.ctx)

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        owner = self._global(node.value) if isinstance(node.value, ast.Name) else None
        if not isinstance(owner, SourceModule):
            return self.generic_visit(node)
        target = self._namespace.resolve(owner.name, node.attr)
        if not isinstance(target, str) or self._is_local(target):
            raise LinkError(f"{self._module.name}:{node.lineno}: a local hides {node.attr}")
        return ast.Name(target, node.ctx)

    def visit_Global(self, node: ast.Global) -> ast.AST:
        raise LinkError(f"{self._module.name}:{node.lineno}: keep state in an object")

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        self._rename_definition(node)
        outer = self._class_names, self._is_top_level
        self._class_names = {
            target.id
            for statement in node.body
            if isinstance(statement, ast.Assign)
            for target in ast.walk(statement)
            if isinstance(target, ast.Name) and isinstance(target.ctx, ast.Store)
        }
        self._is_top_level = False
        self.generic_visit(node)
        self._class_names, self._is_top_level = outer
        return node

    def visit_FunctionDef(self, node: _Function) -> ast.AST:
        if not isinstance(node, ast.Lambda):
            self._rename_definition(node)
            node.decorator_list = [self.visit(each) for each in node.decorator_list]
            if "micropython.viper" not in map(ast.unparse, node.decorator_list):
                _drop_annotations(node)
        arguments = node.args
        arguments.defaults = [self.visit(each) for each in arguments.defaults]
        arguments.kw_defaults = [each and self.visit(each) for each in arguments.kw_defaults]
        outer = self._class_names, self._is_top_level
        self._class_names, self._is_top_level = set(), False
        self._scopes.append(_local_names(node))
        if isinstance(node.body, list):
            node.body = [self.visit(statement) for statement in node.body]
        else:
            node.body = self.visit(node.body)
        self._scopes.pop()
        self._class_names, self._is_top_level = outer
        return node

    visit_AsyncFunctionDef = visit_Lambda = visit_FunctionDef  # noqa: N815 - ast names them

    def _rename_definition(
        self, node: ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef
    ) -> None:
        if self._is_top_level:
            node.name = str(self._namespace.resolve(self._module.name, node.name))

    def _global(self, node: ast.Name) -> str | SourceModule:
        if self._is_local(node.id):
            return node.id
        return self._namespace.resolve(self._module.name, node.id)

    def _is_local(self, name: str) -> bool:
        return name in self._class_names or any(name in scope for scope in self._scopes)


def _local_names(function: _Function) -> set[str]:
    """Those of inner functions count too; that errs toward a LinkError or a NameError."""
    names = set()
    for node in ast.walk(function):
        match node:
            case ast.arg(arg=name) | ast.Name(id=name, ctx=ast.Store()):
                names.add(name)
            case ast.FunctionDef(name=name) | ast.AsyncFunctionDef(name=name) if (
                node is not function
            ):
                names.add(name)
            case ast.ExceptHandler(name=str(name)):
                names.add(name)
            case ast.alias():
                names.add(node.asname or node.name)
    return names


def _drop_annotations(function: ast.FunctionDef | ast.AsyncFunctionDef) -> None:
    function.returns = None
    for node in ast.walk(function.args):
        if isinstance(node, ast.arg):
            node.annotation = None
