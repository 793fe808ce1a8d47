"""What a capture holds."""

from array import array
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from datetime import datetime

from wjio_tools.catalog.signals import Scale


@dataclass
class Trace:
    """An analog input has a point for each reading. The other terminals have one for each change,
    where NaN stands for a state that is not known.
    """

    scale: Scale | None  # None for a digital terminal
    is_sampled: bool
    times_s: "array[float]" = field(default_factory=lambda: array("d"))
    values: "array[float]" = field(default_factory=lambda: array("d"))
    is_over_range: bytearray = field(default_factory=bytearray)

    def add(self, at_s: float, value: float, is_over_range: bool = False) -> None:
        self.times_s.append(at_s)
        self.values.append(value)
        self.is_over_range.append(is_over_range)

    def drop_before(self, at_s: float) -> None:
        """A state that still holds then is kept."""
        if self.is_sampled:
            self._drop(slice(bisect_left(self.times_s, at_s)))
        elif count := bisect_right(self.times_s, at_s):
            self._drop(slice(count - 1))
            self.times_s[0] = at_s

    def drop_from(self, at_s: float) -> None:
        self._drop(slice(bisect_left(self.times_s, at_s), None))

    def _drop(self, points: slice) -> None:
        del self.times_s[points], self.values[points], self.is_over_range[points]


@dataclass(frozen=True)
class Gap:
    start_s: float
    end_s: float
    names: tuple[str, ...]  # of the terminals that have no values meanwhile
    cause: str


@dataclass
class Recording:
    """Times count from `start`, by the module's clock. What came before a trigger is negative."""

    part: str
    start: datetime
    first_s: float
    last_s: float
    traces: dict[str, Trace]
    gaps: list[Gap]
    trigger: str = ""  # what started it, in words
    problem: str = ""  # why it ended early

    def __getitem__(self, name: str) -> Trace:
        return self.traces[name]

    @property
    def reading_count(self) -> int:
        return sum(len(trace.values) for trace in self.traces.values() if trace.is_sampled)
