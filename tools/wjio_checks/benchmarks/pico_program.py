"""What a user's program costs a WJ30 on the emulated Pico."""

import random
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from wjio_checks.benchmarks.modbus import READ_EIGHT, registers, request
from wjio_checks.emulator.module import pico_with
from wjio_tools.boards import circuit, load_board
from wjio_tools.deploy.tree import make_tree
from wjio_tools.part import parse_part
from wjio_tools.user_code.fitting import with_program
from wjio_tools.virtual.circuit import Circuit

OVERCURRENT = """\
def setup(module):
    limit = module.add_setting("limit_ua", address=2000, factory=12_000)
    trips = module.add_register("trips", address=2001)

    def check():
        is_over = module.read("ai0") * 1000 > limit.value
        if is_over and not module.read("do0"):
            trips.value += 1
        module.write("do0", is_over)

    module.every(50, check)  # milliseconds
"""
# Garbage fills the heap once in minutes. This brings a collection into every second of the run.
_COLLECT_OFTEN = b"import gc\ngc.threshold(2000)\n"
_READ_RATE = request(3, 1007, 1)  # readings_per_10_s
_BAUD = 115200
_START_US = 5_000_000  # Those collections slow the start down.


@dataclass(frozen=True)
class ProgramCost:
    median_us: float
    worst_us: float
    readings_per_s: float  # the furthest from the factory's 10, by the module's own count


def measure(runtime: Path, has_program: bool, seconds: float = 6) -> ProgramCost:
    """Poll without pause at the factory rate, while ai0 keeps crossing the limit."""
    board = load_board("pico")
    part = parse_part("WJ30-A4")
    with TemporaryDirectory() as folder:
        (path := Path(folder, "overcurrent.py")).write_text(OVERCURRENT)
        part = with_program(part, board, path if has_program else None)
    tree = make_tree(part, board, [f"baud={_BAUD}"]) | {"boot.py": _COLLECT_OFTEN}
    pico = pico_with(runtime, tree, _BAUD)
    chips = Circuit(circuit(part, board), pico.i2c, pico.clock)
    chips.signals[0] = lambda at_us: 16.0 if at_us // 800_000 % 2 else 8.0
    pico.run_for(_START_US)
    dither, times_us = random.Random(0), []
    rates: list[float] = []
    while (passed_s := (pico.clock.exact_us() - _START_US) / 1e6) < seconds:
        pico.run_for(dither.uniform(0, 200))
        exchange = pico.rs485.exchange(READ_EIGHT)
        registers(exchange)
        times_us.append(exchange.reply_time_us)
        if passed_s > 2 + len(rates):
            rates.append(registers(pico.rs485.exchange(_READ_RATE))[0] / 10)
    times_us.sort()
    rate = max(rates, key=lambda each: abs(each - 10))
    return ProgramCost(times_us[len(times_us) // 2], times_us[-1], rate)
