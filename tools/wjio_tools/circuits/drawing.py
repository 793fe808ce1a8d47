"""Draws a block as SVG, with schemdraw's symbols."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from schemdraw import Drawing, elements
from schemdraw.segments import Segment, SegmentCircle, SegmentPoly, SegmentText

from wjio_tools.circuits import geometry
from wjio_tools.circuits.blocks import Block, Component
from wjio_tools.circuits.geometry import STEPS, Point, Tip

_POINTS_PER_UNIT = 36  # schemdraw's
_TEXT_POINTS, _PIN_POINTS = 13, 11
_LINE_UNITS = 0.42  # from one line of a label to the next
_LETTER_UNITS = 0.235
_PIN_COLOUR, _TERMINAL_COLOUR, _NET_COLOUR = "#a01818", "#0a6b2d", "#123f9c"
_GROUNDS = ("GND", "AGND")

_TWO_ENDED: dict[str, Callable[[], Any]] = {
    "resistor": elements.ResistorIEC,
    "capacitor": elements.Capacitor,
    "electrolytic": lambda: elements.Capacitor2(polar=True),
    "diode": elements.Diode,
    "schottky": elements.Schottky,
    "zener": elements.Zener,
    "suppressor": elements.DiodeTVS,
    "fuse": elements.FuseIEEE,
    "switch": elements.Switch,
    "link": elements.Line,
}


@dataclass(frozen=True)
class _Symbol:
    make: Callable[[], Any]
    anchors: Mapping[str, str]  # schemdraw's name for each pin; the first is put at `offset`
    offset: Point
    label_at: Point


_TRANSISTOR = {"B": "base", "C": "collector", "E": "emitter"}
_SYMBOLS = {
    "opamp": _Symbol(
        lambda: elements.Opamp().flip().scale(0.8),
        {"+": "in2", "-": "in1", "OUT": "out", "V+": "vs", "V-": "vd"},
        (1.5 - 0.8 * 0.7217, 0),
        (2.15, 0.45),
    ),
    "npn": _Symbol(elements.BjtNpn, _TRANSISTOR, (0.5, 0), (1.6, -0.2)),
    "pnp": _Symbol(elements.BjtPnp, _TRANSISTOR, (0.5, 0), (1.7, 1.1)),
    "optocoupler": _Symbol(
        lambda: elements.Optocoupler(box=False),
        {"A": "anode", "K": "cathode", "C": "collector", "E": "emitter"},
        (0, 0),
        (0.2, 0.45),
    ),
}


@dataclass(frozen=True)
class Figure:
    svg: str
    width_units: float


def draw(block: Block, terminal_names: Mapping[str, str]) -> Figure:
    """`terminal_names` has the label of the screw terminal on each net."""
    pen = _Pen()
    for start, end in block.wires:
        pen.line(start, end)
    tips = [tip.point for each in block.components.values() for tip in each.tips.values()]
    for point in geometry.junctions(block.wires, tips):
        pen.dot(point)
    for component in block.components.values():
        if component.device.kind == "box":
            _draw_box(pen, component)
        elif geometry.has_two_ends(component.device):
            _draw_two_ended(pen, component)
        else:
            _draw_symbol(pen, component)
    for tip, net in block.flags:
        _draw_flag(pen, tip, net)
    for tip, net in block.terminals:
        _draw_terminal(pen, tip, terminal_names[net])
    return pen.figure()


class _Pen:
    def __init__(self) -> None:
        self._drawing = Drawing(canvas="svg", show=False, lw=1.5, margin=0.25)
        self._marks = elements.Element().at((0, 0)).theta(0)

    def place(self, element: Any) -> Any:
        return self._drawing.add(element)

    def add(self, segment: Any) -> None:
        self._marks.segments.append(segment)

    def line(self, *points: Point) -> None:
        self.add(Segment(points))

    def dot(self, point: Point) -> None:
        self.add(SegmentCircle(point, 0.075, fill=True))

    def text(
        self, at: Point, text: str, align: Any, colour: str = "black", points: int = _TEXT_POINTS
    ) -> None:
        text = re.sub(r"^-|-$", "\N{MINUS SIGN}", text)
        self.add(SegmentText(at, text, align=(align, "center"), color=colour, fontsize=points))

    def label(self, at: Point, align: str, component: Component) -> None:
        """Write the reference with the value under it. `at` is the middle of the lower line."""
        device = component.device
        heading = ", ".join(filter(None, (component.unit, device.marking)))
        self.text((at[0], at[1] + _LINE_UNITS), heading, align)
        self.text(at, device.name, align)

    def side_label(self, at: Point, align: str, component: Component) -> None:
        """Write a narrow label, with its middle at `at`."""
        device = component.device
        value = device.name.replace(" + ", "\n+ ").splitlines()
        lines = [line for line in (component.unit, *value, device.marking) if line]
        for index, line in enumerate(lines):
            self.text((at[0], at[1] + ((len(lines) - 1) / 2 - index) * _LINE_UNITS), line, align)

    def pin_number(self, tip: Tip, number: str, inward: float = 0.2) -> None:
        step_x, step_y = STEPS[tip.facing]
        if step_x:
            at, align = (tip.x - step_x * inward, tip.y + 0.22), "center"
        else:
            at, align = (tip.x + 0.1, tip.y - step_y * 0.27), "left"
        self.text(at, number, align, _PIN_COLOUR, _PIN_POINTS)

    def figure(self) -> Figure:
        self.place(self._marks)
        svg = self._drawing.get_imagedata("svg").decode()
        size = re.search(r' height="[\d.]+pt" width="([\d.]+)pt"', svg)
        assert size, "schemdraw gives every picture a size"
        return Figure(svg.replace(size[0], "", 1), float(size[1]) / _POINTS_PER_UNIT)


def _draw_two_ended(pen: _Pen, component: Component) -> None:
    first, second = (component.tips[pin] for pin in component.device.ends)
    pen.place(_TWO_ENDED[component.device.kind]().endpoints(first.point, second.point))
    x, y = (first.x + second.x) / 2, (first.y + second.y) / 2
    if first.y == second.y:
        rise = -0.95 if component.label_side == "below" else 0.55
        pen.label((x, y + rise), "center", component)
    elif component.label_side == "left":
        pen.side_label((x - 0.45, y), "right", component)
    else:
        clearance = 0.7 if component.device.kind == "switch" else 0.5
        pen.side_label((x + clearance, y), "left", component)
    for pin, number in component.pin_numbers.items():
        pen.pin_number(component.tips[pin], number)


def _draw_symbol(pen: _Pen, component: Component) -> None:
    symbol, (x, y) = _SYMBOLS[component.device.kind], component.origin
    element = symbol.make().right().anchor(next(iter(symbol.anchors.values())))
    placed = pen.place(element.at((x + symbol.offset[0], y + symbol.offset[1])))
    for pin, anchor in symbol.anchors.items():
        pen.line(tuple(placed.absanchors[anchor]), component.tips[pin].point)
        pen.pin_number(component.tips[pin], component.pin_numbers[pin])
    pen.label((x + symbol.label_at[0], y + symbol.label_at[1]), "left", component)


def _draw_box(pen: _Pen, component: Component) -> None:
    device, (x, y) = component.device, component.origin
    (left, top), (right, bottom) = ((x + a, y + b) for a, b in geometry.box_corners(device))
    pen.add(SegmentPoly([(left, top), (right, top), (right, bottom), (left, bottom)]))
    for pin, tip in component.tips.items():
        edge = (min(max(tip.x, left), right), min(max(tip.y, bottom), top))
        step_x, step_y = STEPS[tip.facing]
        pen.line(edge, tip.point)
        pen.pin_number(tip, component.pin_numbers[pin], inward=geometry.LEAD / 2)
        name = device.box.get("labels", {}).get(pin, pin)
        inside = (edge[0] - step_x * 0.12, edge[1] - step_y * 0.3)
        pen.text(inside, name, tip.facing if step_x else "center", points=_PIN_POINTS)
    middle = (left + right) / 2
    if "top" in device.box:
        pen.label((middle + 0.9, top + 0.28), "left", component)
    else:
        pen.label((middle, top + 0.3), "center", component)


def _draw_terminal(pen: _Pen, tip: Tip, name: str) -> None:
    (x, y), (step_x, step_y) = tip.point, STEPS[tip.facing]
    centre = (x + step_x * 0.2, y + step_y * 0.2)
    pen.add(SegmentCircle(centre, 0.2, color=_TERMINAL_COLOUR, lw=2.5))
    align = geometry.OPPOSITE[tip.facing] if step_x else "center"
    pen.text((x + step_x * 0.55, y + step_y * 0.7), name, align, _TERMINAL_COLOUR)


def _draw_flag(pen: _Pen, tip: Tip, net: str) -> None:
    (x, y), (step_x, step_y) = tip.point, STEPS[tip.facing]
    if step_x:
        point, end = x + step_x * 0.25, x + step_x * (0.55 + _LETTER_UNITS * len(net))
        corners = [(x, y), (point, y + 0.28), (end, y + 0.28), (end, y - 0.28), (point, y - 0.28)]
        pen.add(SegmentPoly(corners, color=_NET_COLOUR, lw=1))
        pen.text(((point + end) / 2, y), net, "center", _NET_COLOUR, _PIN_POINTS + 1)
    elif net in _GROUNDS:
        ground = elements.Ground if net == "GND" else elements.GroundSignal
        pen.place(ground(lead=False).at(tip.point).theta(0))
    else:
        pen.line((x - 0.25, y), (x + 0.25, y))
        pen.text((x, y + step_y * 0.3), net, "center", _NET_COLOUR, _PIN_POINTS + 1)
