"""The files of a board's file system. `build`, `flash` and `image` all start from them."""

import json
from binascii import crc32
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from wjio_tools.boards import CHIPS, Board, firmware_config
from wjio_tools.deploy.compiler import compile_source, compile_user_file
from wjio_tools.deploy.heap_prelude import heap_prelude
from wjio_tools.deploy.line_map import LINE_MAP_PATH, LineMap
from wjio_tools.deploy.model_linking import link_model
from wjio_tools.deploy.page import make_page
from wjio_tools.deploy.wifi import take_credentials
from wjio_tools.linker import Linked
from wjio_tools.part import Part, is_serial
from wjio_tools.paths import FIRMWARE_PACKAGE, MAIN_PY
from wjio_tools.setting_text import parse_settings
from wjio_tools.user_code.fitting import user_config

Tree = dict[str, bytes]
"""Each file's content by its path, which has no leading slash."""

_ONLY_TYPES = ("wjio/interfaces.py", "wjio/module/description.py")
_NEIGHBOURS = "wjio/lib"  # the files that a program imports


def make_tree(
    part: Part, board: Board, settings: Iterable[str] = (), architecture: str | None = None
) -> Tree:
    """`settings` are first-boot values, as NAME=VALUE. `architecture` overrides the chip's."""
    architecture = architecture or CHIPS[board.chip].architecture
    credentials, settings = take_credentials(part, board, settings)
    config = firmware_config(part, board, parse_settings(part.model, settings))
    prelude = heap_prelude(part, board)
    if _needs_modules(part):
        tree = _plain_code(part, architecture, prelude)
    else:
        linked = link_model(part.model, bool(part.program), config if prelude else None)
        tree = _linked_code(linked, architecture, prelude)
    tree |= _user_code(part, config, architecture)
    if network := config.get("network"):
        network |= credentials
        tree[network["page"]] = make_page()
    # MicroPython's JSON does not join an escaped pair of surrogates.
    tree["config.json"] = json.dumps(config, ensure_ascii=False).encode()
    return tree


def _needs_modules(part: Part) -> bool:
    """A user's file that imports the firmware must find each module under its own name."""
    return bool(part.model_file or (part.program and part.program.imports_firmware()))


def _linked_code(linked: Linked, architecture: str, prelude: str) -> Tree:
    line_map = LineMap(own_names=dict(linked.own_names))
    tree = {"main.py": (prelude + linked.main).encode()}
    line_map.add("main.py", [None] * prelude.count("\n") + linked.places["main"])
    for stem, source in {"wjio/__init__": linked.package, **linked.others}.items():
        # The digest keeps a report from being read with the lines of another build.
        shown_name = f"{stem}@{crc32(source.encode()):08x}"
        tree[f"{stem}.mpy"] = compile_source(source, shown_name, architecture)
        line_map.add(shown_name, linked.places[stem])
    return tree | {LINE_MAP_PATH: line_map.dump()}


def _plain_code(part: Part, architecture: str, prelude: str) -> Tree:
    tree = {"main.py": prelude.encode() + MAIN_PY.read_bytes()}
    left_out = (*_ONLY_TYPES, "wjio/net/") if is_serial(part.model) else _ONLY_TYPES
    for path in sorted(FIRMWARE_PACKAGE.rglob("*.py")):
        name = path.relative_to(FIRMWARE_PACKAGE.parent).as_posix()
        if not name.startswith(left_out):
            compiled = compile_source(path.read_text(encoding="utf-8"), name, architecture)
            tree[name.removesuffix(".py") + ".mpy"] = compiled
    return tree


def _user_code(part: Part, config: dict[str, Any], architecture: str) -> Tree:
    """Return the user's files, and name them in `config` as a board imports them."""
    config |= user_config(part)
    sources, tree = config.pop("sources", {}), {}
    if part.model_file:
        source = sources[config["model_file"]]
        tree["wjio/user_model.mpy"] = compile_user_file(source, part.model_file, architecture)
        config["model_file"] = "wjio.user_model"
    if program := part.program:
        tree["wjio/user_program.mpy"] = compile_user_file(program.text, program.path, architecture)
        for name, file in program.neighbours.items():
            tree[f"{_NEIGHBOURS}/{name}.mpy"] = compile_user_file(
                file.text, file.path, architecture
            )
        config["program"] |= {"file": "wjio.user_program", "folder": _NEIGHBOURS}
    return tree


def write_tree(tree: Mapping[str, bytes], folder: Path) -> None:
    for name, content in tree.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
