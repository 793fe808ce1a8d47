"""Inputs and outputs by hand, for bringing up a new board. At the REPL, after Ctrl-C:

from wjio.repl import read, write
read("ai0")
write("do0", True)
"""

import json
import time

import machine

from wjio.app import App
from wjio.hardware.folder import Folder
from wjio.module import health
from wjio.program.points import Points
from wjio.scheduler import UNLIMITED_US

_CATCH_UP_MS = 50

with open("config.json") as _file:
    _app = App(json.load(_file), machine, time, Folder("state"), health.OTHER)
_points = Points(_app.module)


def read(name: str) -> float:
    """Measure a terminal now, and return it in its real unit."""
    _catch_up()
    inputs = _app.module.ai
    for mask in (inputs.written, inputs.open):  # Enabled anew, a channel is measured anew.
        inputs.select(mask)
        for listener in _app.module.listeners:
            listener(True)
    _app.settle()
    return _points.read(name)


def write(name: str, value: float) -> None:
    """Set an output. It stays so until the next restart, since no safe timeout runs."""
    _catch_up()
    _points.write(name, value)
    while any(output.is_moving() for output in _app.module.ao):
        _catch_up()


def _catch_up() -> None:
    """Nothing runs while the REPL waits, so debouncing and slewing get their time now."""
    start_ms = time.ticks_ms()
    while time.ticks_diff(time.ticks_ms(), start_ms) < _CATCH_UP_MS:
        _app.scheduler.step(UNLIMITED_US)
