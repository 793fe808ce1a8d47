"""A WJ80 without its sockets, in virtual time. The caller plays the event loop."""

from wjio.app import App
from wjio.net.pacer import Pacer
from wjio_tools.virtual.board import Board
from wjio_tools.virtual.clock import Clock
from wjio_tools.virtual.flash import MemoryFlash

BEAT_US = 50_000


class PacerBench:
    def __init__(self, config, circuit):
        self.clock = Clock()
        self.board = board = Board(config, circuit, self.clock)
        self.machine = board.machine
        self.app = App(config, board.machine, self.clock, MemoryFlash(), 0)
        self.app.settle()
        self.app.watchdog.arm()
        self.pacer = Pacer(self.app, config["network"]["timer_id"])

    def run_ms(self, duration_ms):
        for _ in range(duration_ms * 1000 // BEAT_US):
            self.pacer.beat()
            self.machine.Timer.run_until(self.clock.now_us() + BEAT_US)

    def level_ppm(self, channel):
        """Return what a request would get: the level, or None for a refusal."""
        inputs = self.app.module.ai
        with self.pacer:
            return None if inputs.unmeasured >> channel & 1 else inputs.levels_ppm[channel]
