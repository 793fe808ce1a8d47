"""The files of a board's file system. `build`, `flash` and `image` all start from them."""

import gzip
import json
from collections.abc import Iterable, Mapping
from pathlib import Path

from wjio_tools.boards import CHIPS, Board, firmware_config
from wjio_tools.deploy.compiler import compile_source
from wjio_tools.deploy.sources import needed_modules
from wjio_tools.part import Part
from wjio_tools.paths import MAIN_PY
from wjio_tools.setting_text import parse_settings

Tree = dict[str, bytes]
"""Each file's content by its path, which has no leading slash."""

# Machine code is faster but about three times the size, so only the path of a reply gets it.
_NATIVE_MODULES: frozenset[str] = frozenset()


def make_tree(part: Part, board: Board, settings: Iterable[str] = ()) -> Tree:
    """`settings` are first-boot values, as NAME=VALUE."""
    config = firmware_config(part, board, parse_settings(part.model, settings))
    tree = {"main.py": MAIN_PY.read_bytes(), "config.json": json.dumps(config).encode()}
    architecture = CHIPS[board.chip].architecture
    for name, source in needed_modules(part.model).items():
        is_package = source.name == "__init__.py"
        stem = name.replace(".", "/") + ("/__init__" if is_package else "")
        text = source.read_text(encoding="utf-8")
        tree[f"{stem}.mpy"] = compile_source(
            text, f"{stem}.py", architecture, name in _NATIVE_MODULES
        )
        for page in sorted(source.parent.glob("*.html")) if is_package else ():
            path = f"{name.replace('.', '/')}/{page.name}.gz"
            tree[path] = gzip.compress(page.read_bytes(), mtime=0)
    return tree


def write_tree(tree: Mapping[str, bytes], folder: Path) -> None:
    for name, content in tree.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
