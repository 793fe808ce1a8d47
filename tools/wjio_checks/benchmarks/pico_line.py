"""Reply times on the emulated Pico, ours and the peer's."""

import random
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from wjio_checks.benchmarks.modbus import READ_EIGHT, registers
from wjio_checks.benchmarks.peer import peer_folder
from wjio_checks.benchmarks.pico_analog import ReadingCounter, start_wj30
from wjio_checks.benchmarks.pico_memory import heap_in_use_bytes
from wjio_checks.emulator import Exchange, Pico
from wjio_checks.emulator.module import pico_with
from wjio_tools.deploy.compiler import compile_source

_PEER_MAIN = """\
from machine import Pin
from umodbus.serial import ModbusRTU

slave = ModbusRTU(addr=1, baudrate={baud}, pins=(Pin(4), Pin(5)), ctrl_pin=6, uart_id=1)
slave.add_hreg(0, [0x1999] * 8)
slave.add_hreg(40, [0] * 11)
slave.add_coil(40, [False] * 4)
print("serving")
while True:
    slave.process()
"""
_LONGEST_DITHER_US = 200


@dataclass(frozen=True)
class ReplyTimes:
    count: int
    least_us: float
    median_us: float
    p99_us: float
    earliest_release_us: float
    latest_release_us: float
    worst_us: float = 0

    @classmethod
    def of(cls, exchanges: Sequence[Exchange]) -> "ReplyTimes":
        times_us = sorted(exchange.reply_time_us for exchange in exchanges)
        releases_us = [exchange.de_release_us for exchange in exchanges]
        return cls(
            len(times_us),
            times_us[0],
            statistics.median(times_us),
            times_us[(len(times_us) * 99 - 1) // 100],
            min(releases_us),
            max(releases_us),
            times_us[-1],
        )


def our_replies(
    runtime: Path,
    count: int,
    baud: int = 115200,
    request: bytes = READ_EIGHT,
    settings: tuple[str, ...] = (),
    clock_error: float = 0.0,
) -> tuple[ReplyTimes, float]:
    """Return the times while sampling at 1000 SPS, and the readings per second meanwhile."""
    module = start_wj30(runtime, baud, "rate=9", *settings, clock_errors=(clock_error,) * 2)
    module.pico.run_for(200_000)  # to make up for the readings that the start delayed
    counter = ReadingCounter(module)
    times = _poll(module.pico, request, count)
    return times, sum(counter.rates_per_s())


def peer_replies(runtime: Path, count: int, baud: int) -> tuple[ReplyTimes, int]:
    """Return the times of a board that does nothing else, and its heap in use."""
    pico = start_peer(runtime, baud)
    return _poll(pico, READ_EIGHT, count), heap_in_use_bytes(pico)


def start_peer(runtime: Path, baud: int) -> Pico:
    tree = {"main.py": _PEER_MAIN.format(baud=baud).encode()}
    for path in (peer_folder() / "umodbus").glob("*.py"):
        compiled = compile_source(path.read_text(encoding="utf-8"), path.name, "armv6m")
        tree[f"umodbus/{path.stem}.mpy"] = compiled
    pico = pico_with(runtime, tree, baud)
    pico.console.wait_for("serving")
    return pico


def dithers_us(count: int) -> list[float]:
    """Return small delays, which keep the master from locking to the sampler."""
    dither = random.Random(0)
    return [dither.uniform(0, _LONGEST_DITHER_US) for _ in range(count)]


def _poll(pico: Pico, request: bytes, count: int) -> ReplyTimes:
    exchanges: list[Exchange] = []
    for dither_us in dithers_us(count):
        pico.run_for(dither_us)
        exchanges.append(pico.rs485.exchange(request))
        if request == READ_EIGHT:
            registers(exchanges[-1])
    return ReplyTimes.of(exchanges)
