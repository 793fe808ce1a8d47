"""`wjio log`."""

import csv
import sys
from contextlib import AbstractContextManager, closing, nullcontext
from itertools import islice
from pathlib import Path
from typing import Annotated, TextIO

import typer

from wjio_tools.bench.polling import CountOption, IntervalOption, Poller, Sample, until_interrupted
from wjio_tools.bench.printing import note, spreadsheet_text
from wjio_tools.bench.target import Target, with_target
from wjio_tools.catalog.signals import Scale, signal_scales
from wjio_tools.errors import UserError


@with_target
def log(
    target: Target,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write here, not to standard output.")
    ] = None,
    append: Annotated[bool, typer.Option("--append", help="Add to a file that exists.")] = False,
    interval_s: IntervalOption = 1,
    count: CountOption = None,
) -> None:
    """Write all terminals as CSV, with the time. A dropout gives rows without values."""
    with until_interrupted(), closing(Poller(target)) as poller:
        scales = signal_scales(poller.model)
        names = (f"{name} ({scale.unit})" if scale else name for name, scale in scales.items())
        with _open_log(out, ",".join(["time", *names, "note"]), append) as file:
            rows, was_lost = csv.writer(file, lineterminator="\n"), False
            for sample in islice(poller.samples(interval_s), count):
                rows.writerow(_row(sample, scales))
                file.flush()
                if was_lost != bool(sample.problem):
                    note(f"{sample.time:%X} {sample.problem or 'the module is back'}")
                was_lost = bool(sample.problem)


def _open_log(path: Path | None, header: str, append: bool) -> AbstractContextManager[TextIO]:
    if path is None:
        print(header)
        return nullcontext(sys.stdout)
    start = f"{header}\n"
    if path.is_file() and path.stat().st_size:
        if not append:
            raise UserError(f"{path} exists; name another file, or give --append")
        with path.open("rb") as old:
            if old.readline(2 * len(header)).rstrip() != header.encode():
                raise UserError(f"{path} has other columns than this log; name another file")
            old.seek(-1, 2)
            start = "" if old.read() == b"\n" else "\n"
    file = path.open("a", encoding="utf-8", newline="")
    file.write(start)
    return file


def _row(sample: Sample, scales: dict[str, Scale | None]) -> list[str]:
    cells = dict.fromkeys(scales, "")
    for name, reading in sample.readings.items():
        if reading.value is not None:
            scale = scales[name]
            cells[name] = scale.number(reading.value) if scale else str(reading.value)
    notes = (f"{name} {each.note}" for name, each in sample.readings.items() if each.note)
    remark = spreadsheet_text(sample.problem or "; ".join(notes))
    return [sample.time.isoformat(timespec="milliseconds"), *cells.values(), remark]
