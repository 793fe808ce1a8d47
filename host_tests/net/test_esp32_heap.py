"""The guard of an ESP32's heap, against the figures that MicroPython and ESP-IDF give there."""

import sys

import pytest

from support.parts import describe
from wjio.net import esp32_heap
from wjio_checks.lan.esp32_heaps import Esp32Heaps
from wjio_checks.lan.scenarios import reply_ms
from wjio_checks.lan.virtual_wj80 import VirtualWj80
from wjio_tools.virtual.board import Board
from wjio_tools.virtual.clock import Clock


@pytest.fixture
def heaps(monkeypatch):
    monkeypatch.setattr(esp32_heap, "gc", heaps := Esp32Heaps(26_500))
    monkeypatch.setitem(sys.modules, "esp32", heaps)
    return heaps


@pytest.fixture
def guard(heaps):
    guard = esp32_heap.Esp32Heap(heaps)
    guard.tick(0)
    return guard


def wait_s(guard, seconds):
    for _ in range(20 * seconds):
        guard.tick(50)


def test_garbage_is_room_but_esp_idfs_memory_is_not(heaps, guard):
    heaps.garbage_bytes = 35_000
    assert guard.has_free(20_000)
    heaps.live_bytes = 110_000
    assert not guard.has_free(20_000)


def test_it_collects_less_often_after_the_start_but_long_before_the_heap_is_full(heaps):
    esp32_heap.Esp32Heap(heaps).tick(0)
    assert 3000 < heaps.threshold_bytes < 20 * 1024 / 2


def test_a_collection_during_its_first_look_is_not_later_taken_for_growth(heaps, monkeypatch):
    """The start leaves much garbage, and walking the regions allocates."""

    class Regions(list):
        def __iter__(self):
            heaps.garbage_bytes = max(heaps.garbage_bytes - 12_000, 0)
            return super().__iter__()

    regions = heaps.idf_heap_info
    monkeypatch.setattr(heaps, "idf_heap_info", lambda kind: Regions(regions(kind)))
    heaps.garbage_bytes = 24_000
    guard = esp32_heap.Esp32Heap(heaps)
    guard.tick(0)
    heaps.idf_blocks = [500, 1500]  # The network is busy.
    assert not any(guard.tick(1000) for _ in range(30))


def test_a_heap_that_has_grown_gives_the_network_its_memory_back(heaps, guard):
    heaps.grow()
    wait_s(guard, 1)
    assert heaps.idf_blocks == [500, 26_000]


def test_one_that_cannot_ends_in_a_restart_but_not_during_a_request(heaps, guard):
    heaps.grow()
    heaps.is_pinned = True
    wait_s(guard, 15)
    with pytest.raises(MemoryError):
        wait_s(guard, 15)


def test_a_network_that_holds_its_own_memory_is_no_reason_to_restart(heaps, guard):
    heaps.idf_blocks = [500, 1500]
    wait_s(guard, 120)
    assert heaps.size_bytes == 128_000


def running_wj80(board):
    settings = ["work_mode=modbus_tcp", "channel_mask=0"]
    return VirtualWj80(Board(*describe("WJ80-A4", settings, board), Clock())).running()


def test_without_room_a_newcomer_takes_an_idle_clients_place():
    with running_wj80("wt32_eth01") as wj80:
        for live_bytes, clients in ((90_000, 1), (90_000, 2), (120_000, 2), (90_000, 3)):
            wj80.heaps.live_bytes = live_bytes
            reply_ms(wj80, wj80.connect())
            assert len(wj80.sockets.open) == 2 + clients  # two listen


def test_clients_that_hold_the_networks_memory_are_dropped():
    with running_wj80("wt32_eth01") as wj80:
        reply_ms(wj80, wj80.connect())
        wj80.heaps.grow()
        wj80.heaps.is_pinned = True
        wj80.run_for(1500)
        assert len(wj80.sockets.open) == 3
        wj80.run_for(3000)
        assert len(wj80.sockets.open) == 2


def test_a_reply_waits_a_little_while_esp_idf_is_short_but_never_for_long():
    with running_wj80("wt32_eth01") as wj80:
        master = wj80.connect()
        assert reply_ms(wj80, master) < 5
        wj80.heaps.idf_blocks = [500, 16_000]
        assert 5 < reply_ms(wj80, master) < 20
