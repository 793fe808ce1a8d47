"""The rows about the heap and start-up."""

from pathlib import Path

from wjio_checks.benchmarks import pico_memory
from wjio_checks.benchmarks.modbus import READ_EIGHT
from wjio_checks.benchmarks.pico_line import peer_replies
from wjio_checks.benchmarks.rows import Measure, Row


def _allocation(runtime: Path) -> list[Row]:
    requests = [READ_EIGHT, b"#01\r"] * 20
    growth = max(
        pico_memory.allocated_bytes(runtime, "WJ30-A4", requests, [f"rate={code}"])
        for code in (2, 9)
    )
    return [Row("Heap allocated by reads and sampling", f"{growth} bytes", "0 bytes", not growth)]


def _start_up(runtime: Path) -> list[Row]:
    start, peer_bytes = pico_memory.start_up(runtime), peer_replies(runtime, 1, 115200)[1]
    ours = f"{start.outputs_us / 1e6:.2f} s; {start.first_reply_us / 1e6:.2f} s"
    is_met = start.outputs_us <= 0.3e6 and start.first_reply_us <= 1e6
    return [
        Row("Heap in use", f"{start.heap_bytes:,} bytes", peer=f"{peer_bytes:,}, for Modbus alone"),
        Row("Power-up to power-on outputs; to first reply", ours, "0.3 s; 1 s", is_met),
    ]


MEASURES: dict[str, Measure] = {"allocation": _allocation, "start-up": _start_up}
