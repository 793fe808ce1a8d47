"""An ESP32's two heaps, after py/gc.c and ports/esp32/gccollect.c."""

from collections.abc import Callable, Iterator

_Region = tuple[int, int, int, int]


class Esp32Heaps:
    """Stands in for `gc` and `esp32`. `network_bytes` tells what lwIP holds of ESP-IDF's heap."""

    HEAP_DATA = 4

    def __init__(self, idf_bytes: int, network_bytes: Callable[[], int] = lambda: 0) -> None:
        self.size_bytes, self.live_bytes, self.garbage_bytes = 128_000, 80_000, 0
        self.idf_blocks = [500, idf_bytes - 500]
        self.is_pinned = False  # whether an object lives in the part by which the heap has grown
        self.threshold_bytes = 3000
        self._grown_by_bytes = 0
        self._network_bytes = network_bytes

    def grow(self) -> None:
        self._grown_by_bytes = self.idf_blocks.pop()
        self.size_bytes += self._grown_by_bytes

    def collect(self) -> None:
        self.garbage_bytes = 0
        if self._grown_by_bytes and not self.is_pinned:
            self.idf_blocks.append(self._grown_by_bytes)
            self.size_bytes, self._grown_by_bytes = self.size_bytes - self._grown_by_bytes, 0

    def mem_alloc(self) -> int:
        return self.live_bytes + self.garbage_bytes

    def mem_free(self) -> int:
        return self.size_bytes - self.mem_alloc() + max(self._free_blocks())

    def threshold(self, amount_bytes: int) -> None:
        self.threshold_bytes = amount_bytes

    def idf_heap_info(self, _: int) -> list[_Region]:
        return [(0, free, free, 0) for free in self._free_blocks()]

    def _free_blocks(self) -> Iterator[int]:
        *small, largest = self.idf_blocks
        yield from small
        yield max(largest - self._network_bytes(), 0)
