"""A recording as CSV, in the columns of `wjio log`."""

import csv
import heapq
import io
import math
from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from itertools import groupby, repeat

from wjio_tools.bench.log_file import column_name
from wjio_tools.bench.printing import spreadsheet_text
from wjio_tools.capture.recording import Recording, Trace
from wjio_tools.catalog.registers import OVER_RANGE

_JUST_AFTER_S = 1e-6  # puts a gap behind the last reading before it


@dataclass
class _Row:
    at_s: float
    cells: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def csv_text(recording: Recording, each_reading: bool) -> str:
    """A row holds one round of the inputs, or else one reading. A change has a row of its own."""
    traces, text = recording.traces, io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    names = (column_name(name, trace.scale) for name, trace in traces.items())
    writer.writerow(["time", *names, "note"])
    sources = (_changes(recording), _remarks(recording), _readings(recording, each_reading))
    states: dict[str, str] = {}
    for row in heapq.merge(*sources, key=lambda row: row.at_s):
        states |= {name: cell for name, cell in row.cells.items() if not traces[name].is_sampled}
        if row.notes or any(traces[name].is_sampled for name in row.cells):
            cells = row.cells and states | row.cells
            time = recording.start + timedelta(seconds=row.at_s)
            writer.writerow(
                [
                    time.isoformat(timespec="microseconds"),
                    *(cells.get(name, "") for name in traces),
                    spreadsheet_text("; ".join(row.notes)),
                ]
            )
    return text.getvalue()


def _points(recording: Recording, sampled: bool) -> Iterator[tuple[float, str, float, int]]:
    return heapq.merge(
        *(
            zip(trace.times_s, repeat(name), trace.values, trace.is_over_range)
            for name, trace in recording.traces.items()
            if trace.is_sampled == sampled
        ),
        key=lambda point: point[0],
    )


def _readings(recording: Recording, each_reading: bool) -> Iterator[_Row]:
    row = None
    gap_ends_s = sorted(gap.end_s for gap in recording.gaps)
    for at_s, name, value, is_over_range in _points(recording, sampled=True):
        follows_gap = row and bisect(gap_ends_s, row.at_s) != bisect(gap_ends_s, at_s)
        if not row or each_reading or follows_gap or name in row.cells:
            if row:
                yield row
            row = _Row(at_s)
        row.cells[name] = _cell(recording[name], value)
        if is_over_range:
            row.notes.append(f"{name} {OVER_RANGE}")
    if row:
        yield row


def _changes(recording: Recording) -> Iterator[_Row]:
    """Only a change from one known state to another gets a note, and with that a row."""
    states: dict[str, str] = {}
    for at_s, points in groupby(_points(recording, sampled=False), key=lambda point: point[0]):
        cells = {name: _cell(recording[name], value) for _, name, value, _ in points}
        notes = [f"{name} changed" for name, cell in cells.items() if cell and states.get(name)]
        states |= cells
        yield _Row(at_s, cells, notes)


def _remarks(recording: Recording) -> list[_Row]:
    remarks = [(0.0, f"start: {recording.trigger}")] if recording.trigger else []
    for gap in recording.gaps:
        which = f" of {gap.names[0]}" if len(gap.names) == 1 else ""
        text = f"gap: no readings{which} for {gap.end_s - gap.start_s:.3f} s; {gap.cause}"
        remarks.append((gap.start_s + _JUST_AFTER_S, text))
    if recording.problem:
        remarks.append((recording.last_s, f"ended early: {recording.problem}"))
    return [_Row(at_s, notes=[text]) for at_s, text in sorted(remarks)]


def _cell(trace: Trace, value: float) -> str:
    if math.isnan(value):
        return ""
    return trace.scale.number(value) if trace.scale else str(int(value))
