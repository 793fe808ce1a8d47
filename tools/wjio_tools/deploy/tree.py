"""The files of a board's file system. `build`, `flash` and `image` all start from them."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path

from wjio.models.model import Model
from wjio_tools.boards import CHIPS, Board, firmware_config
from wjio_tools.deploy.compiler import compile_source
from wjio_tools.deploy.page import make_page
from wjio_tools.deploy.wifi import take_credentials
from wjio_tools.linker import Linked, link
from wjio_tools.part import Part, is_serial
from wjio_tools.paths import MAIN_PY
from wjio_tools.setting_text import parse_settings

Tree = dict[str, bytes]
"""Each file's content by its path, which has no leading slash."""


def make_tree(
    part: Part, board: Board, settings: Iterable[str] = (), architecture: str | None = None
) -> Tree:
    """`settings` are first-boot values, as NAME=VALUE. `architecture` overrides the chip's."""
    architecture = architecture or CHIPS[board.chip].architecture
    credentials, settings = take_credentials(part, board, settings)
    config = firmware_config(part, board, parse_settings(part.model, settings))
    linked = link_model(part.model)
    tree = {"main.py": linked.main.encode()}
    if network := config.get("network"):
        network |= credentials
        tree[network["page"]] = make_page()
    # MicroPython's JSON does not join an escaped pair of surrogates.
    tree["config.json"] = json.dumps(config, ensure_ascii=False).encode()
    for stem, source in {"wjio/__init__": linked.package, **linked.others}.items():
        tree[f"{stem}.mpy"] = compile_source(source, f"{stem}.py", architecture)
    return tree


def link_model(model: Model) -> Linked:
    loaded_by_name = {
        f"wjio.models.{model.name.lower()}": ("RANGES", "describe"),
        model.service: ("open_service",),
    }
    return link(MAIN_PY, loaded_by_name, late="" if is_serial(model) else model.service)


def write_tree(tree: Mapping[str, bytes], folder: Path) -> None:
    for name, content in tree.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
