"""Tells the linker what one model needs."""

from collections.abc import Mapping
from functools import cache
from keyword import iskeyword
from typing import Any

from wjio.models.model import Model
from wjio_tools.linker import Linked, esp32_names, link
from wjio_tools.part import is_serial
from wjio_tools.paths import MAIN_PY

_AT_THE_REPL = {"wjio.repl": ("read", "write"), "wjio.by_hand": ("Terminals",)}
_FOR_USERS = ("wjio.program.api", "wjio.program.rows", "wjio.repl")
_ALWAYS_ON_A_LINE = ("wjio.protocol.rare_functions",)
_ALWAYS_ON_AN_ESP32 = ("wjio.hardware.guarded_i2c", "wjio.net.esp32_heap", "wjio.net.tcp_esp32")


def link_model(
    model: Model, has_program: bool = False, esp32_config: Mapping[str, Any] | None = None
) -> Linked:
    """Give `esp32_config` for a network model on an ESP32, where every kilobyte counts."""
    if is_serial(model):
        return _link(model.name, model.service, "", has_program, _ALWAYS_ON_A_LINE)
    if not esp32_config:
        return _link(model.name, model.service, model.service, has_program)
    keys = (*(setting.name for setting in model.settings), *esp32_config["network"])
    return _link(
        model.name,
        model.service,
        model.service,
        has_program,
        _ALWAYS_ON_AN_ESP32,
        runtime_names=tuple(esp32_names()),
        interned=tuple(key for key in keys if key.isidentifier() and not iskeyword(key)),
    )


@cache  # It takes about a second.
def _link(
    model_name: str,
    service: str,
    late: str,
    has_program: bool,
    always_imported: tuple[str, ...] = (),
    runtime_names: tuple[str, ...] = (),
    interned: tuple[str, ...] = (),
) -> Linked:
    loaded_by_name = {
        f"wjio.models.{model_name.lower()}": ("RANGES", "describe"),
        service: ("open_service",),
        **_AT_THE_REPL,
    }
    return link(
        MAIN_PY,
        loaded_by_name,
        late,
        _AT_THE_REPL,
        _FOR_USERS,
        never_imported=() if has_program else ("wjio.program.runner",),
        always_imported=always_imported,
        runtime_names=runtime_names,
        interned=interned,
    )
