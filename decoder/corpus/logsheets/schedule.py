"""The days for which a row of a log or a prescription holds."""

import calendar
import math
from dataclasses import dataclass, replace
from datetime import date

Spans = tuple[tuple[int, float], ...]  # each from its first number to its last, which may be infinite


@dataclass(frozen=True)
class Schedule:
    """All of its conditions must hold. With none, it holds on every day."""

    first: date | None = None
    last: date | None = None
    weekdays: frozenset[int] = frozenset()  # Monday is 0
    weeks: Spans = ()  # of the programme, from 1
    days: Spans = ()  # likewise; beside weeks, days up to 7 are those of each week

    @property
    def is_dated(self) -> bool:
        return self != EVERY_DAY

    @property
    def counts_from_start(self) -> bool:
        return bool(self.weeks or self.days)

    @property
    def has_end(self) -> bool:
        spans = self.weeks or self.days
        return bool(self.last or (spans and max(last for _, last in spans) < math.inf))

    def holds_on(self, day: date, programme_start: date) -> bool:
        is_weekday = not self.weekdays or day.weekday() in self.weekdays
        is_day_of_week = not self._days_repeat or _span_start((day - programme_start).days % 7 + 1, self.days)
        return bool(is_weekday and is_day_of_week) and self.age_days(day, programme_start) is not None

    def age_days(self, day: date, programme_start: date) -> float | None:
        """How long ago its period began, whatever its weekdays. None for a day outside the period."""
        if not (self.first or day) <= day <= (self.last or day):
            return None
        elapsed, ages = (day - programme_start).days, [(day - self.first).days if self.first else math.inf]
        for spans, unit_days in ((self.weeks, 7), (() if self._days_repeat else self.days, 1)):
            if spans:
                if not (first := _span_start(elapsed // unit_days + 1, spans)):
                    return None
                ages.append(elapsed - (first - 1) * unit_days)
        return min(ages)

    def onwards(self) -> "Schedule":
        """From its beginning, with no end."""
        weeks, days = (tuple((first, math.inf) for first, _ in spans[:1]) for spans in (self.weeks, self.days))
        return replace(self, last=None, weeks=weeks, days=days)

    def up_to(self) -> "Schedule":
        """Until its end, with no beginning."""
        weeks, days = (tuple((1, last) for _, last in spans[-1:]) for spans in (self.weeks, self.days))
        return replace(self, first=None, weeks=weeks, days=days)

    def on_other_weekdays(self) -> "Schedule":
        return replace(self, weekdays=frozenset(range(7)) - self.weekdays)

    def __and__(self, other: "Schedule") -> "Schedule":
        """Raises ValueError if no day is left."""
        first = max(filter(None, (self.first, other.first)), default=None)
        last = min(filter(None, (self.last, other.last)), default=None)
        weekdays = (self.weekdays or other.weekdays) & (other.weekdays or self.weekdays)
        if (first and last and first > last) or (self.weekdays and not weekdays):
            raise ValueError(_NO_DAY)
        return Schedule(first, last, weekdays, _shared(self.weeks, other.weeks), _shared(self.days, other.days))

    def __str__(self) -> str:
        dates = [f"{word} {day}" for word, day in (("from", self.first), ("until", self.last)) if day]
        parts = [
            str(self.first) if self.first and self.first == self.last else " ".join(dates),
            *(f"{word} {_spelled(spans)}" for word, spans in (("week", self.weeks), ("day", self.days)) if spans),
            " ".join(calendar.day_abbr[number] for number in sorted(self.weekdays)),
        ]
        return ", ".join(filter(None, parts)) or "every day"

    @property
    def _days_repeat(self) -> bool:
        return bool(self.weeks and self.days) and all(last <= 7 for _, last in self.days)


EVERY_DAY = Schedule()
_NO_DAY = "That leaves no day on which the row holds. Check its dates, weeks and weekdays."


def _span_start(number: int, spans: Spans) -> int | None:
    return next((first for first, last in spans if first <= number <= last), None)


def _shared(spans: Spans, others: Spans) -> Spans:
    if not spans or not others:
        return spans or others
    if not (both := tuple((max(a, c), min(b, d)) for a, b in spans for c, d in others if max(a, c) <= min(b, d))):
        raise ValueError(_NO_DAY)
    return both


def _spelled(spans: Spans) -> str:
    return " and ".join(f"{a}" if a == b else f"{a} onwards" if b == math.inf else f"{a} to {b:.0f}" for a, b in spans)
