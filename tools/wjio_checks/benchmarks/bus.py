"""How the simulator's reply time and cost grow with the number of modules on its bus.

A master reads two registers of each module in turn, at 9600 baud. The models are mixed.

- Reply time is from a write to the pseudo-terminal to the reply's last byte. It holds the 4 ms
  Modbus gap, behind which a small bus does all its work.
- Work is therefore measured apart, in virtual time: what the engine takes for one request and the
  20 ms until the next.
"""

import statistics
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import cycle, islice

import serial
from pymodbus.framer import FramerRTU

from wjio_tools.boards import load_board
from wjio_tools.errors import UserError
from wjio_tools.part import parse_part
from wjio_tools.sim.engine import Runtime, find_micropython, start_engine
from wjio_tools.sim.modules import plan_modules

COUNTS = (8, 32, 128, 247)
_PARTS = ("WJ31-A4", "WJ30-A4", "WJ20-A4", "WJ128-A4")
_SETTING = "protocol=modbus"  # WJ31 comes with ASCII
_REQUESTS = 494  # twice round the largest bus
_REPLY_BYTES = 9
_TIMEOUT_S = 5
_POLL_US = 20_000
_REPLIED_US = 10_000


@dataclass(frozen=True)
class Row:
    runtime: str
    modules: int
    median_ms: float
    p99_ms: float
    worst_ms: float
    work_us_per_module: float


def measure(counts: Iterable[int] = COUNTS, requests: int = _REQUESTS) -> list[Row]:
    rows = []
    for count in counts:
        parts = [f"{part}@{n}" for n, part in enumerate(islice(cycle(_PARTS), count), start=1)]
        addresses = list(islice(cycle(range(1, count + 1)), requests))
        for runtime in Runtime if find_micropython() else [Runtime.CPYTHON]:
            times_ms = sorted(_reply_times_ms(runtime, parts, addresses))
            work_us = statistics.median(_work_times_us(runtime, parts, addresses))
            median_ms, p99_ms = statistics.median(times_ms), times_ms[requests * 99 // 100]
            rows.append(Row(runtime, count, median_ms, p99_ms, times_ms[-1], work_us / count))
    return sorted(rows, key=lambda row: row.runtime)


def main() -> None:
    print("| Runtime | Modules | Reply ms: median | 99% | worst | Work per module, us |")
    print("|---|---|---|---|---|---|")
    for row in measure():
        times = f"{row.median_ms:.1f} | {row.p99_ms:.1f} | {row.worst_ms:.1f}"
        print(f"| {row.runtime} | {row.modules} | {times} | {row.work_us_per_module:.0f} |")


def _reply_times_ms(runtime: Runtime, parts: list[str], addresses: list[int]) -> Iterator[float]:
    command = [sys.executable, "-m", "wjio_tools", "sim", *parts]
    command += ["--runtime", runtime, "--setting", _SETTING]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as sim:
        try:
            assert sim.stdout
            if not (ready := sim.stdout.readline().decode()):
                raise UserError("wjio sim did not start; see its message above")
            with serial.serial_for_url(ready.split()[2], 9600, timeout=_TIMEOUT_S) as port:
                for address in addresses:
                    request, start_s = _request(address), time.perf_counter()
                    port.write(request)
                    _check(address, port.read(_REPLY_BYTES))
                    yield (time.perf_counter() - start_s) * 1e3
        finally:
            sim.terminate()


def _work_times_us(runtime: Runtime, parts: list[str], addresses: list[int]) -> Iterator[float]:
    modules = plan_modules([parse_part(part) for part in parts], load_board("pico"), [_SETTING])
    with start_engine(runtime, "wjio_tools.virtual.bus", len(parts)) as engine:
        engine.call("fit", [module.describe(None) for module in modules])
        engine.call("power_cycle", 0, list(range(len(parts))))
        for turn, address in enumerate(addresses):
            request, start_s = _request(address), time.perf_counter()
            engine.call("step", turn * _POLL_US, request.hex(), None)
            reply_hex = engine.call("step", turn * _POLL_US + _REPLIED_US, "", None)[0]
            _check(address, bytes.fromhex(reply_hex))
            yield (time.perf_counter() - start_s) * 1e6


def _request(address: int) -> bytes:
    body = bytes((address, 3, 0, 0, 0, 2))
    return body + FramerRTU.compute_CRC(body).to_bytes(2, "big")


def _check(address: int, reply: bytes) -> None:
    if reply[:3] != bytes((address, 3, 4)):
        raise UserError(f"module {address} replied {reply.hex(' ') or 'nothing'}; report this")


if __name__ == "__main__":
    main()
