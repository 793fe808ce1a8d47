"""Looks at the Python heap of a running module."""

from .pico import Pico

_PIN = 2
HEAP_PROBE = {
    "boot.py": f"""\
import gc, machine
machine.Pin({_PIN}, machine.Pin.IN).irq(lambda _: gc.collect() or print("free", gc.mem_free(), "."))
""".encode()
}
"""The file to add to a build, for `free_heap_bytes`."""


def free_heap_bytes(pico: Pico) -> int:
    """Have the board collect its garbage wherever it is, and return what is free then."""
    looks = pico.console.text.count(" .\n")
    pico.gpio.drive(_PIN, not looks & 1)
    pico.run_until(lambda: pico.console.text.count(" .\n") > looks)
    return int(pico.console.text.rpartition("free ")[2].split()[0])
