"""A program's file, and the files beside it that it imports."""

import ast
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from wjio_tools.user_code.source import mistake, mistakes_in, read_source

# Built into the stock rp2 or esp32 runtime. Most also answer to their name behind a `u`.
BUILT_IN = frozenset(
    """_thread aioble aioespnow apa106 array asyncio binascii bluetooth btree builtins cmath
    collections cryptolib deflate dht ds18x20 errno esp esp32 espnow framebuf gc hashlib heapq io
    json lwip machine math micropython mip neopixel network ntptime onewire os platform random re
    requests rp2 select socket ssl struct sys time tls uctypes umqtt vfs websocket wjio""".split()  # noqa: SIM905
)


@dataclass(frozen=True)
class PythonFile:
    path: Path
    text: str
    tree: ast.Module


@dataclass(frozen=True)
class Program(PythonFile):
    neighbours: dict[str, PythonFile] = field(default_factory=dict)  # by module name

    def files(self) -> list[PythonFile]:
        return [self, *self.neighbours.values()]

    def imports_firmware(self) -> bool:
        return any(name == "wjio" for file in self.files() for name, _, _ in _imports(file.tree))


def read_program(path: Path) -> Program:
    main = _read(path.resolve())
    program = Program(main.path, main.text, main.tree)
    waiting: list[PythonFile] = [main]
    while waiting:
        file = waiting.pop()
        for name, line, is_optional in _imports(file.tree):
            beside = main.path.with_name(f"{name}.py")
            if name in program.neighbours or BUILT_IN & {name, name.removeprefix("u")}:
                continue
            if beside.is_file():
                program.neighbours[name] = _read(beside)
                waiting.append(program.neighbours[name])
            elif not is_optional:
                cure = f"put {name}.py beside the program"
                raise mistake(file.path, line, f"MicroPython has no module {name}; {cure}")
    return program


def _read(path: Path) -> PythonFile:
    text = read_source(path)
    with mistakes_in(path):
        compile(text, path, "exec", dont_inherit=True)  # The parser alone passes a stray `return`.
        return PythonFile(path, text, ast.parse(text))


def _imports(node: ast.AST, is_optional: bool = False) -> Iterator[tuple[str, int, bool]]:
    """Yield each imported package, its line, and whether the file may do without it."""
    match node:
        case ast.Import(names=aliases):
            for alias in aliases:
                yield alias.name.partition(".")[0], node.lineno, is_optional
        case ast.ImportFrom(module=str(name)):
            yield name.partition(".")[0], node.lineno, is_optional
        case ast.If(test=ast.Name(id="TYPE_CHECKING")):
            pass
        case _:
            for child in ast.iter_child_nodes(node):
                yield from _imports(child, is_optional or isinstance(node, ast.Try))
