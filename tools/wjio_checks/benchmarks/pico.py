"""The table of figures from the emulated Pico. Its time is simulated, so load changes nothing."""

from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from pathlib import Path

from wjio_checks.benchmarks import pico_analog, pico_memory
from wjio_checks.benchmarks.modbus import READ_EIGHT
from wjio_checks.benchmarks.peer import peer_folder
from wjio_checks.benchmarks.pico_line import ReplyTimes, our_replies, peer_replies
from wjio_checks.emulator import find_runtime

_Row = tuple[str, str, bool, str, str]  # measure, target, whether it is met, ours, the peer's

_GAP_AT_9600_US = 3.5 * 11 / 9600 * 1e6


def main() -> None:
    runtime = find_runtime()
    peer_folder()  # before several processes want it at once
    with ProcessPoolExecutor() as pool:
        groups = [rows(pool, runtime) for rows in (_line_rows, _analog_rows, _memory_rows)]
        for group in groups:
            next(group)  # starts its runs
        print("| Measure (emulated) | Target | wjio | Met | micropython-modbus |")
        print("|---|---|---|---|---|")
        for group in groups:
            for measure, target, is_met, ours, peer in filter(None, group):
                verdict = target and ("yes" if is_met else "NO")
                print(f"| {measure} | {target} | {ours} | {verdict} | {peer} |")


def _line_rows(pool: Executor, runtime: Path) -> Iterator[_Row | None]:
    runs = [
        pool.submit(our_replies, runtime, 100, 9600),
        pool.submit(our_replies, runtime, 400),
        pool.submit(our_replies, runtime, 400, clock_error=-0.1),
        pool.submit(our_replies, runtime, 200, settings=("reply_gap_us=0",)),
        pool.submit(our_replies, runtime, 200, request=b"#01\r"),
    ]
    peer_runs = [pool.submit(peer_replies, runtime, 30, baud) for baud in (115200, 9600)]
    yield None
    (slow_line, _), (fast, rate), (slow_adcs, slow_rate), (no_gap, _), (text, _) = (
        run.result() for run in runs
    )
    (peer, peer_heap_bytes), (slow_peer, _) = (run.result() for run in peer_runs)
    for name, times in (("", fast), (", ADCs 10% slow", slow_adcs)):
        is_met = times.least_us >= 1750 and times.p99_us <= 2100
        target = "never under 1.75 ms; 99% within 2.1"
        yield f"Read of 8 registers at 115200{name}", target, is_met, _times(times), _times(peer)
    is_met = slow_line.least_us >= _GAP_AT_9600_US and slow_line.p99_us <= _GAP_AT_9600_US + 350
    target = "99% within 0.35 ms of the gap, 4.01"
    yield "The same at 9600", target, is_met, _times(slow_line), _times(slow_peer)
    ours = f"{_times(no_gap)}; {peer.median_us / no_gap.median_us:.1f} times the peer"
    target = "median at most 0.65 ms"
    yield "The same at 115200, `reply_gap_us=0`", target, no_gap.median_us <= 650, ours, ""
    yield "`#01` at 115200", "99% within 3 ms", text.p99_us <= 3000, _times(text), ""
    is_met = max(abs(rate - 1000), abs(slow_rate - 1000)) <= 10
    ours = f"{rate:.0f} a second; {slow_rate:.0f} with both ADCs 10% slow"
    yield "Fresh readings at 1000 SPS, while polled", "within 1%", is_met, ours, ""
    all_times = (slow_line, fast, slow_adcs, no_gap, text)
    earliest_us = min(times.earliest_release_us for times in all_times)
    latest_us = max(times.latest_release_us for times in all_times)
    yield (
        "DE released after the last stop bit",
        "never early; within 0.4 ms",
        earliest_us >= 0 and latest_us <= 400,
        f"{earliest_us / 1000:.3f} to {latest_us / 1000:.2f} ms",
        f"{peer.earliest_release_us / 1000:.2f} to {peer.latest_release_us / 1000:.2f} ms",
    )
    yield "Heap in use by the peer, for Modbus alone", "", True, "", _size(peer_heap_bytes)


def _analog_rows(pool: Executor, runtime: Path) -> Iterator[_Row | None]:
    codes = range(len(pico_analog.NOMINAL_RATES_PER_S))
    rates = [pool.submit(pico_analog.rate_errors, runtime, code) for code in codes]
    hums = {
        hz: [
            pool.submit(pico_analog.hum_rejection_db, runtime, hz, baud) for baud in (9600, 115200)
        ]
        for hz in (50, 60)
    }
    one_chip = pool.submit(pico_analog.one_chip_rate_per_s, runtime)
    accuracy = pool.submit(pico_analog.calibrated_error, runtime)
    yield None
    worst = max(abs(error) for run in rates for error in run.result())
    measure = "Fresh readings at all ten rates, while polled, one ADC 10% slow"
    yield measure, "within 1%", worst <= 0.01, f"within {worst:.2%}", ""
    yield "The same at 1000 SPS, all on one ADC", "", True, f"{one_chip.result():.0f} a second", ""
    for hz, runs in hums.items():
        slow_db, fast_db = (run.result() for run in runs)
        ours = f"{slow_db:.0f} dB polled at 9600; {fast_db:.0f} dB at 115200"
        is_met = min(slow_db, fast_db) >= 60
        yield f"Rejection of {hz} Hz at the factory rate", "60 dB", is_met, ours, ""
    before, after = accuracy.result()
    ours = f"{after:.3%} ({before:.2%} before)"
    yield "Error after calibration, worst chips", "0.02% of full scale", after <= 0.0002, ours, ""


def _memory_rows(pool: Executor, runtime: Path) -> Iterator[_Row | None]:
    requests = [READ_EIGHT, b"#01\r"] * 20
    growths = [
        pool.submit(pico_memory.allocated_bytes, runtime, "WJ30-A4", requests, [f"rate={code}"])
        for code in (2, 9)
    ]
    run = pool.submit(pico_memory.start_up, runtime)
    yield None
    growth, start = max(each.result() for each in growths), run.result()
    yield "Heap allocated per read or sample", "0 bytes", not growth, f"{growth} bytes", ""
    yield "Heap in use", "60 KB", start.heap_bytes <= 60 * 1024, _size(start.heap_bytes), ""
    ours = f"{start.outputs_us / 1e6:.2f} s; {start.first_reply_us / 1e6:.2f} s"
    is_met = start.outputs_us <= 0.3e6 and start.first_reply_us <= 1e6
    yield "Power-up to power-on outputs; to first reply", "0.3 s; 1 s", is_met, ours, ""


def _times(times: ReplyTimes) -> str:
    least, median, p99 = (each / 1000 for each in (times.least_us, times.median_us, times.p99_us))
    return f"{least:.2f} / {median:.2f} / {p99:.2f} ms"


def _size(size_bytes: int) -> str:
    return f"{size_bytes / 1024:.1f} KB ({size_bytes:,} bytes)"
