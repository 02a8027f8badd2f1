"""A cohort at a glance: a row for each person, and a column for each day."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from statistics import fmean

from actdec.report.diary.days import Day, Diary, Week


@dataclass(frozen=True)
class People:
    """People seldom start on one date, so each one's days go by their numbers."""

    days: Mapping[str, Mapping[int, Day]]  # by subject, and then by number
    weeks: Mapping[str, Mapping[int, Week]]  # likewise
    has_dates: bool

    @property
    def recorded_numbers(self) -> list[int]:
        return sorted({number for own in self.days.values() for number, day in own.items() if day.recordings})

    @property
    def numbers_by_week(self) -> dict[int, range]:
        """Of the weeks in which anyone was recorded."""
        weeks = {day.week for own in self.days.values() for day in own.values() if day.recordings}
        return {week: range(7 * week - 6, 7 * week + 1) for week in sorted(w for w in weeks if w is not None)}

    @property
    def most_sets(self) -> int:
        return max((day.sets for own in self.days.values() for day in own.values()), default=0)

    def mean_of_day(self, number: int) -> float | None:
        return _mean_adherence(own.get(number) for own in self.days.values())

    def mean_of_week(self, number: int) -> float | None:
        return _mean_adherence(own.get(number) for own in self.weeks.values())


def people_by_days(diary: Diary) -> People:
    """Where some recordings have no date, each person's days and recordings are simply counted through."""
    has_dates = all(day.date for day in diary.days)
    days: dict[str, dict[int, Day]] = defaultdict(dict)
    weeks: dict[str, dict[int, Week]] = defaultdict(dict)
    for day in diary.days:
        days[day.subject][day.number if has_dates and day.number is not None else len(days[day.subject]) + 1] = day
    for week in diary.weeks:
        weeks[week.subject][week.number] = week
    return People(dict(days), dict(weeks), has_dates)


def _mean_adherence(periods: Iterable[Day | Week | None]) -> float | None:
    known = [each.adherence for each in periods if each and each.adherence is not None]
    return fmean(known) if known else None
