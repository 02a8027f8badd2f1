"""A diary's records, and how adherence follows from them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from functools import cached_property
from itertools import groupby

from actdec.base.names import folded
from actdec.decoder.corpus.prescriptions import Asked
from actdec.decoder.corpus.records import OTHER_EXERCISE, Segment
from actdec.decoder.scoring.folds import natural_order
from actdec.report.diary.coverage import Coverage, Span
from actdec.report.diary.diary_options import DiaryOptions
from actdec.report.diary.done import DoneSet
from actdec.report.diary.notes import Note
from actdec.report.diary.quality import shares_done_well, unmeasured_sets


class Status(StrEnum):
    WORN = "worn"
    LITTLE_WEAR = "little wear"
    NOT_WORN = "not worn"
    NOT_RECORDED = "not recorded"
    WEAR_UNKNOWN = "wear unknown"
    NOT_DECODED = "not decoded"
    COPY = "copy"  # only of a recording with no date, which is a day of its own

    @property
    def is_seen(self) -> bool:
        """Whether the day's sets could be counted."""
        return self not in (Status.NOT_RECORDED, Status.NOT_DECODED, Status.COPY)


@dataclass(frozen=True)
class Exercise:
    """How much of one exercise was done in a period, and how much was asked."""

    label: str
    asked: Asked | None = None
    sets: int | None = 0  # None if it cannot have been found: nothing was recorded, or the model does not know it
    repetitions: int = 0
    duration_s: float = 0.0
    uncounted_s: tuple[float, ...] = ()  # the length of each set that has no count
    tempo_per_min: float | None = None  # the median of the sets'
    done: Sequence[DoneSet] = ()

    @property
    def is_counted(self) -> bool:
        return not self.uncounted_s

    @property
    def sets_asked(self) -> int:
        return len(self.asked.sets) if self.asked else 0

    @property
    def repetitions_asked(self) -> int | None:
        return self.asked.repetitions if self.asked else 0

    @property
    def unmeasured_sets(self) -> int | None:
        """Those whose range or hold was asked for, and had to be taken on trust."""
        return None if self.sets is None else unmeasured_sets(self.done, self.asked)

    @cached_property
    def share_done(self) -> float | None:
        """The least share of what was asked: of the repetitions, time, hold and range, and of sets that name none.

        No share can fall when a set is added, or grows, so doing less never raises the result.
        """
        if not (asked := self.asked) or self.sets is None:
            return None
        shares = [1.0, *shares_done_well(self.done, asked)]
        if asked.hold_s:
            shares.append(self.duration_s / asked.hold_s)
        if asked.least_repetitions:  # a set with no count stands for its time, or else for one set
            uncounted = (
                sum(self.uncounted_s) / asked.hold_s if asked.hold_s else len(self.uncounted_s) / self.sets_asked
            )
            shares.append(self.repetitions / asked.least_repetitions + uncounted)
        if not all(each.repetitions or each.hold_s for each in asked.sets):
            shares.append(self.sets / self.sets_asked)
        return min(shares)


@dataclass(frozen=True)
class Period:
    """A day, or the days that one log is about."""

    subject: str
    name: str  # the date or, without a clock, the recording's name; empty for someone who has neither
    exercises: Sequence[Exercise]  # those that were asked for come first
    recordings: Mapping[str, Span]  # the part of each that lies in it
    is_corrected: bool
    other: Exercise | None  # the sets that have no name, which count for nothing else; None if the diary has none

    @property
    def sets(self) -> int:
        return sum(each.sets or 0 for each in self.exercises)

    @property
    def other_sets(self) -> int:
        return (self.other and self.other.sets) or 0

    @property
    def with_other(self) -> list[Exercise]:
        return [*self.exercises, *filter(None, [self.other])]

    @property
    def sets_asked(self) -> int:
        return sum(each.sets_asked for each in self.exercises)

    @property
    def done(self) -> list[Exercise]:
        return [each for each in self.with_other if each.sets]

    @property
    def asked_or_done(self) -> list[Exercise]:
        return [each for each in self.with_other if each.asked or each.sets]


@dataclass(frozen=True)
class Day(Period):
    date: date | None
    number: int | None  # from 1, which is the first day of the programme, or else the first that was recorded
    status: Status
    recorded_s: float | None
    worn_s: float | None
    knows_asked: bool  # by a prescription or a log; on a rest day too
    is_judged: bool  # it has a prescription, and was worn for long enough to be held against that

    @property
    def week(self) -> int | None:
        return None if self.number is None else (self.number - 1) // 7 + 1

    @cached_property
    def adherence(self) -> float | None:
        return _adherence(self.exercises) if self.is_judged else None

    def only(self, label: str) -> "Day":
        return replace(self, exercises=[each for each in self.exercises if each.label == label], other=None)


@dataclass(frozen=True)
class Week:
    subject: str
    number: int
    days: Sequence[Day]

    @property
    def days_asked(self) -> list[Day]:
        return [day for day in self.days if day.sets_asked]

    @property
    def days_known(self) -> list[Day]:
        return [day for day in self.days if day.adherence is not None]

    @cached_property
    def adherence(self) -> float | None:
        """Of the days that are known, unless those are fewer than half of the days on which something was asked."""
        if 2 * len(self.days_known) < len(self.days_asked):
            return None
        return _adherence(each for day in self.days_known for each in day.exercises)

    @cached_property
    def by_exercise(self) -> dict[str, "Week"]:
        """For each label, the week as if there were no other exercise."""
        labels = sorted({each.label for day in self.days for each in day.exercises}, key=natural_order)
        return {label: replace(self, days=[day.only(label) for day in self.days]) for label in labels}

    @property
    def exercises(self) -> list[Exercise]:
        return [each for day in self.days for each in day.exercises]

    @property
    def done(self) -> list[DoneSet]:
        return [own for each in self.exercises for own in each.done]


@dataclass(frozen=True)
class Diary:
    options: DiaryOptions
    days: Sequence[Day]  # by subject, and then in order
    asked_and_done: Sequence[Period]
    is_prescribed: bool
    coverage: Mapping[str, Coverage]  # by recording
    corrections: Mapping[str, Sequence[Segment]]  # likewise, for those that have any
    unbegun_days: Sequence[Day] = ()  # of programmes with no start and no recording; they count only in `weeks`
    notes: Sequence[Note] = ()

    @property
    def has_other(self) -> bool:
        return any(day.other for day in self.days)

    @cached_property
    def weeks(self) -> list[Week]:
        days = sorted([*self.days, *self.unbegun_days], key=lambda day: natural_order(day.subject))
        grouped = groupby(days, key=lambda day: (day.subject, day.week))
        return [Week(subject, number, list(days)) for (subject, number), days in grouped if number is not None]


def other_name(labels: Iterable[str]) -> str:
    """What other exercise is called beside these labels, of which one may have its usual name."""
    name, taken = OTHER_EXERCISE, set(map(folded, labels))
    while folded(name) in taken:
        name += " (no name)"
    return name


def _adherence(exercises: Iterable[Exercise]) -> float | None:
    """Each exercise weighs as much as its sets, so more of one never makes up for another."""
    shares = [(each.share_done, each.sets_asked) for each in exercises if each.share_done is not None]
    return sum(share * sets for share, sets in shares) / sum(sets for _, sets in shares) if shares else None
