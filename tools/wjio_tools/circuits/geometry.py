"""Where a symbol's pins are, and the wires that join them. Lengths are in drawing units."""

from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from wjio_tools.circuits.devices import Device

Point = tuple[float, float]
Wire = tuple[Point, Point]

STEPS = {"left": (-1, 0), "right": (1, 0), "up": (0, 1), "down": (0, -1)}
OPPOSITE = {"left": "right", "right": "left", "up": "down", "down": "up"}
PART_LENGTH = 2
LEAD = 1  # from a box's side to the tip of a pin
_TOP_LEAD = 0.625


class Tip(NamedTuple):
    """The end of a pin, where a wire or a net's name attaches."""

    x: float
    y: float
    facing: str

    @property
    def point(self) -> Point:
        return self.x, self.y


_SHAPES = {
    "opamp": {
        "+": Tip(0, 0, "left"),
        "-": Tip(0, -1, "left"),
        "OUT": Tip(3, -0.5, "right"),
        "V+": Tip(1.5, 1, "up"),
        "V-": Tip(1.5, -2, "down"),
    },
    "npn": {"B": Tip(0, 0, "left"), "C": Tip(1.25, 1, "up"), "E": Tip(1.25, -1, "down")},
    "pnp": {"B": Tip(0, 0, "left"), "E": Tip(1.25, 1, "up"), "C": Tip(1.25, -1, "down")},
    "optocoupler": {
        "A": Tip(-0.5, 0, "left"),
        "K": Tip(0, -2.25, "down"),
        "C": Tip(2.375, 0.5, "up"),
        "E": Tip(2.375, -2.25, "down"),
    },
}


def has_two_ends(device: Device) -> bool:
    return device.kind != "box" and device.kind not in _SHAPES


def end_tips(start: Point, direction: str) -> tuple[Tip, Tip]:
    (x, y), (step_x, step_y) = start, STEPS[direction]
    far = Tip(x + PART_LENGTH * step_x, y + PART_LENGTH * step_y, direction)
    return Tip(x, y, OPPOSITE[direction]), far


def symbol_tips(device: Device, origin: Point) -> dict[str, Tip]:
    shape = _box_tips(device) if device.kind == "box" else _SHAPES[device.kind]
    return {pin: Tip(origin[0] + x, origin[1] + y, facing) for pin, (x, y, facing) in shape.items()}


def box_corners(device: Device) -> tuple[Point, Point]:
    """Return the top left and the bottom right, from the tip of the first pin on the left."""
    box = device.box
    rows = max(len(box.get("left", ())), len(box.get("right", ())))
    top, bottom = (1 if side in box else 0.5 for side in ("top", "bottom"))
    return (LEAD, top), (LEAD + box["width"], 1 - rows - bottom)


def route(points: list[Point], row: float | None, column: float | None) -> list[Wire]:
    """Join each point squarely to one straight trunk, which by default runs through the first."""
    if column is not None:
        feet = [(column, y) for _, y in points]
    else:
        feet = [(x, points[0][1] if row is None else row) for x, _ in points]
    branches = [(point, foot) for point, foot in zip(points, feet, strict=True) if point != foot]
    stops = sorted({*points, *feet})
    pieces: set[Wire] = set()
    for wire in [(min(feet), max(feet)), *branches]:
        pieces.update(pairwise(stop for stop in stops if is_on(stop, wire)))
    return sorted(pieces)


def is_on(point: Point, wire: Wire) -> bool:
    return all(min(a, b) <= at <= max(a, b) for at, a, b in zip(point, *wire, strict=True))


def junctions(wires: Iterable[Wire], tips: Iterable[Point]) -> list[Point]:
    meetings = Counter([*(end for wire in wires for end in wire), *tips])
    return [point for point, count in meetings.items() if count > 2]


def _box_tips(device: Device) -> dict[str, Tip]:
    (left, top), (right, bottom) = box_corners(device)
    tips = {}
    for side, x in (("left", left - LEAD), ("right", right + LEAD)):
        for row, pin in enumerate(device.box.get(side, ())):
            if pin:
                tips[pin] = Tip(x, -row, side)
    for side, y, facing in (("top", top + _TOP_LEAD, "up"), ("bottom", bottom - _TOP_LEAD, "down")):
        pins = device.box.get(side, ())
        for place, pin in enumerate(pins, start=1):
            tips[pin] = Tip(left + (right - left) * place / (len(pins) + 1), y, facing)
    return tips
