"""Runs on the emulated chip, from boot.py: what is soldered to a board, and a probe into it.

QEMU has neither our I2C chips nor anything on its pins, so these stand behind `machine.I2C` and the
terminals' `machine.Pin`. All else is the runtime's own. Each time the firmware feeds its watchdog,
the rig evaluates a line that waits on the console, and prints the result.

It shares the heap with the firmware, so it is kept small.
"""

import gc
import select
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

machine: "Any" = __import__("machine")
esp32: "Any" = __import__("esp32")
heap: "Any" = gc


class _Terminal:
    def __init__(self, levels: "dict[int, int]", number: int) -> None:
        self.pin: Any = None
        self._levels = levels
        self._number = number

    def value(self, level: "int | None" = None) -> int:
        if level is not None:
            self._levels[self._number] = level
        return self._levels[self._number]


class Rig:
    """It plays `machine`, `machine.Pin`, `esp32` and the watchdog.

    It evaluates among boot.py's globals. `levels` are those of the terminals, the INIT switch and
    the I2C lines, by pin.
    """

    HEAP_DATA = esp32.HEAP_DATA

    def __init__(self, levels: "dict[int, int]", chips: object, scope: "dict[str, Any]") -> None:
        self.levels = levels
        self.chips = chips
        self.own_bytes = self.idf_bytes = 0  # what it takes of each heap
        self.most_used_bytes = 0  # above 0, the heap is watched
        self.Pin = self
        self._terminals = {number: _Terminal(levels, number) for number in levels}
        self._scope = scope
        self._watchdog: Any = None
        self._has_been_fed = False
        self._console: Any = select.poll()
        self._console.register(sys.stdin, select.POLLIN)

    def __getattr__(self, name: str) -> "Any":
        return getattr(machine.Pin if hasattr(machine.Pin, name) else machine, name)

    def __call__(self, number: int, *arguments: object, **keywords: "Any") -> "Any":
        pin = machine.Pin(number, *arguments, **keywords)  # It refuses what the chip cannot do.
        if terminal := self._terminals.get(number):
            terminal.pin = pin
            terminal.value(keywords.get("value"))
        return terminal or pin

    def I2C(self, number: int, sda: _Terminal, scl: _Terminal, **keywords: int) -> object:  # noqa: N802
        # The real driver checks the arguments, and takes its memory.
        machine.I2C(number, sda=sda.pin, scl=scl.pin, **keywords)
        return self.chips

    def WDT(self, timeout: int) -> "Rig":  # noqa: N802
        self._watchdog = machine.WDT(timeout=timeout)
        return self

    def idf_heap_info(self, kind: int) -> "Any":
        """As it would be without the rig, since the firmware acts on it."""
        regions = esp32.idf_heap_info(kind)
        regions.append((0, self.idf_bytes, 0, self.idf_bytes))
        return regions

    def feed(self) -> None:
        self._watchdog.feed()
        if not self._has_been_fed:
            self._has_been_fed = True
            print("<rig ready>")
        if self.most_used_bytes:
            self.most_used_bytes = max(self.most_used_bytes, self.used_bytes())
        for _ in self._console.ipoll(0):
            if sys.stdin.read(1) == "?":  # and not a tool that is calling the REPL
                try:
                    print("<rig said", repr(eval(sys.stdin.readline(), self._scope)), ">")
                except Exception as error:  # noqa: BLE001 - the host raises it; the firmware goes on
                    print("<rig failed", repr(error), ">")

    def used_bytes(self) -> int:
        gc.collect()
        return int(heap.mem_alloc())
