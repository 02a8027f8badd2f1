"""The days for which a row of a log or a prescription holds."""

from dataclasses import dataclass
from datetime import date

Spans = tuple[tuple[int, float], ...]  # each from its first number to its last, which may be infinite


@dataclass(frozen=True)
class Schedule:
    """All of its conditions must hold. With none, it holds on every day."""

    first: date | None = None
    last: date | None = None
    weekdays: frozenset[int] = frozenset()  # Monday is 0
    weeks: Spans = ()  # of the programme, from 1
    days: Spans = ()  # likewise

    @property
    def is_dated(self) -> bool:
        return self != Schedule()

    @property
    def counts_from_start(self) -> bool:
        return bool(self.weeks or self.days)

    def holds_on(self, day: date, programme_start: date) -> bool:
        elapsed = (day - programme_start).days
        return (
            (self.first or day) <= day <= (self.last or day)
            and (not self.weekdays or day.weekday() in self.weekdays)
            and _is_within(elapsed // 7 + 1, self.weeks)
            and _is_within(elapsed + 1, self.days)
        )


def _is_within(number: int, spans: Spans) -> bool:
    return not spans or any(first <= number <= last for first, last in spans)
