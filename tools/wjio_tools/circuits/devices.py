"""Things that can be ordered: those in data/devices.toml, and resistors and capacitors."""

import re
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from wjio_tools.circuits.data_files import read_data
from wjio_tools.circuits.values import from_prefix, in_series, with_prefix

_PREFIXES = {  # of references, by kind
    "resistor": "R",
    "fuse": "F",
    "link": "W",
    "switch": "S",
    **dict.fromkeys(("capacitor", "electrolytic"), "C"),
    **dict.fromkeys(("diode", "schottky", "zener", "suppressor"), "D"),
    **dict.fromkeys(("npn", "pnp"), "Q"),
}
_DIODES = ("diode", "schottky", "zener")
_ELECTROLYTICS = {10e-6: (50, "EEU-FC1H100L"), 47e-6: (63, "EEU-FC1J470")}


@dataclass(frozen=True)
class Device:
    """devices.toml explains the fields."""

    name: str
    kind: str  # chooses the symbol
    description: str
    package: str
    prefix: str = ""
    rating: str = ""
    marking: str = ""  # what the drawing adds to the reference, so that the right part is picked
    maker: str = ""
    order: str = ""
    breakout: str = ""
    pins: dict[str, str] = field(default_factory=dict)
    halves: list[dict[str, str]] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    box: dict[str, Any] = field(default_factory=dict)
    volts: list[tuple[str, str, float, float]] = field(default_factory=list)
    amps: dict[str, float] = field(default_factory=dict)
    watts: float | None = None
    model: str = ""
    values: dict[str, Any] = field(default_factory=dict)
    orders: dict[str, str] = field(default_factory=dict)
    pieces: tuple["Device", ...] = ()  # the resistors in series that make up an odd value
    pins_checked: str = ""
    ratings_checked: str = ""

    @property
    def letter(self) -> str:
        return self.prefix or _PREFIXES.get(self.kind, "U")

    @property
    def ends(self) -> tuple[str, str]:
        """The pins of a part that has two. An electrolytic's first is its positive one."""
        return ("A", "K") if self.kind in _DIODES else ("a", "b")


@cache
def device(name: str) -> Device:
    """Return an entry of devices.toml, or an ordinary part such as `4.7 kΩ` or `100 nF`."""
    if name.endswith("Ω"):
        return resistor(from_prefix(name))
    if name.endswith("F"):
        farads = from_prefix(name)
        return _electrolytic(farads) if farads in _ELECTROLYTICS else ceramic_capacitor(farads)
    entry = dict(read_data("devices.toml")[name])
    return replace(device(entry.pop("like")), **entry) if "like" in entry else Device(**entry)


def reference(name: str, volts: float) -> Device:
    """Return the member of a family of references, or a blank for the builder to fill."""
    family = device(name)
    value = with_prefix(volts, "V")
    chosen = replace(family, marking=value, values=family.values | {"volts": volts})
    if order := family.orders.get(f"{volts:g}"):
        return replace(chosen, name=re.sub(r"A?ID.*", "", order), order=order)
    description = f"{family.description} of {value}: choose one, and check its pins"
    unchecked = replace(chosen, maker="", pins_checked="", ratings_checked="")
    return replace(unchecked, name="your choice", description=description)


def dac(address: int) -> Device:
    """The chip's variant sets two bits of its address, and its A0 pin the lowest."""
    variant = address >> 1 & 3
    boards = {0: "SparkFun BOB-12918, and most unbranded boards", 1: "Adafruit 935"}
    order = f"MCP4725A{variant}T-E/CH"
    return replace(device("dac"), order=order, breakout=boards.get(variant, ""))


def resistor(ohms: float) -> Device:
    return _resistor(ohms, 0.6, "1%", "Yageo", f"MF0207FTE52-{_resistor_code(ohms)}")


def precision_resistor(ohms: float) -> Device:
    """An odd value is made of two in series."""
    values = in_series(ohms)
    pieces = tuple(
        _resistor(each, 0.25, "0.1%", "Yageo", f"MFP-25BRD52-{_resistor_code(each)}")
        for each in values
    )
    whole = replace(pieces[0], marking="0.1%", values={"ohms": sum(values)})
    if len(pieces) == 1:
        return whole
    return replace(whole, name=" + ".join(piece.name for piece in pieces), pieces=pieces)


def shunt_resistor(ohms: float) -> Device:
    """This series is made in any value."""
    made = _resistor(ohms, 1, "0.1%", "Vishay", f"CMF60{_resistor_code(ohms):0<6}BEEB")
    return replace(made, marking="0.1% 1 W")


def film_capacitor(farads: float) -> Device:
    """For a filter, where a ceramic's value would wander with the voltage."""
    if farads < 1e-9:
        return ceramic_capacitor(farads)
    order = f"B32529C0{_capacitor_code(farads)}J000"
    return replace(_capacitor(farads, "Film", 63, "5%", "TDK", order), marking="film")


def ceramic_capacitor(farads: float) -> Device:
    tolerance, style = ("5%, C0G", "J15C0G") if farads < 1e-9 else ("10%, X7R", "K15X7R")
    order = f"K{_capacitor_code(farads)}{style}F5TL2"
    return _capacitor(farads, "Ceramic", 50, tolerance, "Vishay", order)


def _electrolytic(farads: float) -> Device:
    volts, order = _ELECTROLYTICS[farads]
    made = _capacitor(farads, "Electrolytic", volts, "20%", "Panasonic", order)
    return replace(made, kind="electrolytic", marking=f"{volts} V", volts=[("a", "b", -1, volts)])


def _resistor(ohms: float, watts: float, tolerance: str, maker: str, order: str) -> Device:
    return Device(
        with_prefix(ohms, "Ω"),
        "resistor",
        "Metal film resistor",
        "axial",
        rating=f"{tolerance}, {watts:g} W",
        maker=maker,
        order=order,
        watts=watts,
        model="resistor",
        values={"ohms": ohms},
        ratings_checked=f"{maker}'s datasheet",
    )


def _capacitor(
    farads: float, make: str, volts: float, tolerance: str, maker: str, order: str
) -> Device:
    return Device(
        with_prefix(farads, "F"),
        "capacitor",
        f"{make} capacitor",
        "radial",
        rating=f"{tolerance}, {volts} V",
        maker=maker,
        order=order,
        volts=[("a", "b", -volts, volts)],
        model="capacitor",
        values={"farads": farads},
    )


def _resistor_code(ohms: float) -> str:
    """Return 4K7 for 4.7 kΩ."""
    scale, letter = next(each for each in ((1e6, "M"), (1e3, "K"), (0, "R")) if ohms >= each[0])
    whole, _, fraction = f"{ohms / (scale or 1):.4g}".partition(".")
    return whole + letter + fraction


def _capacitor_code(farads: float) -> str:
    """Return 154 for 150 nF: two digits of picofarads, and the count of zeros."""
    picofarads = str(round(farads * 1e12))
    return f"{picofarads[:2]}{len(picofarads) - 2}"
