"""A cohort at a glance: a row for each person, and a column for each day."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from operator import attrgetter
from statistics import fmean
from typing import NamedTuple

from actdec.report.diary.days import Day, Diary, Week


class Bar(NamedTuple):
    """Neighbouring columns of one of a person's weeks, or of none."""

    width: int
    week: Week | None


@dataclass(frozen=True)
class Row:
    """Column 0 is the Monday on or before the person's first day, so each column is one weekday for everybody."""

    subject: str
    days: Mapping[int, Day]  # by column
    weeks: Mapping[int, Week]  # likewise
    undated: Sequence[Day]  # those that have no place in the calendar

    def bars(self, columns: Iterable[int]) -> list[Bar]:
        runs = (list(own) for _, own in groupby(map(self.weeks.get, columns), key=lambda week: week and week.number))
        return [Bar(len(run), run[0]) for run in runs]


@dataclass(frozen=True)
class People:
    rows: Sequence[Row]

    @cached_property
    def columns(self) -> list[int]:
        """Of the calendar's weeks in which anybody has a day."""
        mondays = sorted({column - column % 7 for row in self.rows for column in row.weeks})
        return [monday + weekday for monday in mondays for weekday in range(7)]

    @property
    def recorded_columns(self) -> list[int]:
        return sorted({column for row in self.rows for column, day in row.days.items() if day.recordings})

    @cached_property
    def undated_count(self) -> int:
        return max(len(row.undated) for row in self.rows)

    @property
    def most_sets(self) -> int:
        return max((day.sets for row in self.rows for day in (*row.days.values(), *row.undated)), default=0)

    def mean_of_day(self, column: int) -> float | None:
        return _mean_adherence(row.days.get(column) for row in self.rows)

    def weeks_numbered(self, number: int) -> list[Week]:
        """One for each person who has it. Whenever it begins, it holds the Sunday of that week of the calendar."""
        return [row.weeks[7 * number - 1] for row in self.rows if 7 * number - 1 in row.weeks]

    def mean_of_week(self, number: int) -> float | None:
        return _mean_adherence(self.weeks_numbered(number))


def people_by_days(diary: Diary) -> People:
    subject_of = attrgetter("subject")
    weeks = {subject: list(own) for subject, own in groupby(diary.weeks, subject_of)}
    return People(
        [_row(subject, list(own), weeks.get(subject, [])) for subject, own in groupby(diary.days, subject_of)]
    )


def _row(subject: str, days: Sequence[Day], weeks: Sequence[Week]) -> Row:
    # Day 1 lies in the column of its weekday.
    lead = next(((day.date.weekday() - day.number + 1) % 7 for day in days if day.date and day.number is not None), 0)
    return Row(
        subject,
        {lead + day.number - 1: day for day in days if day.number is not None},
        {lead + 7 * (week.number - 1) + offset: week for week in weeks for offset in range(7)},
        [day for day in days if day.number is None and day.recordings],
    )


def _mean_adherence(periods: Iterable[Day | Week | None]) -> float | None:
    known = [each.adherence for each in periods if each and each.adherence is not None]
    return fmean(known) if known else None
