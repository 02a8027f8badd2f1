"""Each set's repetitions, compared with those of the person's visit."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from actdec.base.names import matching
from actdec.report.diary.days import Diary
from actdec.report.diary.done import DoneSet

# A repetition is unlike the visit's if it lies further from their median course than both of these.
_USUAL_DISTANCES = 2.5  # times as far as their own usually do
_SHARE_OF_RANGE = 0.15  # of that course; a smooth movement is so far off when it falls short by a quarter


class DaySet(NamedTuple):
    day: str
    number: int  # among that day's sets of the exercise
    done: DoneSet

    @property
    def name(self) -> str:
        return f"{self.day}, set {self.number}"

    @property
    def courses_deg(self) -> dict[int, tuple[float, ...]]:
        """By the number of each repetition that has one."""
        return {number: each.course_deg for number, each in enumerate(self.done.movements, 1) if each.course_deg}


@dataclass(frozen=True)
class Comparison:
    """Of one person's exercise."""

    visit: Sequence[DaySet]
    sets: Sequence[DaySet]  # in order, and with the visit's own

    @cached_property
    def visit_courses_deg(self) -> np.ndarray:
        """(repetitions, steps)"""
        return np.array([course for each in self.visit for course in each.courses_deg.values()])

    def unlike(self, own: DaySet) -> list[int]:
        """The numbers of those of its repetitions."""
        courses_deg = own.courses_deg
        distances_deg = self._distances_deg(np.array(list(courses_deg.values())))
        return [number for number, each in zip(courses_deg, distances_deg, strict=True) if each > self._limit_deg]

    def of_recordings(self, names: Collection[str]) -> "Comparison":
        return replace(self, sets=[each for each in self.sets if each.done.recording in names])

    @cached_property
    def _median_deg(self) -> np.ndarray:
        return np.median(self.visit_courses_deg, axis=0)

    @cached_property
    def _limit_deg(self) -> float:
        usual_deg = np.median(self._distances_deg(self.visit_courses_deg))
        return float(max(_USUAL_DISTANCES * usual_deg, _SHARE_OF_RANGE * np.ptp(self._median_deg)))

    def _distances_deg(self, courses_deg: np.ndarray) -> np.ndarray:
        return np.sqrt(np.mean((courses_deg - self._median_deg) ** 2, axis=1))


def comparisons(diary: Diary, visits: Sequence[str] = ()) -> dict[str, dict[str, Comparison]]:
    """By subject and label, for the exercises that were measured. `visits` are patterns of recordings' names."""
    named = set(matching(visits, list(diary.coverage), "--visit", "recording")) if visits else set()
    sets: dict[str, dict[str, list[DaySet]]] = defaultdict(lambda: defaultdict(list))
    for day in sorted(diary.days, key=lambda day: day.number is None):  # a clock that was never set is not earliest
        for exercise in day.exercises:
            in_order = sorted(exercise.done, key=lambda done: _when(done, diary))
            own = (DaySet(day.name, number, done) for number, done in enumerate(in_order, 1))
            sets[day.subject][exercise.label] += [each for each in own if each.courses_deg]
    return {
        subject: {label: Comparison(_visit(own, named), own) for label, own in by_label.items() if own}
        for subject, by_label in sets.items()
    }


def _when(done: DoneSet, diary: Diary) -> tuple[str, float]:
    clock = diary.coverage[done.recording].clock
    return clock.at(done.onset_s).isoformat() if clock else "", done.onset_s


def _visit(sets: Sequence[DaySet], named: Collection[str]) -> list[DaySet]:
    """The earliest day's, and of those only the ones in its first recording: the others may have been done at home."""
    first = sets[0]
    earliest = [each for each in sets if (each.day, each.done.recording) == (first.day, first.done.recording)]
    return [each for each in sets if each.done.recording in named] or earliest
