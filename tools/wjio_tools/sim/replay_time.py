"""The time column of a replayed file: seconds, times of day and dates."""

import re
from contextlib import suppress
from datetime import date, datetime
from enum import StrEnum
from itertools import pairwise
from typing import NamedTuple

from wjio_tools.errors import UserError
from wjio_tools.sim.signal_text import parse_number
from wjio_tools.sim.units import SECONDS_PER, fold

_DAY_S = 86_400
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_SERIAL_DATE = re.compile(r"[45][0-9]{4}([.,][0-9]+)?")  # 2009 to 2064
_MINUTES_AND_SECONDS = re.compile(r"([0-9]{1,6}):([0-5][0-9]\.[0-9]+)")
_DATE_AND_CLOCK = re.compile(
    r"""(?: (?P<date> (?:[0-9]{1,4}|[a-z]{3,9}) (?:[-/.年]|\.?\ ) (?:[0-9]{1,2}|[a-z]{3,9})
                      (?:[-/.月]|[.,]?\ ) [0-9]{1,4} ) 日? (?:[.,]?\ +|[t_]|$) )?
        (?: (?P<hour>[0-9]{1,6}) : (?P<minute>[0-5][0-9])
            (?: : (?P<second>[0-5][0-9](?:\.[0-9]+)?) )? \ * (?P<half>am|pm)? )?""",
    re.VERBOSE,
)
_COMMA_BEFORE_FRACTION = re.compile(r"(?<=:[0-9]{2}),(?=[0-9])")


class DateOrder(StrEnum):
    """Which of day, month and year comes first, second and third."""

    DMY = "dmy"
    MDY = "mdy"
    YMD = "ymd"


class RowError(UserError):
    """A mistake in an earlier row, which only later rows have shown to be one."""

    def __init__(self, row: int, message: str) -> None:
        super().__init__(message)
        self.row = row


class _Stamp(NamedTuple):
    kind: str  # how it is written, in words
    seconds: float  # from the start of its date, or from any fixed start if it has none
    date: str = ""  # as written


class Timeline:
    """Takes each row's time. What its dates mean may be clear only once all are there."""

    def __init__(self, unit: str, order: DateOrder | None) -> None:
        self.kind = ""
        self._unit = unit
        self._order = order
        self._texts: list[str] = []
        self._stamps: list[_Stamp] = []

    def add(self, text: str) -> None:
        if not (stamp := _parse_stamp(text)):
            raise UserError(
                f"time cannot be {text[:40]!r}; use seconds, 0:01:30 or 2030-12-31T23:59:00"
            )
        if not self.kind and not self._unit and _SERIAL_DATE.fullmatch(text):
            raise UserError(
                f"time {text!r} may be a spreadsheet's count of days; "
                "format it as 2030-12-31T23:59:00, or count seconds from 0"
            )
        self.kind = self.kind or stamp.kind
        if stamp.kind != self.kind:
            raise UserError(f"time {text!r} is written unlike those above; use {self.kind}")
        if self.kind == "seconds" and self._unit:
            if (size := SECONDS_PER.get(fold(self._unit))) is None:
                raise UserError(f"time cannot be in {self._unit[:20]!r}; give it in s, ms or min")
            stamp = stamp._replace(seconds=stamp.seconds * size)
        self._texts.append(text)
        self._stamps.append(stamp)

    def times_s(self) -> list[float]:
        """Return each row's time since the first row."""
        readings, errors = [], []
        for order in [self._order] if self._order else self._likely_orders():
            try:
                readings.append(self._times_in(order))
            except RowError as error:
                errors.append(error)
        if not readings:
            raise max(errors, key=lambda error: error.row)
        for row, times_s in enumerate(zip(*readings, strict=True)):
            if min(times_s) != max(times_s):
                raise RowError(
                    row,
                    f"the date in {self._texts[row]!r} is ambiguous; give --date-order dmy "
                    "if the day comes first, mdy if the month does, or ymd if the year does",
                )
        return readings[0]

    def _likely_orders(self) -> list[DateOrder]:
        """Whoever writes points between the numbers puts the day first, if it can be one."""
        dates = {stamp.date for stamp in self._stamps}
        if dates == {""} or all("." in each and _day(each, DateOrder.DMY) for each in dates):
            return [DateOrder.DMY]
        return list(DateOrder)

    def _times_in(self, order: DateOrder) -> list[float]:
        days = {each: _day(each, order) for each in {stamp.date for stamp in self._stamps}}
        first, times_s, midnights = self._stamps[0], [0.0], 0
        for row, (before, stamp) in enumerate(pairwise([first, *self._stamps])):
            if (day := days[stamp.date]) is None:
                cure = "check --date-order" if self._order else "write it like 2030-12-31"
                raise RowError(row, f"{self._texts[row]!r} holds no date; {cure}")
            if self.kind == "H:MM:SS" and _DAY_S > before.seconds > stamp.seconds + _DAY_S / 2:
                midnights += 1
            passed_days = day - (days[first.date] or 0) + midnights
            times_s.append(round(passed_days * _DAY_S + stamp.seconds - first.seconds, 6))
            if times_s[-1] < times_s[-2]:
                text = self._texts[row]
                raise RowError(row, f"time goes back to {text!r}; sort the rows by time")
        return times_s[1:]


def _parse_stamp(text: str) -> _Stamp | None:
    if (seconds := parse_number(text.replace(",", "."))) is not None:
        return _Stamp("seconds", seconds)
    with suppress(ValueError):
        moment = datetime.fromisoformat(text)
        if moment.tzinfo:
            return _Stamp("dates with a time zone", moment.timestamp())
        seconds = moment.hour * 3600 + moment.minute * 60 + moment.second + moment.microsecond / 1e6
        return _Stamp("dates without a time zone", seconds, moment.date().isoformat())
    text = _COMMA_BEFORE_FRACTION.sub(".", fold(text))
    if watch := _MINUTES_AND_SECONDS.fullmatch(text):
        return _Stamp("H:MM:SS", int(watch[1]) * 60 + float(watch[2]))
    found = _DATE_AND_CLOCK.fullmatch(text)
    # Alone, 1:44 could be hours and minutes, or minutes and seconds.
    if not found or not (found["date"] or found["second"] or found["half"]):
        return None
    hour = int(found["hour"] or 0)
    if (found["half"] and hour > 12) or (found["date"] and hour > 24):
        return None
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "pm")
    seconds = hour * 3600 + int(found["minute"] or 0) * 60 + float(found["second"] or 0)
    if found["date"]:
        return _Stamp("dates without a time zone", seconds, found["date"])
    return _Stamp("H:MM:SS", seconds)


def _day(text: str, order: DateOrder) -> int | None:
    """Return the date's number in the calendar, or None if it is no date in this order."""
    if not text:
        return 0
    words = re.findall(r"[0-9]+|[a-z]+", text)
    if words[0].isalpha():
        order = DateOrder.MDY
    elif len(words[0]) == 4:
        order = DateOrder.YMD
    fields = dict(zip(order, words, strict=True))
    with suppress(ValueError):
        month = int(fields["m"]) if fields["m"].isdigit() else _MONTHS.index(fields["m"][:3]) + 1
        century = {2: 2000, 4: 0}.get(len(fields["y"]))
        if century is not None:
            return date(century + int(fields["y"]), month, int(fields["d"])).toordinal()
    return None
