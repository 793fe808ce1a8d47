"""The module with no wire and no watchdog, behind `wjio.repl`."""

import json
import time

import machine

from wjio.app import App
from wjio.compat import const
from wjio.hardware.folder import Folder
from wjio.module import health
from wjio.program.points import Points
from wjio.scheduler import UNLIMITED_US

_CATCH_UP_MS = const(50)


class Terminals:
    def __init__(self) -> None:
        with open("config.json") as file:
            self._app = App(json.load(file), machine, time, Folder("state"), health.OTHER)
        self._points = Points(self._app.module)

    def read(self, name: str) -> float:
        """Measure a terminal now, and return it in its real unit."""
        self._catch_up()
        module = self._app.module
        for mask in (0, module.ai.open):  # Enabled anew, a channel is measured anew.
            module.ai.select(mask)
            for listener in module.listeners:
                listener(True)
        self._app.settle()
        return self._points.read(name)

    def write(self, name: str, value: float) -> None:
        """Set an output. It stays so until the next restart, since no safe timeout runs."""
        self._catch_up()
        self._points.write(name, value)
        while any(output.is_moving() for output in self._app.module.ao):
            self._catch_up()

    def _catch_up(self) -> None:
        """Nothing runs while the REPL waits, so debouncing and slewing get their time now."""
        start_ms = time.ticks_ms()
        while time.ticks_diff(time.ticks_ms(), start_ms) < _CATCH_UP_MS:
            self._app.scheduler.step(UNLIMITED_US)
