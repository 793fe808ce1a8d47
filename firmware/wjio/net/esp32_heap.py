"""Keeps an ESP32's heap from growing, which would take the memory that the network needs."""

import gc

from wjio.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# So new objects fill the small gaps, and the largest gap stays whole for a request's body.
_COLLECT_EVERY_BYTES = const(8000)
_STARVED_BYTES = const(8000)
_LOOK_MS = const(1000)
_LOOKS_BEFORE_DROPPING = const(2)
_STARVED_LOOKS = const(20)  # Every request that could hold the memory has timed out by then.


class Esp32Heap:
    """`esp32` is MicroPython's module of that name."""

    def __init__(self, esp32: "Any") -> None:
        self._esp32 = esp32
        self._size_bytes = self._left_ms = self._starved_looks = 0

    def has_free(self, wanted_bytes: int) -> bool:
        """Ask before a client is let in: collecting also lets its objects fill the old gaps."""
        gc.collect()
        return gc.mem_free() - self._largest_idf_bytes() >= wanted_bytes

    def tick(self, elapsed_ms: int) -> bool:
        """If the heap has grown after all, give that part back. Raises MemoryError if it cannot.

        Return True when the clients must go for that. No word of theirs comes through meanwhile.
        """
        self._left_ms -= elapsed_ms
        if self._left_ms > 0:
            return False
        self._left_ms = _LOOK_MS
        # Nothing may allocate between the first two: a collection would make the heap look smaller.
        size_bytes = gc.mem_free() + gc.mem_alloc() - self._largest_idf_bytes()
        if not self._size_bytes:
            self._size_bytes = size_bytes
            gc.threshold(_COLLECT_EVERY_BYTES)  # The start is over, for which main.py had set it.
        if size_bytes > self._size_bytes + _STARVED_BYTES and idf_free_bytes() < _STARVED_BYTES:
            gc.collect()  # A part that is empty returns to ESP-IDF.
            self._starved_looks += 1
            if self._starved_looks > _STARVED_LOOKS:
                raise MemoryError("the heap has taken the network's memory")
        else:
            self._starved_looks = 0
        return self._starved_looks > _LOOKS_BEFORE_DROPPING

    def _largest_idf_bytes(self) -> int:
        """`mem_free` counts this block as well, since the heap could grow into it."""
        regions = self._esp32.idf_heap_info(self._esp32.HEAP_DATA)
        largest_bytes: int = max(region[2] for region in regions)
        return largest_bytes


def idf_free_bytes() -> int:
    esp32 = __import__("esp32")
    return sum(region[1] for region in esp32.idf_heap_info(esp32.HEAP_DATA))
