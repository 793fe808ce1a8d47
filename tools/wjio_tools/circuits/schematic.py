"""A whole circuit while it is being put together: its blocks, in sections, and its supplies."""

from collections import Counter
from collections.abc import Iterator, Mapping

from wjio_tools.circuits.blocks import Block, Component, make_block
from wjio_tools.circuits.devices import Device, device, reference, resistor
from wjio_tools.circuits.values import E24, nearest

SECTIONS = {  # in the order in which they are built
    "supply": "Supply",
    "board": "Board",
    "line": "Serial line",
    "references": "References",
    "bus": "I2C bus",
    "inputs": "Analog inputs",
    "adcs": "ADCs",
    "dacs": "DACs",
    "outputs": "Analog outputs",
    "digital_inputs": "Digital inputs",
    "digital_outputs": "Digital outputs",
}
LOWEST_SUPPLY_VOLTS, HIGHEST_SUPPLY_VOLTS = 8, 32
LOGIC_VOLTS = 3.3
DUAL_VOLTS = 15
_SAFE_ABOVE_RAIL_VOLTS = 0.3
_REFERENCE_AMPS = 0.0025  # more than eight miswired inputs can take from a shunt reference
_REFERENCE_HEADROOM_VOLTS = 0.7
_BIAS_OHMS = 10_000
_PULL_UP_OHMS, _HIGH_PULL_UP_OHMS = 2200, 3300  # together just under I2C's 3 mA


