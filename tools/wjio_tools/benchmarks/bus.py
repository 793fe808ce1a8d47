"""How the simulator's reply time and cost grow with the number of modules on its bus.

A client on the pseudo-terminal reads two registers of each module in turn, at 9600 baud. The
models are mixed. Reply time is from its write to the reply's last byte, with the 4 ms Modbus gap.
"""

import statistics
import subprocess
import sys
import time
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import cycle, islice

import serial
from pymodbus.framer import FramerRTU

from wjio_tools.errors import UserError
from wjio_tools.sim.engine import Runtime, find_micropython

COUNTS = (1, 8, 32, 128, 247)
_PARTS = ("WJ30-A4", "WJ20-A4", "WJ128-A4", "WJ31-A4")
_REQUESTS = 494  # twice round the largest bus
_REPLY_BYTES = 9
_TIMEOUT_S = 5


@dataclass(frozen=True)
class Row:
    runtime: str
    modules: int
    median_ms: float
    p99_ms: float
    worst_ms: float
    added_us_per_module: float | None
    """The median's rise over that of the smallest bus, for each module more."""


def measure(counts: Iterable[int] = COUNTS, requests: int = _REQUESTS) -> list[Row]:
    rows = []
    counts = sorted(counts)
    for runtime in Runtime if find_micropython() else [Runtime.CPYTHON]:
        smallest_ms = 0.0
        for count in counts:
            times_ms = sorted(_reply_times_ms(runtime, count, requests))
            median_ms, more = statistics.median(times_ms), count - counts[0]
            smallest_ms = smallest_ms or median_ms
            added_us = (median_ms - smallest_ms) * 1000 / more if more else None
            p99_ms = times_ms[len(times_ms) * 99 // 100]
            rows.append(Row(runtime, count, median_ms, p99_ms, times_ms[-1], added_us))
    return rows


def main() -> None:
    print("| Runtime | Modules | Median ms | 99% ms | Worst ms | Added us per module |")
    print("|---|---|---|---|---|---|")
    for row in measure():
        added = "" if row.added_us_per_module is None else f"{row.added_us_per_module:.0f}"
        times = f"{row.median_ms:.1f} | {row.p99_ms:.1f} | {row.worst_ms:.1f}"
        print(f"| {row.runtime} | {row.modules} | {times} | {added} |")


def _reply_times_ms(runtime: Runtime, count: int, requests: int) -> list[float]:
    addresses = range(1, count + 1)
    parts = [f"{part}@{address}" for part, address in zip(cycle(_PARTS), addresses)]
    command = [sys.executable, "-m", "wjio_tools", "sim", *parts, "--runtime", runtime]
    command += ["--setting", "protocol=modbus"] * (count > 1)  # WJ31 comes with ASCII
    with subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True
    ) as sim:
        try:
            assert sim.stdout
            if not (ready := sim.stdout.readline()):
                raise UserError("wjio sim did not start; see its message above")
            with serial.serial_for_url(ready.split()[2], 9600, timeout=_TIMEOUT_S) as port:
                return [_read_ms(port, address) for address in islice(cycle(addresses), requests)]
        finally:
            sim.terminate()


def _read_ms(port: serial.Serial, address: int) -> float:
    request = bytes((address, 3, 0, 0, 0, 2))
    request += FramerRTU.compute_CRC(request).to_bytes(2, "big")
    start_s = time.perf_counter()
    port.write(request)
    reply = port.read(_REPLY_BYTES)
    elapsed_ms = (time.perf_counter() - start_s) * 1000
    if reply[:3] != bytes((address, 3, 4)):
        raise UserError(f"module {address} replied {reply.hex(' ') or 'nothing'}; report this")
    return elapsed_ms


if __name__ == "__main__":
    main()
