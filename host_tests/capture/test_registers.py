"""The ring and the extremes as any Modbus master sees them, decoded by docs/capture.md alone."""

import json
import subprocess
import sys
from itertools import groupby
from types import SimpleNamespace

import pytest

from support.bench import Bench
from support.master import Master, frame
from support.parts import describe
from support.runtimes import HOST_TESTS, ROOT, micropython_command
from wjio.hardware import capture_ring

PAGES, SEQUENCE, RING, PAGE = 1160, 1161, 5000, 59
LOWEST, HIGHEST, CLEAR = 1140, 1148, 1156


def entries(page):
    """Return (kind, value) of each."""
    return [
        (stamp >> 12, value) for stamp, value in zip(page[5::2], page[6::2], strict=True) if stamp
    ]


def test_it_is_off_until_asked_for_and_after_a_restart(start):
    bench, master = start("WJ30-A4", "baud=115200")
    assert (master.read(PAGES), master.read(RING, PAGE)) == ([0], 4)
    assert [master.write(PAGES, count) for count in (1, 3, 48, 128)] == [3] * 4
    assert [master.write(PAGES, count) for count in (4, 4, 8)] == ["ok", "ok", 3]
    assert master.read(SEQUENCE) == [0]  # The repeated write did not start it again.
    assert (len(master.read(RING + 3 * PAGE, PAGE)), master.read(RING + 4 * PAGE)) == (PAGE, 4)
    assert master.write(RING, 0) == 2
    assert (master.write(PAGES, 0), master.read(RING)) == ("ok", 4)
    master.write(PAGES, 4)
    bench.power_cycle()
    assert (master.read(PAGES), master.read(RING)) == ([0], 4)


def test_a_model_without_inputs_has_no_ring(start):
    _, master = start("WJ31-A4", "protocol=modbus")
    assert (master.write(PAGES, 4), master.read(RING)) == (2, 2)


def test_a_page_holds_readings_and_states_and_reads_the_same_again(start):
    bench, master = start("WJ30-A4", "baud=115200", "rate=8", "channel_mask=7", ai0=12, ai2=20.3)
    bench.set(di2=1)
    master.write(40, 1)
    master.write(50, 2500)
    master.write(PAGES, 8)
    bench.run_ms(150)
    pages = master.read(RING, 2 * PAGE)
    assert (pages[0], pages[PAGE], pages[PAGE + 2 : PAGE + 5]) == (0, 1, [0b0100, 0b0001, 2500])
    readings = {each for each in entries(pages[PAGE:]) if each[0] != 1}
    assert readings == {(8, 19200), (9, 0), (10, 32767)}  # 12 mA of 20 is 60% of 32000
    assert len(entries(pages[PAGE:])) == 27
    assert master.read(RING, 2 * PAGE, function=4) == pages
    assert master.read(RING + 50, 20) == pages[50:70]


def test_an_overwritten_page_shows_a_later_sequence_number(start):
    bench, master = start("WJ30-A4", "baud=115200", "rate=9")
    master.write(PAGES, 2)
    bench.run_ms(65)
    assert master.read(RING) == [2]


def test_capturing_and_fetching_allocate_nothing(micropython):
    described = describe("WJ30-A4", ["baud=115200", "rate=9"])
    bench = micropython.load("support.heap_locked").LockedBench(*described)
    bench.power_cycle()
    master = Master(bench.ask)
    master.write(PAGES, 4)
    bench.run_ms(20)
    bench.lock()
    bench.set(ai0=21, ai1=-3, di0=1)
    bench.run_ms(300)
    assert master.read(RING, 2 * PAGE)[2] == 1
    assert bench.ask(frame("01 03 0474 0016"))[:3] == b"\x01\x03\x2c"


@pytest.mark.skipif(not micropython_command(), reason="MicroPython's Unix port is not on PATH")
def test_a_ring_that_would_leave_too_little_memory_is_refused():
    paths = ":".join(map(str, (".frozen", ROOT / "firmware", ROOT / "tools", HOST_TESTS)))
    replies = subprocess.check_output(
        [micropython_command(), "-X", "heapsize=600K", HOST_TESTS / "support/full_heap.py"],
        input=json.dumps(describe("WJ30-A4")) + "\n",
        env={"MICROPYPATH": paths},
        text=True,
    ).split()
    assert [reply for reply, _ in groupby(replies)] == ["8604", "0604880040"]


@pytest.mark.parametrize(
    ("own_free", "idf_blocks", "reply"),
    [(10_000, (28_000, 2000), 4), (25_000, (28_000, 2000), "ok"), (5000, (90_000, 30_000), "ok")],
)
def test_an_esp32s_heap_never_grows_into_what_its_network_needs(
    monkeypatch, own_free, idf_blocks, reply
):
    regions = [(size, size, size, size) for size in idf_blocks]
    esp32 = SimpleNamespace(HEAP_DATA=4, idf_heap_info=lambda _: regions)
    gc = SimpleNamespace(collect=int, mem_free=lambda: own_free + idf_blocks[0])
    monkeypatch.setitem(sys.modules, "esp32", esp32)
    monkeypatch.setattr(capture_ring, "sys", SimpleNamespace(platform="esp32"))
    monkeypatch.setattr(capture_ring, "gc", gc)
    bench = Bench(*describe("WJ30-A4"))
    bench.power_cycle()
    assert Master(bench.ask).write(PAGES, 64) == reply


def test_the_extremes_hold_a_peak_until_they_are_cleared(start):
    bench, master = start("WJ30-A4", "baud=115200", "rate=9", ai0=8, ai1=8)
    for milliamperes in (16, 4, 8):
        bench.set(ai0=milliamperes, ai1=milliamperes)
        bench.run_ms(20)
    assert (master.read(LOWEST, 2), master.read(HIGHEST, 2)) == ([0x1999] * 2, [0x6666] * 2)
    assert (master.write(CLEAR, 0x100), master.write(CLEAR, 0b10)) == (3, "ok")
    assert (master.read(LOWEST, 2), master.read(HIGHEST, 2)) == ([0x1999, 0x3333], [0x6666, 0x3333])


def test_the_extremes_are_coded_like_the_models_readings(start):
    _, master = start("WJ128-A4", ai0=2)
    assert master.read(LOWEST) == master.read(HIGHEST) == master.read(0) == [0xF000]


def test_without_a_reading_the_lowest_is_above_the_highest(start):
    bench, master = start("WJ30-A4", "channel_mask=0xFB", ai1=12)
    bench.inject(0x49, "dead")
    bench.run_ms(500)
    master.write(CLEAR, 0xFF)
    assert (master.read(LOWEST, 3), master.read(HIGHEST, 3)) == ([0, 0x7FFF, 0x7FFF], [0, 0, 0])
