"""The parts to order, for the page and for parts.csv."""

import csv
import io
import re
from dataclasses import dataclass

from wjio_tools.circuits.design import Design
from wjio_tools.circuits.devices import Device, device

_NOT_CHECKED = "not checked"
_COLUMNS = (
    "references",
    "quantity",
    "value",
    "description",
    "rating",
    "package",
    "manufacturer",
    "part_number",
    "breakout_board",
    "pins_checked_against",
    "ratings_checked_against",
)
# Spreadsheets guess at a CSV file's encoding, so the file keeps to ASCII.
_ASCII = str.maketrans({"Ω": "ohm", "µ": "u", "±": "+/-", "°": "deg", "ü": "ue"})


@dataclass(frozen=True)
class Row:
    device: Device
    references: list[str]

    @property
    def pins_checked(self) -> str:
        has_numbers = self.device.pins or self.device.halves
        return self.device.pins_checked or (_NOT_CHECKED if has_numbers else "no numbered pins")

    @property
    def ratings_checked(self) -> str:
        return self.device.ratings_checked or _NOT_CHECKED


def rows(design: Design) -> list[Row]:
    fitted: list[tuple[str, Device]] = []
    for component in design.schematic.components():
        if pieces := component.device.pieces:
            fitted += [(component.ref + "ab"[n], piece) for n, piece in enumerate(pieces)]
        elif not component.half:
            fitted.append((component.ref, component.device))
    poles = sum(each.job not in ("RJ45", "NC") for each in design.terminals)
    fitted += [(f"X{n + 1}", device("terminal_block")) for n in range((poles + 1) // 2)]
    grouped: dict[tuple[str, ...], Row] = {}
    for ref, each in fitted:
        row = grouped.setdefault((each.name, each.order, each.description), Row(each, []))
        row.references.append(ref)
    return sorted(grouped.values(), key=_order)


def as_csv(design: Design) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_COLUMNS)
    for row in rows(design):
        each = row.device
        what = (each.name, each.description, each.rating, each.package)
        where = (each.maker, each.order, each.breakout)
        checks = (row.pins_checked, row.ratings_checked)
        writer.writerow((" ".join(row.references), len(row.references), *what, *where, *checks))
    return text.getvalue().translate(_ASCII)


def _order(row: Row) -> tuple[str, int]:
    return row.device.letter, int(re.sub(r"\D", "", row.references[0]))
