"""Runs on MicroPython: a build's own main.py on the virtual board, against a scripted master.

It reads script.json from the working folder, and prints the replies as JSON.
"""

import json
import sys

from wjio_tools.virtual.board import Board
from wjio_tools.virtual.clock import Clock

_READ_US = 20  # what looking at the clock costs, so that time passes in an endless loop
_TURN_US = 400_000


class ScriptedClock(Clock):
    """Sends the next request whenever a turn has passed, and presses Ctrl-C after the last."""

    turn_end_us = _TURN_US

    def ticks_us(self):
        self.sleep_us(_READ_US)
        if self.now_us() > self.turn_end_us:
            self.turn_end_us += _TURN_US
            replies.append(board.machine.uart.get_written_data().hex())
            if not requests:
                raise KeyboardInterrupt
            board.machine.uart.receive(bytes.fromhex(requests.pop(0)))
        return super().ticks_us()


def read(name):
    with open(name) as file:  # noqa: PTH123 - MicroPython has no pathlib
        return file.read()


script = json.loads(read("script.json"))
requests, replies = script["requests"], []
sys.modules["time"] = clock = ScriptedClock()
board = Board(json.loads(read("config.json")), script["circuit"], clock)
board.machine.register_as_machine()
for name, value in script["inputs"].items():
    board.set_input(name, value)
try:
    exec(read("main.py"), {})
except BaseException as stop:  # noqa: BLE001 - Ctrl-C, or the reset after a factory reset
    replies.append(board.machine.uart.get_written_data().hex())
    print(json.dumps({"stop": type(stop).__name__, "replies": replies[1:]}))
