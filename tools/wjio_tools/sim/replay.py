"""A CSV file of input signals, however a spreadsheet saved it."""

import csv
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from wjio_tools.errors import UserError
from wjio_tools.sim.signal_text import describe_levels, parse_level, parse_number
from wjio_tools.text_file import read_text

MOST_ROWS = 100_000
_DELIMITERS = ",;\t|"
_TIME_NAMES = ("time", "time_s", "seconds", "timestamp")
_INPUT_NAME = re.compile(r"([0-9]+:)?([ad]i[0-9]+|init)")
_UNIT = re.compile(r"[(\[](s|ma|v)[)\]]$")
_STOPWATCH = re.compile(r"([0-9]{1,6}):([0-5][0-9]):([0-5][0-9](?:\.[0-9]+)?)")
_SERIAL_DATE = re.compile(r"[45][0-9]{4}([.,][0-9]+)?")  # 2009 to 2064
_DECIMAL = re.compile(r"[+-]?[0-9]*([.,])[0-9]+(e[+-]?[0-9]+)?", re.IGNORECASE)


@dataclass(frozen=True)
class Replay:
    signals: dict[str, list[Any]]  # what `make_waveform` takes, by column: "ai0" or "2:ai0"
    ignored: list[str]  # the headings of other columns


def read_replay(path: Path) -> Replay:
    lines = read_text(path).split("\n")
    header_at, delimiter = _find_header(path, lines)
    table = _Table()
    ended = (line.rstrip(" ") + "\n" for line in lines[header_at:])
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = header_at + 1
    try:
        for row in reader:
            table.add([cell.strip() for cell in row])
            number = header_at + reader.line_num + 1
    except csv.Error as error:
        raise UserError(f"{path}, line {number}: a quote is out of place; remove it") from error
    except UserError as error:
        raise UserError(f"{path}, line {number}: {error}") from error
    if not (replay := table.finish()).signals:
        raise UserError(f"{path}, line {header_at + 1}: no values follow the header; add rows")
    return replay


def _find_header(path: Path, lines: list[str]) -> tuple[int, str]:
    """The header is the first line that names time and an input. Titles and `sep=` do not."""
    for index, line in enumerate(lines):
        for delimiter in _DELIMITERS:
            names = [_column_name(cell) for cell in line.split(delimiter)]
            if any(map(_INPUT_NAME.fullmatch, names)) and set(names) & set(_TIME_NAMES):
                return index, delimiter
    number, line = next(((n, line) for n, line in enumerate(lines, 1) if line.strip()), (1, ""))
    raise UserError(
        f"{path}, line {number}: {line[:40]!r} is no header, and none follows; "
        "name the columns time, and ai0, di0 and so on"
    )


def _column_name(heading: str) -> str:
    return _UNIT.sub("", "".join(heading.lower().split()).strip('"'))


class _Table:
    """Takes the header, then the rows. Its errors leave out the line."""

    def __init__(self) -> None:
        self._names: list[str] = []
        self._ignored: list[str] = []
        self._time_column = 0
        self._times_s: list[float] = []
        self._levels: dict[int, dict[float, float]] = {}  # by column, then by time
        self._time_kind = self._decimal_mark = ""

    def add(self, row: list[str]) -> None:
        if not self._names:
            self._take_header(row)
        elif any(row) and not row[0].startswith("# ") and not self._is_header(row):
            self._take_row(row)

    def finish(self) -> Replay:
        times_s = sorted(set(self._times_s)) or [0]
        start_s = times_s[0]
        # The last row lasts as long as the one before it.
        period_s = 2 * times_s[-1] - times_s[-2] - start_s if len(times_s) > 1 else 1
        signals = {
            self._names[column]: [
                "steps",
                [round(at_s - start_s, 6) for at_s in levels],
                list(levels.values()),
                max(round(period_s, 6), 1e-6),
            ]
            for column, levels in self._levels.items()
            if levels
        }
        return Replay(signals, self._ignored)

    def _take_header(self, row: list[str]) -> None:
        self._names = names = [_column_name(cell) for cell in row]
        time_columns = [column for column, name in enumerate(names) if name in _TIME_NAMES]
        if len(time_columns) != 1:
            raise UserError("the header must have one time column; rename the others")
        self._time_column = time_columns[0]
        for column, name in enumerate(names):
            if _INPUT_NAME.fullmatch(name):
                if names.count(name) > 1:
                    raise UserError(f"two columns are called {name}; rename one")
                self._levels[column] = {}
            elif name and column != self._time_column:
                self._ignored.append(row[column])

    def _is_header(self, row: list[str]) -> bool:
        """Files that were joined repeat it."""
        return row[0][:1].isalpha() and [_column_name(cell) for cell in row] == self._names

    def _take_row(self, row: list[str]) -> None:
        width = max(column for column, name in enumerate(self._names, 1) if name)
        if any(row[len(self._names) :]) or len(row) < width:
            raise UserError(
                f"{len(row)} cells under {width} headings; give each heading one cell, "
                "and use semicolons between numbers that have decimal commas"
            )
        if len(self._times_s) == MOST_ROWS:
            raise UserError(f"more than {MOST_ROWS} rows; split the file")
        at_s = self._time_s(row[self._time_column])
        if self._times_s and at_s < self._times_s[-1]:
            raise UserError(f"time goes back to {row[self._time_column]!r}; sort the rows by time")
        self._times_s.append(at_s)
        for column, levels in self._levels.items():
            if cell := row[column]:
                name = self._names[column].rpartition(":")[2]
                if (level := parse_level(name, self._with_point(cell))) is None:
                    raise UserError(f"{name} cannot be {cell[:40]!r}; use {describe_levels(name)}")
                levels[at_s] = level

    def _time_s(self, cell: str) -> float:
        if not (time := _parse_time(self._with_point(cell))):
            raise UserError(
                f"time cannot be {cell[:40]!r}; use seconds, 0:01:30 or 2030-12-31T23:59:00"
            )
        if not self._time_kind and _SERIAL_DATE.fullmatch(cell):
            raise UserError(
                f"time {cell!r} may be a spreadsheet's count of days; "
                "format it as 2030-12-31T23:59:00, or count seconds from 0"
            )
        self._time_kind = self._time_kind or time[0]
        if time[0] != self._time_kind:
            raise UserError(f"time {cell!r} is written unlike those above; use {self._time_kind}")
        return time[1]

    def _with_point(self, cell: str) -> str:
        """With both marks in a file, one may group thousands: 1,234 could be either."""
        if decimal := _DECIMAL.fullmatch(cell):
            self._decimal_mark = self._decimal_mark or decimal[1]
            if decimal[1] != self._decimal_mark:
                raise UserError(
                    f"{cell!r} differs from the decimal mark {self._decimal_mark!r} before it; "
                    "use one mark, and no thousands separator"
                )
        return cell.replace(",", ".")


def _parse_time(text: str) -> tuple[str, float] | None:
    """Return how the time is written, and its seconds from any fixed start."""
    if (seconds := parse_number(text)) is not None:
        return "seconds", seconds
    if watch := _STOPWATCH.fullmatch(text):
        return "H:MM:SS", int(watch[1]) * 3600 + int(watch[2]) * 60 + float(watch[3])
    with suppress(ValueError):
        moment = datetime.fromisoformat(text)
        if moment.tzinfo:
            return "dates with a time zone", moment.timestamp()
        return "dates without a time zone", moment.replace(tzinfo=UTC).timestamp()
    return None
