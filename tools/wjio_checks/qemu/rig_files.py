"""The files that put the rig onto a board, beside the firmware's own."""

import re
from collections.abc import Mapping
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from wjio_tools.boards import CHIPS, Board, circuit
from wjio_tools.boards.network_room import network_room
from wjio_tools.deploy.compiler import compile_source
from wjio_tools.deploy.tree import Tree
from wjio_tools.part import Part, is_serial

_RIG_HEAP_BYTES = 4096  # One of ESP-IDF's steps, so that nothing is lost to rounding.
_IMPORT = re.compile(r"^( *)from (wjio_[\w.]+\.(\w+)) import", re.MULTILINE)
_BOOT_PY = """\
import asyncio, gc, io, sys
gc.collect()
before = gc.mem_alloc()
from rig import Rig
from {chips} import Chips
rig = sys.modules["machine"] = sys.modules["esp32"] = Rig({pins}, Chips(*{arguments}), globals())
{workaround}
rig.own_bytes = rig.used_bytes() - before
if {growth_bytes}:  # before main.py does so: the rig's own part is to come from ESP-IDF
    rig.idf_bytes = {rig_bytes}
    anchor = io.BytesIO(bytes(64)).read({growth_bytes} + rig.idf_bytes)
"""
# A real ESP32 fires an alarm that is enabled too late, as after a flash access. QEMU's never does,
# so this sets the counter of WJ80's timer back now and then: the register is TIMG1's T0LOAD.
_RESTART_TIMER = """\
async def restart_timer():
    while True:
        rig.mem32[0x3FF60020] = 1
        await asyncio.sleep_ms(20)
asyncio.create_task(restart_timer())
"""
# The C3's Wi-Fi driver reads the latest receive descriptor, which QEMU leaves at address 0.
_GIVE_DESCRIPTOR = """\
descriptor = bytearray(12)
rig.mem32[0x60033090] = __import__("uctypes").addressof(descriptor)
"""
_NETWORK_WORKAROUNDS = {"esp32": _RESTART_TIMER, "esp32c3": _GIVE_DESCRIPTOR}


def rig_files(part: Part, board: Board, inputs: Mapping[str, float], is_lean: bool) -> Tree:
    """`inputs` are the terminals at power-up, named as for `wjio sim`."""
    pins = dict.fromkeys(board.do.pins, 0) | {board.init_pin: int(not inputs.get("init"))}
    pins |= {pin: int(inputs.get(f"di{index}", 0)) for index, pin in enumerate(board.di.pins)}
    pins |= {board.i2c.sda: 1, board.i2c.scl: 1}
    description = circuit(part, board)
    signals = [inputs.get(f"ai{channel}", 0) for channel in range(len(description["ai"]))]
    chips, arguments = ("lean_chips", ()) if is_lean else ("modelled_chips", (description, signals))
    has_network = not is_serial(part.model)
    boot = _BOOT_PY.format(
        pins=pins,
        chips=chips,
        arguments=arguments,
        workaround=_NETWORK_WORKAROUNDS[board.chip] if has_network else "",
        growth_bytes=has_network and network_room(board).heap_growth_bytes,
        rig_bytes=_RIG_HEAP_BYTES,
    )
    files = {"boot.py": boot.encode()}
    for name in ("rig", chips):
        files |= _compiled(f"{__package__}.{name}", CHIPS[board.chip].architecture)
    return files


@cache
def _compiled(module: str, architecture: str) -> Tree:
    """Return a module with all that it imports. They lie in the root, which is read soonest."""
    spec = find_spec(module)
    assert spec
    source = Path(str(spec.origin)).read_text(encoding="utf-8")
    name, flat = module.rpartition(".")[2], _IMPORT.sub(r"\1from \3 import", source)
    files = {f"{name}.mpy": compile_source(flat, f"{name}.py", architecture)}
    for indent, imported, _ in _IMPORT.findall(source):
        if not indent:
            files |= _compiled(imported, architecture)
    return files
