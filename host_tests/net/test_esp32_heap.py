"""The guard of an ESP32's heap, against the figures that MicroPython and ESP-IDF give there."""

import sys

import pytest

from support.parts import describe
from wjio.net import esp32_heap
from wjio_checks.lan.scenarios import reply_ms
from wjio_checks.lan.virtual_wj80 import VirtualWj80
from wjio_tools.virtual.board import Board
from wjio_tools.virtual.clock import Clock


class Heaps:
    """It plays `gc` and `esp32`, after py/gc.c and ports/esp32/gccollect.c."""

    HEAP_DATA = 4

    def __init__(self):
        self.size, self.live, self.garbage = 119_000, 90_000, 0
        self.idf_blocks = [500, 26_000]
        self.grown_by, self.is_pinned = 0, False
        self.threshold_bytes = 3000

    def grow(self):
        self.grown_by = self.idf_blocks.pop()
        self.size += self.grown_by

    def collect(self):
        self.garbage = 0
        if self.grown_by and not self.is_pinned:
            self.idf_blocks.append(self.grown_by)
            self.size, self.grown_by = self.size - self.grown_by, 0

    def mem_alloc(self):
        return self.live + self.garbage

    def mem_free(self):
        return self.size - self.mem_alloc() + max(self.idf_blocks)

    def threshold(self, amount):
        self.threshold_bytes = amount

    def idf_heap_info(self, _):
        return [(0, free, free, 0) for free in self.idf_blocks]


@pytest.fixture
def heaps(monkeypatch):
    monkeypatch.setattr(esp32_heap, "gc", heaps := Heaps())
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
    heaps.garbage = 25_000
    assert guard.has_free(20_000)
    heaps.live = 110_000
    assert not guard.has_free(20_000)


def test_collecting_often_ends_with_the_start(heaps):
    esp32_heap.Esp32Heap(heaps).tick(0)
    assert heaps.threshold_bytes == -1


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
    assert heaps.size == 119_000


def test_without_room_a_newcomer_takes_an_idle_clients_place(heaps, monkeypatch):
    monkeypatch.setitem(sys.modules, "esp32", heaps)
    settings = ["work_mode=modbus_tcp", "channel_mask=0"]
    with VirtualWj80(
        Board(*describe("WJ80-A4", settings, "wt32_eth01"), Clock())
    ).running() as wj80:
        for live_bytes, clients in ((90_000, 1), (90_000, 2), (110_000, 2), (90_000, 3)):
            heaps.live = live_bytes
            reply_ms(wj80, wj80.connect())
            assert len(wj80.sockets.open) == 2 + clients  # two listen


def test_clients_that_hold_the_networks_memory_are_dropped(heaps, monkeypatch):
    monkeypatch.setitem(sys.modules, "esp32", heaps)
    board = Board(
        *describe("WJ80-A4", ["work_mode=modbus_tcp", "channel_mask=0"], "wt32_eth01"), Clock()
    )
    with VirtualWj80(board).running() as wj80:
        reply_ms(wj80, wj80.connect())
        heaps.grow()
        heaps.is_pinned = True
        wj80.run_for(1500)
        assert len(wj80.sockets.open) == 3
        wj80.run_for(3000)
        assert len(wj80.sockets.open) == 2
