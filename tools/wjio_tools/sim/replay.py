"""A CSV file of input signals, however a spreadsheet or a logger saved it."""

import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any

from wjio_tools.errors import UserError
from wjio_tools.sim.replay_header import Header, parse_heading
from wjio_tools.sim.replay_time import DateOrder, RowError, Timeline
from wjio_tools.sim.signal_text import describe_levels, parse_level
from wjio_tools.text_file import decode_file

MOST_ROWS = 360_000  # six minutes of `wjio capture` at its fastest
_DELIMITERS = ",;\t|"
_DECIMAL = re.compile(r"[+-]?[0-9]*([.,])[0-9]+(e[+-]?[0-9]+)?", re.IGNORECASE)
_NO_UNIT = re.compile(r"[0-9#]")  # a value, or a spreadsheet's error
_CLOCK_STEPS_S = (60, 1, 0.1, 0.01, 0.001)


@dataclass(frozen=True)
class Replay:
    signals: dict[str, list[Any]]  # what `make_waveform` takes, by column: ai0, 2:ai0 or ai0@5
    ignored: list[str]  # the headings of other columns
    units: dict[str, str] = field(default_factory=dict)  # as the file names them, by column


def read_replay(path: Path, date_order: DateOrder | None = None) -> Replay:
    lines = decode_file(path).content.split("\n")
    header_at, delimiter = _find_header(path, lines)
    ended = (line.rstrip(" ") + "\n" for line in lines[header_at:])
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = header_at + 1
    try:
        table = _Table(Header([cell.strip() for cell in next(reader)]), date_order)
        number = header_at + reader.line_num + 1
        for row in reader:
            table.add([cell.strip() for cell in row], number)
            number = header_at + reader.line_num + 1
        number = header_at + 1
        return table.finish()
    except csv.Error as error:
        raise UserError(f"{path}, line {number}: a quote is out of place; remove it") from error
    except UserError as error:
        number = table.line_numbers[error.row] if isinstance(error, RowError) else number
        raise UserError(f"{path}, line {number}: {error}") from error


def _find_header(path: Path, lines: list[str]) -> tuple[int, str]:
    """The header is the first line that names time and an input. Titles and `sep=` do not."""
    for index, line in enumerate(lines):
        for delimiter in filter(line.__contains__, _DELIMITERS):
            headings = [parse_heading(cell[:100]) for cell in line.split(delimiter)]
            if any(each.is_input() for each in headings) and any(h.is_time() for h in headings):
                return index, delimiter
    number, line = next(((n, line) for n, line in enumerate(lines, 1) if line.strip()), (1, ""))
    raise UserError(
        f"{path}, line {number}: {line[:40]!r} is no header, and none follows; "
        "name the columns time, and ai0, di0 and so on"
    )


class _Table:
    """Takes the rows under a header. Its errors leave out the line."""

    def __init__(self, header: Header, date_order: DateOrder | None) -> None:
        self.line_numbers: list[int] = []  # of the rows that have a time
        self._header = header
        self._date_order = date_order
        self._timeline: Timeline | None = None
        self._unit_row: list[str] | None = None
        self._names = {at: header.headings[at].input_name() for at in header.input_columns}
        self._levels: dict[int, dict[int, float]] = {at: {} for at in self._names}  # then by row
        self._decimal_mark = ""

    def add(self, row: list[str], line_number: int) -> None:
        if not any(row) or row[0].startswith("# ") or self._is_repeated_header(row):
            return
        header = self._header
        if any(row[len(header.headings) :]) or len(row) < header.width:
            raise UserError(
                f"{len(row)} cells under {header.width} headings; give each heading one cell, "
                "and use semicolons between numbers that have decimal commas"
            )
        if self._is_unit_row(row):
            self._unit_row = row
            header.take_units(row)
            return
        if len(self.line_numbers) == MOST_ROWS:
            raise UserError(f"more than {MOST_ROWS} rows; split the file")
        self._take_time(" ".join(row[column] for column in header.time_columns))
        for column, name in self._names.items():
            if cell := row[column]:
                self._check_decimal_mark(cell)
                if (level := parse_level(name, cell.replace(",", "."))) is None:
                    raise UserError(f"{name} cannot be {cell[:40]!r}; use {_cell_forms(name)}")
                self._levels[column][len(self.line_numbers)] = level
        self.line_numbers.append(line_number)

    def finish(self) -> Replay:
        if not self._timeline or not any(self._levels.values()):
            raise UserError("no values follow the header; add rows")
        times_s = self._timeline.times_s()
        if self._timeline.kind != "seconds" and self._would_lose_values(times_s):
            times_s = _spread(times_s)
        distinct_s = sorted(set(times_s))
        # The last row lasts as long as the one before it.
        period_s = round(2 * distinct_s[-1] - distinct_s[-2], 6) if len(distinct_s) > 1 else 1
        signals, units = {}, {}
        for column, levels in self._levels.items():
            if steps := {times_s[row]: level for row, level in levels.items()}:
                name = self._header.headings[column].name
                signals[name] = ["steps", list(steps), list(steps.values()), period_s]
                units[name] = self._header.units[column]
        return Replay(signals, self._header.ignored, units)

    def _is_repeated_header(self, row: list[str]) -> bool:
        """Files that were joined repeat it, and its units."""
        if row[0][:1].isdigit():
            return False
        return row == self._unit_row or list(map(parse_heading, row)) == self._header.headings

    def _is_unit_row(self, row: list[str]) -> bool:
        if self._timeline or self._unit_row:
            return False
        analog = [column for column, name in self._names.items() if name.startswith("ai")]
        return not any(_NO_UNIT.search(row[at]) for at in self._header.time_columns + analog)

    def _take_time(self, text: str) -> None:
        if not self._timeline:
            unit = self._header.units[self._header.time_columns[-1]]
            self._timeline = Timeline(unit, self._date_order)
        self._check_decimal_mark(text)
        self._timeline.add(text.strip())

    def _check_decimal_mark(self, cell: str) -> None:
        """With both marks in a file, one may group thousands: 1,234 could be either."""
        if decimal := _DECIMAL.fullmatch(cell):
            self._decimal_mark = self._decimal_mark or decimal[1]
            if decimal[1] != self._decimal_mark:
                raise UserError(
                    f"{cell!r} differs from the decimal mark {self._decimal_mark!r} before it; "
                    "use one mark, and no thousands separator"
                )

    def _would_lose_values(self, times_s: list[float]) -> bool:
        return any(
            times_s[earlier] == times_s[later] and levels[earlier] != levels[later]
            for levels in self._levels.values()
            for earlier, later in pairwise(levels)
        )


def _cell_forms(name: str) -> str:
    is_analog = name.startswith("ai")
    return (
        "a number such as 4.5, with its unit in the heading" if is_analog else describe_levels(name)
    )


def _spread(times_s: list[float]) -> list[float]:
    """Share a clock's step among rows with one time, as when a spreadsheet hides the seconds."""
    steps_s = (step_s for step_s in _CLOCK_STEPS_S if _are_multiples(times_s, step_s))
    # Where all rows have one time, nothing shows the clock's step.
    step_s = next(steps_s, 1e-6) if times_s[-1] else 1
    spread_s: list[float] = []
    for at_s, rows in groupby(times_s):
        count = len(list(rows))
        spread_s += (round(at_s + step_s * index / count, 6) for index in range(count))
    return spread_s


def _are_multiples(times_s: Iterable[float], step_s: float) -> bool:
    return all(round(at_s * 1e6) % round(step_s * 1e6) == 0 for at_s in times_s)
