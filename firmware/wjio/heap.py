"""What masters send in every cycle runs between `heap_lock` and `heap_unlock`.

MicroPython puts a call's frame on the heap if it has more than 11 slots. Finding room there takes
an RP2040 up to 0.3 ms, depending on what writes have left behind. Locked, it uses the stack.
"""

from wjio.compat import heap_lock, heap_unlock


def release_heap() -> None:
    """Call it after an exception: a `finally` there would make its own frame large."""
    heap_lock()
    while heap_unlock():
        pass


__all__ = ("heap_lock", "heap_unlock", "release_heap")
