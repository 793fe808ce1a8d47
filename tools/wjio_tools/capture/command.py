"""`wjio capture`."""

import os
from pathlib import Path
from typing import Annotated

import typer
from rich.progress import Progress

from wjio_tools.bench.api import open_connection
from wjio_tools.bench.printing import ForceOption, note, plain_console, say
from wjio_tools.bench.target import Target, with_target
from wjio_tools.capture import api
from wjio_tools.errors import UserError


class _ProgressBar(api.Watcher):
    def __init__(self, bar: Progress, seconds: float) -> None:
        self._bar, self._seconds = bar, seconds
        self._task = bar.add_task("Waiting for the start", total=None)

    def note(self, text: str) -> None:
        note(text)

    def progress(self, captured_s: float | None) -> None:
        self._bar.start()
        if captured_s is not None:
            self._bar.update(
                self._task, description="Capturing", total=self._seconds, completed=captured_s
            )


@with_target
def capture(
    target: Target,
    seconds: Annotated[float, typer.Option(metavar="SECONDS", help="How long to capture.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The CSV file to write.")],
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw the traces and their spectrum: PNG, SVG or PDF."),
    ] = None,
    rising: Annotated[
        str | None,
        typer.Option(
            metavar="NAME[=LEVEL]", help="Start when a signal rises to a level, or goes on."
        ),
    ] = None,
    falling: Annotated[
        str | None,
        typer.Option(
            metavar="NAME[=LEVEL]", help="Start when a signal falls to a level, or goes off."
        ),
    ] = None,
    before: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="How much to keep from before that: 1 unless given."),
    ] = None,
    wait: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Give up if the signal has not come by then."),
    ] = None,
    each_reading: Annotated[
        bool,
        typer.Option("--each-reading", help="Give each reading its own row and exact time."),
    ] = False,
    allow_gaps: Annotated[
        bool, typer.Option("--allow-gaps", help="Go ahead even if readings are lost.")
    ] = False,
    force: ForceOption = False,
) -> None:
    """Record every reading that a module takes, timed by its own clock.

    Examples:
      wjio capture --port COM3 --baud 115200 --seconds 10 --out pump.csv --plot pump.png
      wjio capture --port COM3 --seconds 5 --rising ai0=12mA --before 2 --out surge.csv
      wjio capture --host 192.168.0.7 --seconds 5 --falling di0 --out stop.csv
    """
    _check_files(out, plot, force)
    console, failure = plain_console(stderr=True), None
    bar = Progress(console=console, transient=True, disable=not console.is_terminal)
    with open_connection(target) as module:
        try:
            result = api.capture(
                module,
                seconds,
                rising=rising,
                falling=falling,
                before_s=before,
                wait_s=wait,
                allow_gaps=allow_gaps,
                watcher=_ProgressBar(bar, seconds),
            )
        except api.IncompleteCaptureError as error:
            result, failure = error.capture, error
        finally:
            if bar.live.is_started:
                bar.stop()
        result.save(out, each_reading=each_reading, force=force)
    if plot:
        result.plot(plot, force=force)
    if failure:
        raise UserError(f"{failure}. What did arrive is in {out}")
    if result.gaps:
        note(api.gap_summary(result))
    ending = "with gaps" if result.gaps else "none lost"
    span_s = result.last_s - result.first_s
    say(f"{out}: {result.reading_count} readings in {span_s:.1f} s, {ending}")


def _check_files(out: Path, plot: Path | None, force: bool) -> None:
    """A capture may be of something that happens once, so this must not fail afterwards."""
    if plot:
        api.check_plot(plot, force)
        if plot.resolve() == out.resolve():
            raise UserError(f"--out and --plot both name {out}; give each its own file")
    for path in filter(None, (out, plot)):
        if path.exists() and not force:
            raise UserError(f"{path} exists; name another file, or give --force")
        if path.is_dir() or not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
            raise UserError(f"cannot write {path}; name a file in a folder that you may write to")
