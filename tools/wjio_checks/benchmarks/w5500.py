"""WJ80 on the emulated W5500-EVB-Pico, at the factory's sample rate unless a row says otherwise."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from statistics import median

from wjio_checks.emulator.heap import HEAP_PROBE, free_heap_bytes
from wjio_checks.emulator.wj80 import EmulatedWj80, built_pico, find_w5500_runtime
from wjio_checks.lan import scenarios
from wjio_checks.lan.wj80 import mbap

_CLIENTS = 3
_SAMPLES = 15
_PASSWORD = "not the factory's"
_READ_RATE = mbap("03 03EF 0001")
_Rows = Iterator[tuple[str, str]]


def _start(runtime: Path, *settings: str, files: Mapping[str, bytes] | None = None) -> EmulatedWj80:
    wj80 = EmulatedWj80(built_pico(runtime, settings, files))
    wj80.await_address()
    wj80.run_for(100)
    return wj80


def _masters(runtime: Path) -> _Rows:
    wj80 = _start(runtime, "work_mode=modbus_tcp")
    first_ms = median(scenarios.first_reply_ms(wj80) for _ in range(_SAMPLES))
    yield "From connecting to the first reply, median", f"{first_ms:.1f} ms"
    wj80.log_in()
    wj80.api("password", {"password": "123456", "new_password": _PASSWORD})
    master = scenarios.new_master(wj80)
    reply_ms = median(scenarios.reply_ms(wj80, master) for _ in range(_SAMPLES))
    yield "A Modbus reply, median", f"{reply_ms:.1f} ms"
    login_ms = scenarios.login_hold_up_ms(wj80, master, _PASSWORD)
    yield "A Modbus reply during a login, longest", f"{login_ms:.0f} ms"
    browser = wj80.start_http("/")
    page_ms = scenarios.longest_reply_ms(wj80, master, lambda: browser.has_ended)
    yield "A Modbus reply while the page loads, longest", f"{page_ms:.0f} ms"
    master.close()
    newcomers_ms, page_ms = scenarios.waits_after_masters_vanish_ms(wj80, _CLIENTS)
    yield "Three masters vanish; the last of three newcomers waits", f"{newcomers_ms:.0f} ms"
    yield "The page, asked for at the same moment", f"{page_ms:.0f} ms"


def _uploads(runtime: Path) -> _Rows:
    wj80 = _start(runtime, "work_mode=tcp_server", "upload_ms=20")
    gap_ms = scenarios.longest_upload_gap_ms(wj80, _CLIENTS - 1, 6000)
    yield "Two upload clients vanish; longest gap in a third's 20 ms uploads", f"{gap_ms:.0f} ms"


def _top_rate(runtime: Path) -> _Rows:
    wj80 = _start(runtime, "work_mode=modbus_tcp", "rate=9")
    master = scenarios.new_master(wj80)
    wj80.run_for(2000)  # The first seconds' counts hold the start, and making up for it.
    for pause_ms in (100, 5):
        end_ms = wj80.now_ms() + 2100  # The module counts over a second.
        while wj80.now_ms() < end_ms:
            tenths = int.from_bytes(wj80.ask(master, _READ_RATE)[-2:], "big")
            wj80.run_for(pause_ms)
        yield f"Readings a second at 1000 SPS, polled every {pause_ms} ms", f"{tenths / 10:.0f}"


def _heap(runtime: Path) -> _Rows:
    wj80 = _start(runtime, "upload_ms=100", files=HEAP_PROBE)
    yield "Free heap, idle", f"{free_heap_bytes(wj80.pico)} bytes"
    scenarios.start_worst_load(wj80, _CLIENTS)
    wj80.run_for(1000)
    yield "Free heap under the worst load", f"{free_heap_bytes(wj80.pico)} bytes"


def main() -> None:
    runtime = find_w5500_runtime()
    print("| WJ80 on a W5500-EVB-Pico | Emulated |\n|---|---|")
    for measure in (_masters, _uploads, _top_rate, _heap):
        for name, figure in measure(runtime):
            print(f"| {name} | {figure} |", flush=True)
