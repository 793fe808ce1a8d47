"""`wjio log`."""

from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from wjio_tools.bench.log_file import Log
from wjio_tools.bench.polling import (
    CountOption,
    IntervalOption,
    NamesArgument,
    Poller,
    Sample,
    open_pollers,
    poll_together,
    until_interrupted,
)
from wjio_tools.bench.printing import note
from wjio_tools.bench.target import Target, with_targets


@with_targets
def log(
    targets: list[Target],
    names: NamesArgument = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write here, not to standard output.")
    ] = None,
    append: Annotated[bool, typer.Option("--append", help="Add to a file that exists.")] = False,
    interval_s: IntervalOption = 1,
    count: CountOption = None,
) -> None:
    """Write readings as CSV, with the time. A dropout gives rows without values.

    Examples:
      wjio log --out run.csv --port COM3
      wjio log ai0@1 ai3@2 --interval 10 --out tanks.csv --port /dev/ttyUSB0
    """
    place = out or "standard output"
    with until_interrupted(), open_pollers(targets, names or []) as pollers:
        writer, lost, rows, gaps = Log(pollers), set[Poller](), 0, 0
        with writer.open(out, append) as file:
            titles = ", ".join(each.title for each in pollers)
            end = f"for {count} rows" if count else "until Ctrl-C"
            note(f"logging {titles} to {place} every {interval_s:g} s, {end}")
            try:
                for samples in islice(poll_together(pollers, interval_s), count):
                    writer.write_row(file, samples)
                    lost = _report_changes(pollers, samples, lost)
                    rows, gaps = rows + 1, gaps + bool(lost)
            finally:
                dropouts = f"; {gaps} of them lack values" if gaps else ""
                note(f"wrote {rows} row{'' if rows == 1 else 's'} to {place}{dropouts}")


def _report_changes(pollers: list[Poller], samples: list[Sample], lost: set[Poller]) -> set[Poller]:
    """Return the modules that are lost now."""
    for poller, sample in zip(pollers, samples, strict=True):
        if bool(sample.problem) != (poller in lost):
            note(f"{sample.time:%X} {sample.problem or f'the {poller.title} is back'}")
    return {poller for poller, sample in zip(pollers, samples, strict=True) if sample.problem}
