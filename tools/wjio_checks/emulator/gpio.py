"""The pins, seen from outside the chip."""

from functools import partial
from typing import NamedTuple

from rp2040py.gpio_pin import GPIOPinState

from .mcu import Mcu


class Edge(NamedTuple):
    time_us: float
    level: bool


class Gpio:
    """Pins go by their GP number. A pin is high only while the firmware drives it high."""

    def __init__(self, mcu: Mcu) -> None:
        self._mcu = mcu
        self._pins = mcu.rp2040.gpio
        self._edges: list[list[Edge]] = [[] for _ in self._pins]
        for number, pin in enumerate(self._pins):
            pin.add_listener(partial(self._record, number))
        mcu.reset_listeners.append(self._record_all)  # rp2040py resets pins without telling.

    def drive(self, number: int, level: bool | None) -> None:
        """Hold an input at `level`, also through resets. None leaves it to its pull resistor."""
        if level is None:
            self._pins[number].release_input()
        else:
            self._pins[number].set_input_value(level)

    def level(self, number: int) -> bool:
        edges = self._edges[number]
        return bool(edges) and edges[-1].level

    def edges(self, number: int) -> list[Edge]:
        """Every change of an output so far, oldest first. The list grows as the board runs."""
        return self._edges[number]

    def _record(self, number: int, state: GPIOPinState, _before: object = None) -> None:
        level = state == GPIOPinState.HIGH
        if level != self.level(number):
            self._edges[number].append(Edge(self._mcu.clock.exact_us(), level))
            self._mcu.pause()

    def _record_all(self) -> None:
        for number, pin in enumerate(self._pins):
            self._record(number, pin.value)
