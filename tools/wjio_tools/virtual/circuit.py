"""The analog side of a board: terminals, front ends and chips."""

from wjio_tools.virtual.ads1115 import Ads1115Model
from wjio_tools.virtual.mcp4725 import Mcp4725Model

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from wjio_tools.virtual.i2c import Bus, TimeSource

    Signal = float | Callable[[int], float]
    """A constant, or a function of the time in microseconds."""


class Circuit:
    """Built from `wjio_tools.boards.circuit`. Signals are in each range's own unit, mA or V."""

    def __init__(self, description: "dict[str, Any]", i2c: "Bus", clock: "TimeSource") -> None:
        self.inputs: list[dict[str, Any] | None] = description["ai"]
        self.outputs: list[dict[str, Any] | None] = description["ao"]
        self.signals: list[Signal] = [0.0] * len(self.inputs)
        self.adcs: dict[int, Ads1115Model] = {}
        self.dacs: dict[int, Mcp4725Model] = {}
        self._channels: dict[int, dict[int, int]] = {}  # by chip's address, then by its input
        for channel, wiring in enumerate(self.inputs):
            if wiring:
                self._channels.setdefault(wiring["address"], {})[wiring["positive"]] = channel
        for address in self._channels:
            self.adcs[address] = Ads1115Model(address, i2c, clock, self._pin_reader(address))
        for wiring in self.outputs:
            if wiring:
                self.dacs[wiring["address"]] = Mcp4725Model(wiring["address"], i2c, clock)

    def chip(self, address: int) -> "Ads1115Model | Mcp4725Model":
        return self.adcs[address] if address in self.adcs else self.dacs[address]

    def power_up(self) -> None:
        for address in list(self.adcs) + list(self.dacs):
            self.chip(address).power_up()

    def meter(self, channel: int) -> "float | None":
        """Return the signal at an output's terminals, or None if the board has no such output."""
        wiring = self.outputs[channel]
        if not wiring:
            return None
        volts = self.dacs[wiring["address"]].fraction_of_supply() * wiring["supply_volts"]
        return float(volts * wiring["units_per_volt"] + wiring["offset_units"])

    def _pin_reader(self, address: int) -> "Callable[[int, int], float]":
        channels = self._channels[address]

        def volts(chip_input: int, at_us: int) -> float:
            wiring = self.inputs[channels[chip_input]] if chip_input in channels else None
            if not wiring:  # unused, or the low side of a differential pair
                return 0.0
            signal = self.signals[channels[chip_input]]
            value = signal(at_us) if callable(signal) else signal
            return float(value * wiring["volts_per_unit"] + wiring["offset_volts"])

        return volts