class Schematic:
    """Each method that returns a net first adds what makes that net, unless it is there."""

    def __init__(self, is_isolated: bool) -> None:
        self.is_isolated = is_isolated
        self.sections: dict[str, list[Block]] = {key: [] for key in SECTIONS}
        self.rails: dict[str, float] = {"5V": 5, "3V3": LOGIC_VOLTS}  # volts, by net
        self.buses: dict[str, str] = {}  # the rail of each I2C bus, by its nets' ending
        self.add("supply", "supply", "8 to 32 V in, 5 V out")

    def add(
        self,
        section: str,
        name: str,
        title: str,
        nets: Mapping[str, str] | None = None,
        parts: Mapping[str, Device | None] | None = None,
    ) -> Block:
        block = make_block(name, title, nets, parts)
        self.sections[section].append(block)
        return block

    def blocks(self) -> Iterator[Block]:
        for blocks in self.sections.values():
            yield from blocks

    def components(self) -> Iterator[Component]:
        for block in self.blocks():
            yield from block.components.values()

    def give_references(self) -> None:
        counts: Counter[str] = Counter()
        for component in self.components():
            letter = component.device.letter
            counts[letter] += not component.half  # a second half follows its first
            component.ref = f"{letter}{counts[letter]}"

    def dual_supply(self) -> str:
        if "+15V" not in self.rails:
            self.rails |= {"+15V": DUAL_VOLTS, "-15V": -DUAL_VOLTS}
            self.add("supply", "dual_supply", "±15 V for the analog side")
        return "+15V"

    def analog_supply(self, volts: float) -> str:
        """Return the analog side's 3.3 V or 5 V."""
        net, regulator = (
            ("3V3", "regulator_3v3") if volts == LOGIC_VOLTS else ("5V", "regulator_5v")
        )
        if self.is_isolated and self._is_new(net := f"{net}_A", volts):
            self.dual_supply()
            title = f"Isolated {volts:g} V"
            self.add("supply", "regulator", title, {"out": net}, {"regulator": device(regulator)})
        return net

    def dac_supply(self, volts: float) -> str:
        if volts == LOGIC_VOLTS:
            return self.analog_supply(volts)
        if self._is_new(net := f"DAC_{_volts_in_a_name(volts)}", volts):
            self.dual_supply()
            parts = {"regulator": reference("series_reference", volts)}
            self.add("references", "regulator", f"{volts:g} V for the DAC", {"out": net}, parts)
        return net

    def lifting_reference(self, volts: float, rail: str) -> str:
        if self._is_new(net := f"REF_{_volts_in_a_name(volts)}", volts):
            if volts > self.rails[rail] - _REFERENCE_HEADROOM_VOLTS:
                rail = self.dual_supply()
            title = f"{volts:g} V, to lift the inputs above ground"
            parts = _shunt_reference(volts, self.rails[rail])
            self.add("references", "positive_reference", title, {"RAIL": rail, "out": net}, parts)
        return net

    def negative_reference(self, volts: float) -> str:
        if self._is_new(net := f"-REF_{_volts_in_a_name(volts)}", -volts):
            self.dual_supply()
            title = f"\N{MINUS SIGN}{volts:g} V, to hold unwired inputs at 0 V"
            parts = _shunt_reference(volts, DUAL_VOLTS)
            self.add("references", "negative_reference", title, {"out": net}, parts)
        return net

    def bias(self, volts: float, rail: str) -> str:
        """Return a net at about `volts`, for loads of megohms."""
        lower_ohms = nearest(_BIAS_OHMS * volts / (self.rails[rail] - volts), E24)
        volts = round(self.rails[rail] * lower_ohms / (lower_ohms + _BIAS_OHMS), 2)
        if self._is_new(net := f"BIAS_{_volts_in_a_name(volts)}", volts):
            title = f"{volts:g} V, to hold floating inputs between the rails"
            parts = {"upper": resistor(_BIAS_OHMS), "lower": resistor(lower_ohms)}
            self.add("references", "bias", title, {"RAIL": rail, "out": net}, parts)
        return net

    def bus(self, rail: str) -> dict[str, str]:
        """Return the nets of the I2C bus for a chip on `rail`."""
        ending = self._analog_bus()
        if self.rails[rail] > LOGIC_VOLTS + _SAFE_ABOVE_RAIL_VOLTS:
            low_ending, ending = ending, f"_{_volts_in_a_name(self.rails[rail])}"
            if ending not in self.buses:
                nets = {"RAIL": rail, "LOW_RAIL": self.buses[low_ending]}
                for line in ("SDA", "SCL"):
                    nets |= {line: line + ending, f"LOW_{line}": line + low_ending}
                volts = f"{self.rails[rail]:g} V"
                self.add("bus", "shifter", f"Level shifter to {volts}", nets)
                self._pull_up(ending, rail, f"Pull-ups to {volts}", _HIGH_PULL_UP_OHMS)
        return {line: line + ending for line in ("SDA", "SCL")}

    def _analog_bus(self) -> str:
        if not self.buses:
            self._pull_up("", "3V3", "Pull-ups")
            if self.is_isolated:
                self.add("bus", "isolator", "Isolator")
                self._pull_up("_A", self.analog_supply(LOGIC_VOLTS), "Isolated pull-ups")
            else:
                self.add("supply", "ground_link", "Link between the grounds")
        return "_A" if self.is_isolated else ""

    def _pull_up(self, ending: str, rail: str, title: str, ohms: float = _PULL_UP_OHMS) -> None:
        self.buses[ending] = rail
        nets = {"RAIL": rail, "SDA": f"SDA{ending}", "SCL": f"SCL{ending}"}
        self.add("bus", "pull_ups", title, nets, dict.fromkeys(("sda", "scl"), resistor(ohms)))

    def _is_new(self, net: str, volts: float) -> bool:
        is_new = net not in self.rails
        self.rails.setdefault(net, volts)
        return is_new


def _shunt_reference(volts: float, feed_volts: float) -> dict[str, Device]:
    feed_ohms = nearest((feed_volts - volts) / _REFERENCE_AMPS, E24)
    return {"feed": resistor(feed_ohms), "reference": reference("shunt_reference", volts)}


def _volts_in_a_name(volts: float) -> str:
    """Return 2V048 for 2.048."""
    whole, _, fraction = f"{volts:g}".partition(".")
    return f"{whole}V{fraction}"
