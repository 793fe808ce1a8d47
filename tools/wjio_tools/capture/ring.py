"""The master's side of a module's ring of readings. docs/capture.md gives its layout."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

from wjio.module.refusal import DEVICE_FAILURE, ILLEGAL_ADDRESS
from wjio_tools.bench.wire.link import RejectedError
from wjio_tools.errors import UserError

PAGE_REGISTERS, PAGE_ENTRIES, MOST_PAGES = 59, 27, 64
EPOCH_US = 1 << 16
"""Each new stretch of this length costs an entry."""
LONGEST_ABSENCE_S = 500
"""After a longer pause between fetches, the module's clock may have wrapped unseen."""
EPOCH, DI, DO, AO, FIRST_AI = 1, 2, 3, 4, 8
"""The kinds of entry. The first four are also places in a page's header."""

_PAGES, _SEQUENCE, _RING = 1160, 1161, 5000
_HEADER_REGISTERS = 5
_FEWEST_PAGES = 4
_SEQUENCES, _CLOCK_US, _TIME_STEP_US = 1 << 16, 1 << 30, 16


class Registers(Protocol):
    @property
    def most_registers(self) -> int: ...
    def read_registers(self, address: int, count: int) -> list[int]: ...
    def write_registers(self, address: int, values: Sequence[int]) -> None: ...


class Entry(NamedTuple):
    at_us: int  # by the module's clock, without its wraps
    kind: int
    value: int
    follows_overrun: bool = False


class RingReader:
    def __init__(self, module: Registers) -> None:
        self.page_count = 0
        self.is_caught_up = False
        self._module = module
        self._is_ours = False
        self._sequence = 0  # of the page that is wanted next
        self._taken = 0  # of its entries
        self._needs_header = True
        self._is_lost = self._was_overrun = False
        self._at_us = 0

    def start(self) -> None:
        """Start the ring, or follow the one that another master has started."""
        (self.page_count,) = self._module.read_registers(_PAGES, 1)
        if not self.page_count:
            self._is_ours = True
            self.page_count = self._ask_for_pages()
        (self._sequence,) = self._module.read_registers(_SEQUENCE, 1)

    def stop(self) -> None:
        if self._is_ours:
            self._is_ours = False
            self._module.write_registers(_PAGES, [0])

    def fetch(self) -> list[Entry]:
        """Return what is new. If it raises, it has taken nothing, and can be called again."""
        if self._is_lost:  # Go on well ahead of the oldest page, which is about to be overwritten.
            (newest,) = self._module.read_registers(_SEQUENCE, 1)
            self._sequence, self._is_lost = (newest - self.page_count // 4) % _SEQUENCES, False
        slot = self._sequence % self.page_count
        count = min(pages_at_once(self._module), self.page_count - slot)
        words = self._module.read_registers(_RING + slot * PAGE_REGISTERS, count * PAGE_REGISTERS)
        entries: list[Entry] = []
        self.is_caught_up = False
        for start in range(0, len(words), PAGE_REGISTERS):
            page = words[start : start + PAGE_REGISTERS]
            lead = _wrapped(page[0] - self._sequence, _SEQUENCES)
            if page[_HEADER_REGISTERS] and lead > 0:
                self._taken = 0
                self._is_lost = self._needs_header = self._was_overrun = True
                break
            if not lead:
                entries += self._new_entries(page)
            if self._taken < PAGE_ENTRIES:
                self.is_caught_up = True
                break
            self._sequence, self._taken = (self._sequence + 1) % _SEQUENCES, 0
        return entries

    def _ask_for_pages(self) -> int:
        count = MOST_PAGES
        while count >= _FEWEST_PAGES:
            try:
                self._module.write_registers(_PAGES, [count])
            except RejectedError as refusal:
                if refusal.code == ILLEGAL_ADDRESS:
                    raise UserError(
                        "this module's firmware cannot capture; flash it again"
                    ) from None
                if refusal.code != DEVICE_FAILURE:
                    raise
                count //= 2
            else:
                return count
        raise UserError(
            "the module has no memory left for a capture; close its other connections, "
            "or flash it without a program"
        )

    def _new_entries(self, page: Sequence[int]) -> Iterator[Entry]:
        epoch, words = page[EPOCH], page[_HEADER_REGISTERS:]
        for index, (stamp, value) in enumerate(zip(words[::2], words[1::2], strict=True)):
            kind, steps = divmod(stamp, EPOCH_US // _TIME_STEP_US)
            if not kind:
                return
            epoch = value if kind == EPOCH else epoch
            if index < self._taken:
                continue
            self._taken += 1
            clock_us = epoch * EPOCH_US + steps * _TIME_STEP_US
            self._at_us += _wrapped(clock_us - self._at_us, _CLOCK_US)
            if self._needs_header:
                yield Entry(self._at_us, DI, page[DI], self._was_overrun)
                yield from (Entry(self._at_us, each, page[each]) for each in (DO, AO))
                self._needs_header = False
            if kind != EPOCH:
                yield Entry(self._at_us, kind, value)


def pages_at_once(module: Registers) -> int:
    """A page that took two requests could be overwritten in between."""
    if module.most_registers < PAGE_REGISTERS:
        raise UserError("this link's replies are too short for a capture; use Modbus")
    return module.most_registers // PAGE_REGISTERS


def _wrapped(difference: int, period: int) -> int:
    """Return the shortest way round a counter that wraps."""
    return (difference + period // 2) % period - period // 2
