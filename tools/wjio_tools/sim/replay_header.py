"""The header of a replayed file: which column holds what, and in which unit."""

import re
from typing import NamedTuple

from wjio_tools.errors import UserError
from wjio_tools.sim.units import SECONDS_PER, SIGNAL_UNITS, fold

_TIME_NAMES = ("time", "seconds", "timestamp", "datetime", "date/time", "zeit", "uhrzeit", "时间")
_DATE_NAMES = ("date", "datum", "日期")
_REMARK_NAME = "note"  # as `wjio log` and `wjio capture` call theirs
_INPUT_NAME = re.compile(r"([0-9]{1,9}:)?([ad]i[0-9]+|init)(@[0-9]{1,3})?")
_BRACKETED = re.compile(r"(.*?)[(\[（]([^()\[\]]*)[)\]）]")  # noqa: RUF001 - as typed in Chinese
_SUFFIXED = re.compile(r"(.*?)(?: in |[ _/]+)([^ _/]+)")


class Heading(NamedTuple):
    name: str
    unit: str = ""  # as written

    def is_input(self) -> bool:
        return bool(_INPUT_NAME.fullmatch(self.name))

    def is_time(self) -> bool:
        return self.name in _TIME_NAMES + _DATE_NAMES

    def input_name(self) -> str:
        """Return `ai0` for `2:ai0` and `ai0@5` too."""
        return self.name.rpartition(":")[2].partition("@")[0]


def parse_heading(cell: str) -> Heading:
    """Take `ai0`, `AI 0 [mA]`, `ai0_mA`, `time in ms` and the like."""
    name, unit = cell.strip().strip('"').strip(), ""
    if found := _BRACKETED.fullmatch(name):
        name, unit = found[1], found[2].strip()
    elif (found := _SUFFIXED.fullmatch(name)) and fold(found[2]) in {*SIGNAL_UNITS, *SECONDS_PER}:
        name, unit = found[1], found[2]
    return Heading("".join(fold(name).split()), unit)


class Header:
    """Columns are counted from 0."""

    def __init__(self, cells: list[str]) -> None:
        self.headings = headings = [parse_heading(cell) for cell in cells]
        self.width = max(column for column, each in enumerate(headings, 1) if each.name)
        self.units = [heading.unit for heading in headings]
        dates, times = (
            [column for column, each in enumerate(headings) if each.name in names]
            for names in (_DATE_NAMES, _TIME_NAMES)
        )
        self.time_columns = dates + times
        if len(dates) > 1 or len(times) > 1 or not self.time_columns:
            raise UserError("the header must have one time column; rename the others")
        self.input_columns = self._find_inputs()
        self.ignored = [
            cells[column]
            for column, heading in enumerate(headings)
            if heading.name not in ("", _REMARK_NAME)
            and column not in self.time_columns + self.input_columns
        ]

    def take_units(self, cells: list[str]) -> None:
        """Take a row of units."""
        for column in self.time_columns + self.input_columns:
            above, unit = self.units[column], cells[column].strip("()[]- ")
            if above and unit and fold(above) != fold(unit):
                name = self.headings[column].name
                raise UserError(f"{name} is in {unit!r} here, and in {above!r} above; remove one")
            self.units[column] = above or unit

    def _find_inputs(self) -> list[int]:
        columns: dict[str, list[int]] = {}
        for column, heading in enumerate(self.headings):
            if heading.is_input():
                columns.setdefault(heading.name, []).append(column)
        found = []
        for name, twins in columns.items():
            # Beside the signal, a log may show what it stands for: ai0 (mA) and ai0 (bar).
            signals = [at for at in twins if fold(self.units[at]) in {"", *SIGNAL_UNITS}] or twins
            if len(signals) > 1:
                raise UserError(f"two columns are called {name}; rename one")
            found += signals
        return found
