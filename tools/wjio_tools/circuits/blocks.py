"""Makes one piece of circuit from its description in data/blocks.

A description lists `parts` by their role. Each has
    is        its device, unless the caller chooses it; the caller's None leaves the part out
    pins      the net at each pin, or the nets at its two ends
    at        x, y; for a part with two ends, also where it points and the side of its label
    or_wire   left out, it is replaced by a wire
    room      left out, it lets everything to its right move up by this much
A net in capitals is shown by its name at each pin. One in lower case is drawn as wires, along
its entry in `rows` or `columns` if it has one. It stays inside the block unless `nets` or the
caller gives it an outside name, which is then shown at its entry in `ports`. A name that starts
with T_ is shown as a screw terminal, and so is any net at its entry in `terminals`.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from wjio_tools.circuits import geometry
from wjio_tools.circuits.data_files import read_data
from wjio_tools.circuits.devices import Device, device
from wjio_tools.circuits.geometry import Point, Tip, Wire


@dataclass
class Component:
    device: Device
    nets: dict[str, str]  # by pin
    tips: dict[str, Tip]
    origin: Point
    label_side: str = ""
    half: int = 0  # of a dual op-amp
    ref: str = ""  # given once the whole design is known

    @property
    def pin_numbers(self) -> dict[str, str]:
        return self.device.halves[self.half] if self.device.halves else self.device.pins

    @property
    def unit(self) -> str:
        return self.ref + "AB"[self.half] if self.device.halves else self.ref


@dataclass
class Block:
    title: str
    components: dict[str, Component] = field(default_factory=dict)  # by role
    wires: list[Wire] = field(default_factory=list)
    flags: list[tuple[Tip, str]] = field(default_factory=list)  # where a net's name is shown
    terminals: list[tuple[Tip, str]] = field(default_factory=list)  # where it is a screw terminal

    def show(self, tip: Tip, net: str) -> None:
        (self.terminals if net.startswith("T_") else self.flags).append((tip, net))


def make_block(
    name: str,
    title: str,
    nets: Mapping[str, str] | None = None,
    parts: Mapping[str, Device | None] | None = None,
) -> Block:
    """The title must be unique in a design, because it sets the block's inner nets apart."""
    return block_from(read_data("blocks/*.toml")[name], title, nets or {}, parts or {})


def block_from(
    description: dict[str, Any],
    title: str,
    nets: Mapping[str, str],
    parts: Mapping[str, Device | None],
) -> Block:
    slots = description["parts"]
    devices = {role: device(slot["is"]) for role, slot in slots.items() if "is" in slot} | {**parts}
    missing = [slot for role, slot in slots.items() if not devices.get(role)]
    names = _net_names(slots, missing, title, description.get("nets", {}) | {**nets})

    def place(x: float, y: float) -> Point:
        return x - sum(slot.get("room", 0) for slot in missing if slot["at"][0] < x), y

    block = Block(title)
    points: defaultdict[str, list[Point]] = defaultdict(list)
    for role, slot in slots.items():
        origin = place(*slot["at"][:2])
        if chosen := devices.get(role):
            pins, tips = _pins_and_tips(chosen, slot, origin)
            side = "".join(slot["at"][3:])
            on_nets = {pin: names[net] for pin, net in pins.items()}
            block.components[role] = Component(chosen, on_nets, tips, origin, side)
            for pin, net in pins.items():
                if net.islower():
                    points[net].append(tips[pin].point)
                else:
                    block.show(tips[pin], names[net])
        elif slot.get("or_wire"):
            # Both of its nets run to the place where it would have been.
            for net in slot["pins"]:
                points[net].append(origin)
    for net, (x, y, facing) in description.get("ports", {}).items():
        points[net].append(place(x, y))
        block.show(Tip(*place(x, y), facing), names[net])
    for net, (x, y, facing) in description.get("terminals", {}).items():
        points[net].append(place(x, y))
        block.terminals.append((Tip(*place(x, y), facing), names[net]))
    for net, its_points in points.items():
        row, column = (description.get(key, {}).get(net) for key in ("rows", "columns"))
        block.wires += geometry.route(its_points, row, column and place(column, 0)[0])
    return block


def is_inner(net: str) -> bool:
    return ": " in net


def _net_names(
    slots: dict[str, Any], missing: list[dict[str, Any]], title: str, outside: Mapping[str, str]
) -> dict[str, str]:
    used = [net for slot in slots.values() for net in _nets_of(slot)]
    names = {net: outside.get(net, f"{title}: {net}" if net.islower() else net) for net in used}
    for slot in missing:
        if slot.get("or_wire"):
            # An outside name outlives an inner one.
            kept, dropped = sorted((names[net] for net in slot["pins"]), key=is_inner)
            names = {net: kept if name == dropped else name for net, name in names.items()}
    return names


def _nets_of(slot: dict[str, Any]) -> list[str]:
    return list(slot["pins"].values() if isinstance(slot["pins"], dict) else slot["pins"])


def _pins_and_tips(
    chosen: Device, slot: dict[str, Any], origin: Point
) -> tuple[dict[str, str], dict[str, Tip]]:
    pins = slot["pins"]
    if not geometry.has_two_ends(chosen):
        return pins, geometry.symbol_tips(chosen, origin)
    if isinstance(pins, list):
        pins = dict(zip(chosen.ends, pins, strict=True))
    return pins, dict(zip(pins, geometry.end_tips(origin, slot["at"][2]), strict=True))
