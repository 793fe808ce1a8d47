"""The MicroPython names that CPython lacks."""

try:
    from micropython import const, heap_lock, heap_unlock
except ImportError:

    def const(value: int) -> int:  # type: ignore[misc]
        return value

    heap_lock = heap_unlock = int


__all__ = ("const", "heap_lock", "heap_unlock")
