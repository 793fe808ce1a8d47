"""One serial module on a virtual board, with the master's end of its line."""

from wjio_tools.virtual.board import Board
from wjio_tools.virtual.clock import Clock
from wjio_tools.virtual.faults import set_fault
from wjio_tools.virtual.flash import MemoryFlash
from wjio_tools.virtual.serial_module import SerialModule

PATIENCE_US = 100_000  # the manuals' longest response time


class Bench:
    """Make one, set it up, then call `power_cycle`."""

    def __init__(self, config, circuit, start_us=0):
        self.clock = Clock(start_us)
        self.board = Board(config, circuit, self.clock)
        self.uart = self.board.machine.uart
        self.i2c = self.board.machine.i2c
        self.de = self.board.machine.Pin(config["uart"]["de"])
        self.flash = MemoryFlash()
        self.module = SerialModule(self.board, self.flash)
        self.module.recovers = False

    def inject(self, name, value):
        """Set one of the simulator's faults."""
        set_fault(self.board, name, value)

    def power_cycle(self):
        self.module.power_cycle()

    def chip(self, address):
        return self.board.circuit.chip(address)

    def set(self, **inputs):
        for name, signal in inputs.items():
            self.board.set_input(name, signal)

    def outputs(self):
        return self.board.outputs()

    def run_ms(self, duration_ms):
        self.module.run_for(int(duration_ms * 1000))

    def send(self, data, after_us=0):
        """Put bytes on the line, and run until the last has come."""
        self.uart.receive(data, after_us)
        self.module.run_until(self.uart.line_free_us)

    def listen(self, patience_us=PATIENCE_US):
        """Return the next reply as soon as DE has fallen, or nothing."""
        end_us = self.clock.now_us() + patience_us
        reply = self.uart.get_written_data()
        while not reply and self.clock.now_us() < end_us:
            self.module.run_for(500)
            reply = self.uart.get_written_data()
        if reply:
            self.module.run_until(self.uart.sent_until_us)
            end_us = self.clock.now_us() + PATIENCE_US
            while self.de.value() and self.clock.now_us() < end_us:
                self.module.run_for(1)
        return reply

    def collect(self, duration_ms=150):
        """Return all that is sent for a while."""
        self.run_ms(duration_ms)
        return self.uart.get_written_data()

    def ask(self, request):
        self.send(request, int(3.5 * self.uart.character_us()))
        return self.listen()

    def reply_time_us(self):
        return self.uart.sent_from_us - self.uart.line_free_us
