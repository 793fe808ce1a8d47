"""Runs on MicroPython: the firmware's loop with the heap locked, so that allocating raises.

The virtual board stands in for C code and is free to allocate, so its methods unlock the heap.
"""

import micropython

from support.bench import Bench
from wjio_tools.virtual.clock import Clock
from wjio_tools.virtual.i2c import I2C
from wjio_tools.virtual.machine import Pin, Watchdog
from wjio_tools.virtual.uart import UART

_ABSENT = object()


def _set_lock(depth):
    """Return how deep it was. The firmware takes the lock itself for some reads."""
    micropython.heap_lock()
    was_deep = left = micropython.heap_unlock()
    while left:
        left = micropython.heap_unlock()
    for _ in range(depth):
        micropython.heap_lock()
    return was_deep


def _unlocking(method):
    def unlocked(self, first=_ABSENT, second=_ABSENT, third=_ABSENT):  # *args would allocate
        depth = _set_lock(0)
        try:
            return method(self, *(each for each in (first, second, third) if each is not _ABSENT))
        finally:
            _set_lock(depth)

    return unlocked


for _kind, _names in (
    (Clock, ("ticks_us", "ticks_ms", "sleep_us")),
    (I2C, ("writeto", "readfrom_into", "readfrom_mem_into")),
    (Pin, ("value",)),
    (UART, ("any", "readinto", "write", "txdone")),
    (Watchdog, ("feed",)),
):
    for _name in _names:
        setattr(_kind, _name, _unlocking(getattr(_kind, _name)))


class LockedBench(Bench):
    def lock(self):
        """From now on, run every pass of the loop with the heap locked."""
        service = self.module.service
        make_pass = service.make_pass

        def locked_pass():
            _set_lock(1)
            try:
                return make_pass()
            finally:
                _set_lock(0)

        service.make_pass = locked_pass
