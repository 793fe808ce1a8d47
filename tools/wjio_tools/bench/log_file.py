"""The CSV of `wjio log`: the time, a column for each value, and a note."""

import csv
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from wjio_tools.bench.polling import Poller, Sample
from wjio_tools.bench.printing import spreadsheet_text
from wjio_tools.catalog.signals import Scale
from wjio_tools.errors import UserError

_LONGEST_HEADER_BYTES = 65536


def column_name(name: str, scale: Scale | None) -> str:
    return f"{name} ({scale.unit})" if scale else name


class Log:
    """With several modules, each name carries its address: `ai0@5 (mA)`."""

    def __init__(self, pollers: Sequence[Poller]) -> None:
        self._pollers = pollers
        self._suffixes = [f"@{each.address}" if len(pollers) > 1 else "" for each in pollers]

    @contextmanager
    def open(self, path: Path | None, append: bool) -> Iterator[TextIO]:
        if path is None:
            print(self._header(), flush=True)
            yield sys.stdout
            return
        start = self._start_behind(path, append) if path.is_file() and path.stat().st_size else None
        with path.open("a", encoding="utf-8", newline="") as file:
            file.write(f"{self._header()}\n" if start is None else start)
            yield file

    def write_row(self, file: TextIO, samples: Sequence[Sample]) -> None:
        cells, notes = [], []
        for poller, suffix, sample in zip(self._pollers, self._suffixes, samples, strict=True):
            for name, scale in poller.scales.items():
                reading = sample.readings.get(name)
                value = reading.value if reading else None
                cells.append("" if value is None else scale.number(value) if scale else str(value))
                notes += [f"{name}{suffix} {reading.remark}"] if reading and reading.note else []
            remarks = (sample.problem, poller.guess and f"{poller.guess} is a guess")
            notes += [f"address {poller.address}: " * bool(suffix) + r for r in remarks if r]
        time = max(each.time for each in samples).isoformat(timespec="milliseconds")
        row = [time, *cells, spreadsheet_text("; ".join(notes))]
        csv.writer(file, lineterminator="\n").writerow(row)
        file.flush()

    def _header(self) -> str:
        names = (
            spreadsheet_text(column_name(name + suffix, scale))
            for poller, suffix in zip(self._pollers, self._suffixes, strict=True)
            for name, scale in poller.scales.items()
        )
        return ",".join(["time", *names, "note"])

    def _start_behind(self, path: Path, append: bool) -> str:
        """Return what must be written before a new row."""
        if not append:
            raise UserError(f"{path} exists; name another file, or give --append")
        with path.open("rb") as old:
            header = old.readline(_LONGEST_HEADER_BYTES).rstrip().decode("utf-8-sig", "replace")
            old.seek(-1, 2)
            start = "" if old.read() == b"\n" else "\n"
        if header != self._header():  # It may date from before the user's own units were set.
            for poller in self._pollers:
                for name in poller.user_values:
                    del poller.scales[name]
        if header != self._header():
            raise UserError(f"{path} has other columns than this log; name another file")
        return start
