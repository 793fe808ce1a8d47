"""The simulator's engine in virtual time, driven by console lines."""

from support.master import Master
from wjio_tools.boards import load_board
from wjio_tools.part import parse_part
from wjio_tools.sim.modules import plan_modules
from wjio_tools.sim.orders import Orders


class Rig:
    """What `SerialLoop` does, without a clock."""

    def __init__(self, bus, parts, settings=(), programs=(), board="pico"):
        parts = [parse_part(part) for part in parts]
        modules = plan_modules(parts, load_board(board), settings, programs)
        self.bus, self.orders, self.master = bus, Orders(modules), Master(self.ask)
        self.now_us = self.due_us = 0
        bus.fit([module.describe(None) for module in modules])
        self.type("power-cycle")

    def type(self, *lines):
        for line in lines:
            for method, chosen, arguments in self.orders.parse_line(line):
                result = getattr(self.bus, method)(self.now_us, chosen, *arguments)
        return result

    def step(self, heard=b""):
        sent, self.due_us, _ = self.bus.step(self.now_us, heard.hex(), None)
        return bytes.fromhex(sent)

    def ask(self, request, patience_us=100_000):
        end_us, sent = self.now_us + patience_us, self.step(request)
        while not sent and self.now_us < end_us:
            self.now_us = min(self.due_us, end_us)
            sent = self.step()
        return sent

    def run_to(self, at_s):
        assert not self.ask(b"", round(at_s * 1e6) - self.now_us)

    def ai0(self):
        return float(self.master.command("#010")[1:])
