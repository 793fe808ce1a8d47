"""The rows about replies on the serial line. Times are least / median / 99% / worst."""

from functools import partial
from pathlib import Path

from wjio_checks.benchmarks.pico_line import ReplyTimes, our_replies, peer_replies
from wjio_checks.benchmarks.pico_program import measure as measure_program
from wjio_checks.benchmarks.pico_writes import WRITES, Write, our_writes, peer_writes
from wjio_checks.benchmarks.rows import Measure, Row

_GAP_AT_9600_US = 3.5 * 11 / 9600 * 1e6
_PEER_REQUESTS = 30


def _read(runtime: Path, clock_error: float) -> list[Row]:
    times, rate = our_replies(runtime, 400, clock_error=clock_error)
    is_met = times.least_us >= 1750 and times.p99_us <= 2100
    peer = None if clock_error else peer_replies(runtime, _PEER_REQUESTS, 115200)[0]
    title = "Read of 8 registers at 115200" + ", ADCs 10% slow" * bool(clock_error)
    return [
        Row(title, _times(times), "never under 1.75 ms; 99% within 2.1", is_met, _times(peer)),
        _rate_row(rate),
        _release_row(times, peer),
    ]


def _read_at_9600(runtime: Path) -> list[Row]:
    times, peer = our_replies(runtime, 100, 9600)[0], peer_replies(runtime, _PEER_REQUESTS, 9600)[0]
    is_met = times.least_us >= _GAP_AT_9600_US and times.p99_us <= _GAP_AT_9600_US + 350
    target = "99% within 0.35 ms of the gap, 4.01"
    return [
        Row("Read of 8 registers at 9600", _times(times), target, is_met, _times(peer)),
        _release_row(times, peer),
    ]


def _read_without_gap(runtime: Path) -> list[Row]:
    times, rate = our_replies(runtime, 200, settings=("reply_gap_us=0",))
    title = "Read of 8 registers at 115200, `reply_gap_us=0`"
    return [
        Row(title, _times(times), "median at most 0.65 ms", times.median_us <= 650),
        Row("- readings a second meanwhile", f"{rate:.0f}"),
        _release_row(times),
    ]


def _read_as_text(runtime: Path) -> list[Row]:
    times = our_replies(runtime, 200, request=b"#01\r")[0]
    return [
        Row("`#01` at 115200", _times(times), "99% within 3 ms", times.p99_us <= 3000),
        _release_row(times),
    ]


def _write(runtime: Path, write: Write) -> list[Row]:
    times, rate, allocated_bytes = our_writes(runtime, write, 500)
    peer = peer_writes(runtime, write, _PEER_REQUESTS) if write.is_modbus else None
    is_met = times.least_us >= 1750 and times.p99_us <= 2500 and times.worst_us <= 3000
    title = f"{write.title}, every 7 ms"
    return [
        Row(title, _times(times), "99% within 2.5 ms; worst 3", is_met, _times(peer)),
        _rate_row(rate),
        Row("- heap allocated", f"{allocated_bytes} bytes", "0 bytes", not allocated_bytes),
        _release_row(times, peer),
    ]


def _program(runtime: Path) -> list[Row]:
    rows = []
    for title, has_program in (("without a program", False), ("with a program", True)):
        cost = measure_program(runtime, has_program)
        rows.append(
            Row(
                f"Read at the factory rate, {title}: median / worst",
                f"{cost.median_us / 1000:.2f} / {cost.worst_us / 1000:.2f} ms; "
                f"{cost.readings_per_s:g} readings a second",
                "within 20 ms; within 1% of 10" * has_program,
                cost.worst_us <= 20_000 and abs(cost.readings_per_s - 10) <= 0.1,
            )
        )
    return rows


def _rate_row(rate: float) -> Row:
    is_met = abs(rate - 1000) <= 10
    return Row("- readings a second meanwhile", f"{rate:.0f}", "within 1% of 1000", is_met)


def _release_row(times: ReplyTimes, peer: ReplyTimes | None = None) -> Row:
    ours, theirs = (
        f"{each.earliest_release_us / 1000:.3f} to {each.latest_release_us / 1000:.2f} ms"
        if each
        else ""
        for each in (times, peer)
    )
    is_met = times.earliest_release_us >= 0 and times.latest_release_us <= 400
    title = "- DE released after the last stop bit"
    return Row(title, ours, "never early; within 0.4 ms", is_met, theirs)


def _times(times: ReplyTimes | None) -> str:
    if not times:
        return ""
    figures_us = (times.least_us, times.median_us, times.p99_us, times.worst_us)
    return " / ".join(f"{each / 1000:.2f}" for each in figures_us) + " ms"


MEASURES: dict[str, Measure] = {
    "read-115200": partial(_read, clock_error=0),
    "read-slow-adcs": partial(_read, clock_error=-0.1),
    "read-9600": _read_at_9600,
    "read-no-gap": _read_without_gap,
    "read-ascii": _read_as_text,
    **{f"write-{name}": partial(_write, write=write) for name, write in WRITES.items()},
    "program": _program,
}
