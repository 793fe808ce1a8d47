"""Keeps every reading in a ring of numbered pages. docs/capture.md gives their layout."""

import gc
import sys

from wjio.compat import const
from wjio.kernels import clear, copy, scale
from wjio.module.refusal import ILLEGAL_VALUE, RefusedError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from wjio.interfaces import WritableBytes
    from wjio.module.io_module import IoModule

_PAGE_REGISTERS = const(59)  # One page fits an ASCII reply, and two a Modbus one.
_PAGE_BYTES = const(118)
_HEADER_BYTES = const(10)
_MOST_PAGES = const(64)
_SPARE_PAGES = const(64)  # as much RAM must be left for everything else
_PAGE_HEAP_BYTES = const(152)  # with its object, in the heap's blocks
_ESP_IDF_NEEDS_BYTES = const(15_360)

# A page's header holds these registers. An entry of the same kind tells that one has changed.
_SEQUENCE = const(0)
_EPOCH = const(1)  # the time's upper bits
_DI = const(2)
_DO = const(3)
_AO = const(4)
_FIRST_AI = const(8)
_UNKNOWN = const(0xFFFF)

_FULL_PPM = const(1_000_000)
_FULL_COUNT = const(32_000)
_OVER_RANGE_COUNT = const(32_767)
_OVER_RANGE_FLAG = const(1)


class CaptureRing:
    """While it runs it allocates nothing."""

    def __init__(self, module: "IoModule", ticks_us: "Callable[[], int]") -> None:
        self.pages: list[bytearray] = []  # none while it is stopped
        self._module = module
        self._ticks_us = ticks_us
        self._header = [0xFFFF]  # of the page being filled, as things stand now
        self._slot = self._at = 0

    def sequence(self) -> int:
        return self._header[_SEQUENCE] if self.pages else 0

    def put(self, index: int, end: int, reply: "WritableBytes", at: int) -> bool:
        """As `Field.put` does."""
        if end > len(self.pages) * _PAGE_REGISTERS:
            return False
        while index < end:
            start = index % _PAGE_REGISTERS
            stop = min(start + end - index, _PAGE_REGISTERS)
            copy(reply, at + 2 * index, self.pages[index // _PAGE_REGISTERS], 2 * start, 2 * stop)
            index += stop - start
        return True

    def prepare(self, count: int) -> "Callable[[], None]":
        """Return the step that starts it with `count` pages, or with 0 stops it."""
        # With a power of two, a page keeps its place when the sequence number wraps.
        if count and (self.pages or not 2 <= count <= _MOST_PAGES or count & count - 1):
            raise RefusedError(ILLEGAL_VALUE)
        needed = count and count + _SPARE_PAGES
        if needed and sys.platform == "esp32" and _esp32_free_bytes() < needed * _PAGE_HEAP_BYTES:
            raise MemoryError
        # Small pieces fit a heap that has no long free run left.
        pages = [bytearray(_PAGE_BYTES) for _ in range(needed)][:count]
        return lambda: self._use(pages)

    def _use(self, pages: "list[bytearray]") -> None:
        self.pages = pages
        self._module.ai.on_reading = self._take_reading if pages else None
        if pages:  # The numbers go on, so that no page can pass for one of an earlier run.
            self._header = [self._header[_SEQUENCE], _UNKNOWN, _UNKNOWN, _UNKNOWN, _UNKNOWN]
            self._turn_page()
            self._watch_terminals()

    def _take_reading(self, channel: int, level_ppm: int, at_us: "int | None") -> None:
        count = scale(level_ppm, _FULL_COUNT, _FULL_PPM)
        if abs(count) == _FULL_COUNT and self._module.ai.flags(channel) & _OVER_RANGE_FLAG:
            count = _OVER_RANGE_COUNT if count > 0 else -_OVER_RANGE_COUNT
        self._add(_FIRST_AI + channel, count, self._ticks_us() if at_us is None else at_us)
        self._watch_terminals()

    def _watch_terminals(self) -> None:
        module, header = self._module, self._header
        value = module.di.state() & 0xFF | module.di.unsupplied << 8 & 0xFF00
        if value != header[_DI]:
            self._add_change(_DI, value, self._ticks_us())
        if module.do != header[_DO]:
            self._add_change(_DO, module.do, self._ticks_us())
        if module.ao:
            output = module.ao[0]
            value = _UNKNOWN if output.flags() else output.value
            if value != header[_AO]:
                self._add_change(_AO, value, self._ticks_us())

    def _add_change(self, kind: int, value: int, at_us: int) -> None:
        self._header[kind] = value
        self._add(kind, value, at_us)

    def _add(self, kind: int, value: int, at_us: int) -> None:
        if at_us >> 16 & 0x3FFF != self._header[_EPOCH]:
            self._add_change(_EPOCH, at_us >> 16 & 0x3FFF, at_us)
        if self._at == _PAGE_BYTES:
            self._turn_page()
        page, at = self.pages[self._slot], self._at
        page[at] = kind << 4 | at_us >> 12 & 0x0F
        page[at + 1] = at_us >> 4 & 0xFF
        page[at + 2] = value >> 8 & 0xFF
        page[at + 3] = value & 0xFF
        self._at = at + 4

    def _turn_page(self) -> None:
        header = self._header
        header[_SEQUENCE] = header[_SEQUENCE] + 1 & 0xFFFF
        self._slot, self._at = header[_SEQUENCE] % len(self.pages), _HEADER_BYTES
        page = self.pages[self._slot]
        clear(page, _HEADER_BYTES, _PAGE_BYTES)
        for index in range(len(header)):
            page[2 * index] = header[index] >> 8
            page[2 * index + 1] = header[index] & 0xFF


def _esp32_free_bytes() -> int:
    """A full heap there takes ESP-IDF's largest block, which `mem_free` counts as free already.

    The network would die of that, unless ESP-IDF has enough elsewhere.
    """
    import esp32  # type: ignore[import-not-found]

    gc.collect()
    regions = esp32.idf_heap_info(esp32.HEAP_DATA)
    largest_bytes: int = max(region[2] for region in regions)
    can_grow = sum(region[1] for region in regions) - largest_bytes >= _ESP_IDF_NEEDS_BYTES
    return gc.mem_free() - (0 if can_grow else largest_bytes)
