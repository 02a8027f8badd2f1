"""The dose and the range of each person's exercises, week by week."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from actdec.report.diary.days import Diary, Week
from actdec.report.diary.tables import progress_row


class WeekDone(NamedTuple):
    number: int
    dose: int | None  # None if nothing was recorded
    dose_asked: int | None
    is_partial: bool  # some of its days were not recorded
    quartiles_deg: tuple[float, ...]  # the three of the repetitions' ranges, if any was measured
    range_asked_deg: float | None


class History(NamedTuple):
    unit: str  # of the dose
    sensor: str
    weeks: Sequence[WeekDone]


def histories(diary: Diary) -> dict[str, dict[str, History]]:
    """By subject and label, for each exercise that was done or asked for in any week."""
    weeks: dict[str, dict[str, list[Week]]] = {day.subject: defaultdict(list) for day in diary.days}
    for week in diary.weeks:
        for label, own in week.by_exercise.items():
            weeks[week.subject][label].append(own)
    return {
        subject: {label: _history(label, own) for label, own in by_label.items() if any(map(_matters, own))}
        for subject, by_label in weeks.items()
    }


def _matters(week: Week) -> bool:
    return any(each.sets or each.asked for each in week.exercises)


def _history(label: str, weeks: Sequence[Week]) -> History:
    exercises = [each for week in weeks for each in week.exercises]
    is_counted = all(each.is_counted and each.repetitions_asked is not None for each in exercises)
    column = "repetitions" if is_counted else "sets"
    sensor = ", ".join(sorted({own.sensor for week in weeks for own in week.done} - {""}))
    return History(column.capitalize(), sensor, [_week_done(label, week, column) for week in weeks])


def _week_done(label: str, week: Week, column: str) -> WeekDone:
    row = progress_row(label, week)
    ranges_deg = [each.range_deg for own in week.done for each in own.movements if each.range_deg is not None]
    quartiles_deg = tuple(np.percentile(ranges_deg, [25, 50, 75]).round(1).tolist()) if ranges_deg else ()
    is_partial = row["days_recorded"] < 7
    return WeekDone(week.number, row[column], row[f"{column}_asked"], is_partial, quartiles_deg, row["range_asked_deg"])
