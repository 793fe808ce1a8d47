"""Turns a ring's entries into a recording: in real units, from the trigger on, with its gaps."""

import math
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise
from statistics import median

from wjio.models.model import Model
from wjio_tools.capture.recording import Gap, Recording, Trace
from wjio_tools.capture.ring import AO, DI, DO, FIRST_AI, Entry
from wjio_tools.capture.trigger import Trigger
from wjio_tools.catalog.signals import signal_scales

OVERRUN = "they were not fetched in time"
SILENCE = "the module took none"

_FULL_COUNT, _UNKNOWN = 32_000, 0xFFFF
_MADE_UP_S = 0.05  # The module makes up for a reading that is this late.
_FEWEST_FOR_A_MEDIAN = 5


class Recorder:
    """`round_s` is the time in which each of the `enabled` inputs gets one reading."""

    def __init__(
        self,
        model: Model,
        enabled: Sequence[str],
        round_s: float,
        duration_s: float,
        trigger: Trigger | None,
        before_s: float,
    ) -> None:
        self.now_s = 0.0  # the latest entry's time, since `begin`
        self.start_s = math.inf if trigger else 0.0
        self._model, self._enabled, self._round_s = model, enabled, round_s
        self._duration_s, self._trigger, self._before_s = duration_s, trigger, before_s
        self._traces = {
            name: Trace(scale, name.startswith("ai"))
            for name, scale in signal_scales(model).items()
        }
        self._overruns: list[Gap] = []
        self._zero_us, self._zero_time = 0, datetime.now().astimezone()

    def begin(self, entries: Sequence[Entry], now: datetime) -> None:
        """Take what the ring held `now`. That is the past, and gives only the terminals' states."""
        self._zero_us, self._zero_time = max(entry.at_us for entry in entries), now
        states = {each.kind: each.value for each in entries if each.kind < FIRST_AI}
        self.add([Entry(self._zero_us, kind, value) for kind, value in states.items()])

    def add(self, entries: Sequence[Entry]) -> None:
        for entry in entries:
            at_s = (entry.at_us - self._zero_us) / 1e6
            if entry.follows_overrun:
                self._note_overrun(at_s)
            self.now_s = max(self.now_s, at_s)
            for name, value, is_over_range in self._values(entry):
                self._add_value(name, at_s, value, is_over_range)
        if self.start_s == math.inf:  # An averaged reading comes later than its time.
            self._drop_before(self.now_s - self._before_s - self.patience_s)

    @property
    def patience_s(self) -> float:
        """How long an input may be without a reading."""
        return 2 * self._round_s + _MADE_UP_S

    def is_complete(self) -> bool:
        end_s = self.start_s + self._duration_s
        latest_s = (max(self._traces[name].times_s[-1:], default=0) for name in self._enabled)
        return min(latest_s) >= end_s or self.now_s >= end_s + self.patience_s

    def finish(self, problem: str = "") -> Recording:
        """Call it once, after the trigger."""
        start_s = self.start_s
        first_s = max(start_s - self._before_s, 0)
        last_s = min(start_s + self._duration_s, self.now_s)
        self._drop_before(first_s)
        for trace in self._traces.values():
            trace.drop_from(last_s)
        gaps = [
            replace(
                gap,
                start_s=max(gap.start_s, first_s) - start_s,
                end_s=min(gap.end_s, last_s) - start_s,
            )
            for gap in (*self._overruns, *self._silences(first_s, last_s))
            if gap.start_s < last_s
        ]
        for trace in self._traces.values():
            trace.times_s = array("d", (at_s - start_s for at_s in trace.times_s))
        return Recording(
            self._model.part,
            self._zero_time + timedelta(seconds=start_s),
            first_s - start_s,
            last_s - start_s,
            self._traces,
            sorted(gaps, key=lambda gap: gap.start_s),
            self._trigger.words if self._trigger else "",
            problem,
        )

    def _values(self, entry: Entry) -> Iterator[tuple[str, float, bool]]:
        model, value = self._model, entry.value
        if entry.kind == DI:
            for n in range(model.di_count):
                yield f"di{n}", math.nan if value >> 8 + n & 1 else value >> n & 1, False
        elif entry.kind == DO:
            for n in range(model.do_count):
                yield f"do{n}", value >> n & 1, False
        elif entry.kind == AO and model.ao_count:
            yield "ao0", math.nan if value == _UNKNOWN else self._output_value(value), False
        elif entry.kind >= FIRST_AI:
            name, share = f"ai{entry.kind - FIRST_AI}", ((value ^ 0x8000) - 0x8000) / _FULL_COUNT
            scale = self._traces[name].scale
            assert scale
            yield name, max(-1, min(share, 1)) * scale.full, abs(share) > 1

    def _output_value(self, value: int) -> float:
        scale = self._traces["ao0"].scale
        assert scale
        return value / self._model.ao_full * scale.full

    def _add_value(self, name: str, at_s: float, value: float, is_over_range: bool) -> None:
        trace, trigger = self._traces[name], self._trigger
        if at_s < 0:
            return
        if trace.is_sampled or not trace.values or trace.values[-1] != value:
            trace.add(at_s, value, is_over_range)
        if trigger and trigger.name == name and self.start_s == math.inf and trigger.fires(value):
            self.start_s = at_s

    def _note_overrun(self, until_s: float) -> None:
        self._overruns.append(Gap(self.now_s, until_s, tuple(self._traces), OVERRUN))
        for trace in self._traces.values():
            if not trace.is_sampled:
                trace.add(self.now_s, math.nan)

    def _drop_before(self, at_s: float) -> None:
        self._overruns = [gap for gap in self._overruns if gap.end_s > at_s]
        for trace in self._traces.values():
            trace.drop_before(at_s)

    def _silences(self, first_s: float, last_s: float) -> Iterator[Gap]:
        """A failed chip, say, shows only in the readings that do not come."""
        for name in self._enabled:
            spans_s = list(pairwise((first_s, *self._traces[name].times_s, last_s)))
            usual_s = self._round_s
            if len(spans_s) >= _FEWEST_FOR_A_MEDIAN:  # One ADC alone is slower than the rate.
                usual_s = max(usual_s, median(end_s - start_s for start_s, end_s in spans_s))
            longest_s = 2 * usual_s + _MADE_UP_S
            for start_s, end_s in spans_s:
                if end_s - start_s > longest_s and (
                    end_s - start_s - self._overrun_s(start_s, end_s) > longest_s
                ):
                    yield Gap(start_s, end_s, (name,), SILENCE)

    def _overrun_s(self, start_s: float, end_s: float) -> float:
        return sum(
            max(min(gap.end_s, end_s) - max(gap.start_s, start_s), 0) for gap in self._overruns
        )
