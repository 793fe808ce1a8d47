"""A whole WJ80 but for its sockets, in virtual time. The bench plays the event loop."""

import sys

from wjio.supervisor import Supervisor
from wjio_tools.virtual.board import Board
from wjio_tools.virtual.clock import Clock
from wjio_tools.virtual.flash import MemoryFlash
from wjio_tools.virtual.machine import Reset
from wjio_tools.virtual.network import Network

BEAT_MS = 50


class _Nothing:
    members = ()

    def __getattr__(self, name):
        return self

    def __call__(self, *_):
        return self


class Wj80Bench:
    """Set it up, then call `run_ms`. `network_faults` are attributes of each start's `network`."""

    def __init__(self, config, circuit):
        self.clock = Clock()
        self.board = Board(config, circuit, self.clock)
        self.machine = self.board.machine
        self.flash = MemoryFlash()
        self.network_faults = {}
        self.fatal_port = None  # a local port whose use crashes the start
        self.starts = 0
        self.network = self.supervisor = self.module = None

    def run_ms(self, duration_ms):
        end_us = self.clock.now_us() + duration_ms * 1000
        while self.clock.now_us() < end_us:
            self._supervised(self._beat if self.module else self._start)

    def level_ppm(self, channel):
        """Return what a request would get: the level, or None if it gets none."""

        def read():
            with self.supervisor.service.pacer:
                self.module.note_request()
                inputs = self.module.ai
                return None if inputs.unmeasured >> channel & 1 else inputs.levels_ppm[channel]

        return self._supervised(read)

    def switch_outputs(self, mask):
        from wjio.module.change import Change

        change = Change(self.module)
        change.do = mask
        with self.supervisor.service.pacer:
            self.module.note_request()
            self.module.apply(change)

    def hold_init(self, from_ms, until_ms):
        self.board.set_input("init", lambda at_us: from_ms <= at_us // 1000 < until_ms)

    def fail_starts_with(self, name):
        self.network_faults["start_error"] = getattr(__import__("builtins"), name)("refused")

    def _supervised(self, action):
        try:
            try:
                return action()
            except Exception as error:  # noqa: BLE001 - as `Supervisor.run` does
                self.supervisor.recover(error)
        except Reset:
            self.module = None

    def _beat(self):
        if self.module.restart_wanted:
            self.supervisor.restart()
        if self.clock.stopped_us is None:  # Otherwise the loop's sleep never ends.
            self.supervisor.service.beat(BEAT_MS)
        self.machine.wait_us(BEAT_MS * 1000, True)

    def _start(self):
        board = self.board
        self.starts += 1
        self.network = Network(board.config["network"]["can_set_mac"], self.machine)
        for name, value in self.network_faults.items():
            setattr(self.network, name, value)
        sys.modules["network"] = self.network  # only so that the import works
        from wjio.net import service

        del sys.modules["network"]

        stand_ins = {"network": self.network, "DataPort": self._open_data_port}
        stand_ins["open_port"] = stand_ins["Pool"] = _Nothing()
        real = {name: getattr(service, name) for name in stand_ins}
        self.supervisor = Supervisor(board.config, self.machine, self.clock, self.flash)
        try:
            for name, value in stand_ins.items():
                setattr(service, name, value)
            self.supervisor.start()
        finally:
            for name, value in real.items():
                setattr(service, name, value)
        self.module = self.supervisor.app.module

    def _open_data_port(self, app, *_):
        if app.module.settings["local_port"] == self.fatal_port:
            raise RuntimeError("a stored setting is fatal")
        return _Nothing()
