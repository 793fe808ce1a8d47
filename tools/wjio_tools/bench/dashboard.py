"""The table of `wjio monitor`. It shows a value only while that is fresh."""

import time

from rich import box
from rich.console import Console, ConsoleOptions, RenderResult
from rich.table import Table
from rich.text import Text

from wjio.models.model import Model
from wjio_tools.bench.access import Reading
from wjio_tools.bench.polling import Sample
from wjio_tools.bench.printing import printable
from wjio_tools.catalog.signals import Scale, signal_scales

_LONGEST_TREND = 120
_OTHER_COLUMNS_WIDTH = 52
_GRACE_S = 1.5  # for the read itself
_BLOCKS, _ASCII_BLOCKS = "▁▂▃▄▅▆▇█", "_.,-~=*#"
_SMALLEST_SWING = 0.01  # of full scale, so that the last digit's noise does not fill the trend
_COLOURS = {"ai": "cyan", "di": "green", "do": "yellow", "ao": "magenta"}


class Dashboard:
    def __init__(
        self,
        title: str,
        model: Model,
        interval_s: float,
        scales: dict[str, Scale | None] | None = None,
    ) -> None:
        """It shows `scales`' names, or else every terminal."""
        self.is_stopped = False
        self._title = title
        self._scales = scales or signal_scales(model)
        self._switches = [name for name, scale in signal_scales(model).items() if not scale]
        self._fresh_s = interval_s + _GRACE_S
        self._samples: list[Sample] = []
        self._added_s = time.monotonic()

    def add(self, sample: Sample) -> None:
        # A new list, because Live's thread may be drawing the old one.
        self._samples = [*self._samples[1 - _LONGEST_TREND :], sample]
        self._added_s = time.monotonic()

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        samples = self._samples[-max(options.max_width - _OTHER_COLUMNS_WIDTH, 8) :]
        problem = self._problem(samples)
        state = "stopped" if self.is_stopped else "live"
        yield Text.assemble(
            (self._title, "bold"),
            "  ",
            (f"no data: {printable(problem)}", "bold red")
            if problem
            else (f"{state}, read at {samples[-1].time:%H:%M:%S}", "green"),
        )
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for heading in ("", "Value", "Trend", "Low", "High", ""):
            table.add_column(
                heading, justify="left" if heading in "Trend" else "right", no_wrap=True
            )
        blocks = _ASCII_BLOCKS if options.ascii_only else _BLOCKS
        for name, scale in self._scales.items():
            values = [each.readings.get(name, Reading(None)).value for each in samples]
            now = Reading(None) if problem else samples[-1].readings[name]
            known = [value for value in values if value is not None]
            is_switch, colour = name in self._switches, _COLOURS.get(name[:2], "blue")
            ends = [pick(known) for pick in (min, max)] if known and not is_switch else []
            table.add_row(
                printable(name),
                Text(_shown(now, is_switch), "bold"),
                Text(_trend(values, scale, is_switch, blocks), "dim" if problem else colour),
                *([scale.number(each) if scale else str(each) for each in ends] or ["", ""]),
                Text(now.remark, "red"),
            )
        yield table

    def _problem(self, samples: list[Sample]) -> str:
        if samples and (samples[-1].problem or time.monotonic() - self._added_s <= self._fresh_s):
            return samples[-1].problem
        return "waiting for a reply"


def _shown(reading: Reading, is_switch: bool) -> str:
    if is_switch and reading.value is not None:
        return "on" if reading.value else "off"
    return reading.text


def _trend(values: list[float | None], scale: Scale | None, is_switch: bool, blocks: str) -> str:
    known = [value for value in values if value is not None] or [0]
    low, high = (0, 1) if is_switch else (min(known), max(known))
    swing = max(high - low, _SMALLEST_SWING * (scale.full if scale else abs(high) or 1))
    top = len(blocks) - 1
    return "".join(" " if v is None else blocks[round((v - low) / swing * top)] for v in values)
