"""`capture`: every reading that a module takes for a while."""

import math
import time
from importlib.util import find_spec
from os import PathLike
from pathlib import Path
from typing import Protocol

from wjio.models.model import Model
from wjio_tools.bench.printing import save_text
from wjio_tools.capture.csv_file import csv_text
from wjio_tools.capture.follower import Clock, Follower
from wjio_tools.capture.line_budget import Line, complaint
from wjio_tools.capture.recorder import OVERRUN, Recorder
from wjio_tools.capture.recording import Recording
from wjio_tools.capture.ring import (
    PAGE_ENTRIES,
    Registers,
    RingReader,
    pages_at_once,
)
from wjio_tools.capture.trigger import parse_trigger
from wjio_tools.catalog.points import register_points
from wjio_tools.catalog.registers import CHANNEL_BITS, CLOSED
from wjio_tools.catalog.settings import RATES_SPS
from wjio_tools.catalog.signals import signal_scales
from wjio_tools.errors import UserError

DEFAULT_BEFORE_S = 1.0
_PLOT_SUFFIXES = (".png", ".svg", ".pdf")
_LONGEST_PAUSE_S = 0.1


class Source(Registers, Protocol):
    """What a capture needs of a connection."""

    @property
    def model(self) -> Model: ...
    @property
    def firmware(self) -> str: ...
    @property
    def baud(self) -> int | None: ...
    @property
    def bytes_per_register(self) -> int: ...


class Watcher:
    """Is told how a capture goes. This one shows nothing."""

    def note(self, text: str) -> None:
        """Something that the user should know, before the capture begins."""

    def progress(self, captured_s: float | None) -> None:
        """None while the trigger has not come."""


class Capture(Recording):
    """`capture["ai0"].times_s` and `.values` hold one input's readings."""

    def save(
        self, path: str | PathLike[str], *, each_reading: bool = False, force: bool = False
    ) -> None:
        """Write CSV. A file that exists is replaced only with `force`."""
        save_text(Path(path), csv_text(self, each_reading), force)

    def plot(self, path: str | PathLike[str], *, force: bool = False) -> None:
        """Draw the traces and their spectrum, as PNG, SVG or PDF."""
        check_plot(Path(path), force)
        from wjio_tools.capture.plot import draw

        draw(self, Path(path))


class IncompleteCaptureError(UserError):
    """`capture` holds what did arrive."""

    def __init__(self, message: str, capture: Capture) -> None:
        super().__init__(message)
        self.capture = capture


def capture(
    module: Source,
    seconds: float,
    *,
    rising: str | None = None,
    falling: str | None = None,
    before_s: float | None = None,
    wait_s: float | None = None,
    allow_gaps: bool = False,
    watcher: Watcher | None = None,
    clock: Clock = time,
) -> Capture:
    """Return every reading of `seconds`, or raise IncompleteCaptureError.

    With `rising` or `falling`, such as "ai0=12" or "di0", it starts when that signal does so,
    within `wait_s`, and keeps the `before_s` that led up to it.
    """
    watcher = watcher or Watcher()
    enabled, rate_sps = _sampling(module)
    trigger = parse_trigger(rising, falling, signal_scales(module.model))
    _check_times(seconds, before_s, wait_s, has_trigger=bool(trigger))
    if trigger and trigger.name.startswith("ai") and trigger.name not in enabled:
        raise UserError(f"{trigger.name} is disabled; enable it, or start on another signal")
    if module.baud:
        line = Line(module.baud, module.bytes_per_register, pages_at_once(module))
        if words := complaint(line, rate_sps, math.inf if trigger else seconds):
            if not allow_gaps:
                raise UserError(f"{words}, or allow gaps with --allow-gaps")
            watcher.note(f"there will be gaps: {words}")
    plan = f"{seconds:g} s of {', '.join(enabled)}, at {rate_sps / len(enabled):.4g} readings"
    watcher.note(f"capturing {plan} a second each" + (f", once {trigger.words}" if trigger else ""))
    before_s = DEFAULT_BEFORE_S if before_s is None else before_s
    recorder = Recorder(module.model, enabled, len(enabled) / rate_sps, seconds, trigger, before_s)
    pause_s = min(PAGE_ENTRIES / rate_sps, _LONGEST_PAUSE_S)
    problem = Follower(RingReader(module), recorder, clock, pause_s, wait_s, watcher.progress).run()
    if recorder.start_s == math.inf:
        raise UserError(f"nothing was captured, since the start never came: {problem}")
    result = Capture(**vars(recorder.finish(problem)))
    if problem:
        raise IncompleteCaptureError(f"it ended after {result.last_s:.1f} s: {problem}", result)
    if result.gaps and not allow_gaps:
        raise IncompleteCaptureError(gap_summary(result), result)
    return result


def gap_summary(recording: Recording) -> str:
    if overruns := [gap for gap in recording.gaps if gap.cause == OVERRUN]:
        lost_s = sum(gap.end_s - gap.start_s for gap in overruns)
        return (
            f"the capture has gaps: {lost_s:.2f} s of readings were not fetched in time; "
            "use a faster or cleaner link, or a lower rate"
        )
    names = ", ".join(sorted({gap.names[0] for gap in recording.gaps}))
    return f"the capture has gaps: the module did not always measure {names}; see `wjio read`"


def check_plot(path: Path, force: bool) -> None:
    if path.suffix.lower() not in _PLOT_SUFFIXES:
        raise UserError(f"cannot draw {path}; end its name in {', '.join(_PLOT_SUFFIXES)}")
    if not find_spec("matplotlib"):
        raise UserError(
            "drawing needs matplotlib; run `pip install matplotlib`, or "
            "`pipx inject wjio matplotlib` if you installed wjio with pipx"
        )
    if path.exists() and not force:
        raise UserError(f"{path} exists; name another file, or give --force")


def _sampling(module: Source) -> tuple[list[str], float]:
    """Return the enabled inputs, and the readings a second of them all."""
    model = module.model
    if not model.ai_count:
        raise UserError(f"a {model.name} has no analog inputs to capture; use `wjio log`")
    if not module.firmware:
        raise UserError("only a wjio module can capture, not an original; use `wjio log`")
    points = register_points(model)
    flags = module.read_registers(points["ai0_flags"].address, model.ai_count)
    enabled = [
        f"ai{n}" for n, each in enumerate(flags) if not each >> CHANNEL_BITS.index(CLOSED) & 1
    ]
    if not enabled:
        raise UserError("every input is disabled; enable some with `wjio config channel_mask=255`")
    return enabled, RATES_SPS[module.read_registers(points["rate"].address, 1)[0]]


def _check_times(
    seconds: float, before_s: float | None, wait_s: float | None, has_trigger: bool
) -> None:
    if not 0 < seconds < math.inf:
        raise UserError(f"a capture cannot last {seconds:g} s; give a time above 0")
    for words, time_s in (("before the start", before_s), ("to wait", wait_s)):
        if time_s is not None and not has_trigger:
            raise UserError(f"a time {words} needs a signal to start on; give rising or falling")
        if time_s is not None and not 0 <= time_s < math.inf:
            raise UserError(f"the time {words} cannot be {time_s:g} s; give 0 or more")
