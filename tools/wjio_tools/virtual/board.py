"""A whole board, seen from its terminals."""

from wjio_tools.virtual.circuit import Circuit
from wjio_tools.virtual.machine import Machine, Pin
from wjio_tools.virtual.runtime import runtime_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from wjio_tools.virtual.circuit import Signal
    from wjio_tools.virtual.clock import Clock


class Board:
    """`config` and `circuit` are what `wjio_tools.boards` makes of a board file."""

    def __init__(self, config: "dict[str, Any]", circuit: "dict[str, Any]", clock: "Clock") -> None:
        self.config = config
        self.clock = clock
        self.runtime = runtime_of(config, circuit)
        self.machine = machine = Machine(clock, self.runtime)
        self.circuit = Circuit(circuit, machine.i2c, clock)
        self._switches: dict[str, Signal] = {}
        for bit, number in enumerate(config["di"]["pins"]):
            self._wire_switch("di%d" % bit, number, config["di"]["active_low"])
        self._wire_switch("init", config["init_pin"], True)
        machine.Pin(config["i2c"]["sda"]).outside = lambda: int(not machine.i2c.held_for_pulses)
        machine.Pin(config["i2c"]["scl"]).on_rise = machine.i2c.pulse_clock

    def input_names(self) -> "list[str]":
        analog = ["ai%d" % channel for channel in range(len(self.circuit.inputs))]
        return analog + sorted(self._switches)

    def set_input(self, name: str, signal: "Signal") -> None:
        """Set `ai0`... in mA or V, or `di0`... and `init`, which are on from 0.5 up."""
        if name not in self.input_names():
            raise KeyError(name)
        if name in self._switches:
            self._switches[name] = signal
        else:
            self.circuit.signals[int(name[2:])] = signal

    def outputs(self) -> "dict[str, list[Any]]":
        """Return what a meter would see."""
        active = int(not self.config["do"]["active_low"])
        pins = [None if n is None else self.machine.Pin(n) for n in self.config["do"]["pins"]]
        return {
            "do": [
                int(bool(pin and pin.mode == Pin.OUT and pin.value() == active)) for pin in pins
            ],
            "ao": [self.circuit.meter(channel) for channel in range(len(self.circuit.outputs))],
        }

    def cycle_power(self) -> None:
        self.machine.halt(Machine.PWRON_RESET)
        self.circuit.power_up()

    def _wire_switch(self, name: str, number: "int | None", active_low: bool) -> None:
        self._switches[name] = 0
        if number is not None:
            self.machine.Pin(number).outside = self._switch_level(name, active_low)

    def _switch_level(self, name: str, active_low: bool) -> "Callable[[], int]":
        def level() -> int:
            signal = self._switches[name]
            value = signal(self.clock.now_us()) if callable(signal) else signal
            return int((value >= 0.5) != active_low)

        return level
