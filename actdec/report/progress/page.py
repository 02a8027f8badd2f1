"""What progress.html and progress.js are filled with."""

import base64
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from actdec.decoder.scoring.folds import natural_order
from actdec.report.diary.days import Diary
from actdec.report.progress.visits import Comparison, DaySet, comparisons
from actdec.report.progress.weeks import History, WeekDone, histories

MOST_COURSES = 40_000  # of sets on one page, at about 55 bytes each; yet every exercise keeps its first and last set
MOST_VISIT_COURSES = 20  # of one exercise; more would only be a grey band

Item = TypeVar("Item")


def progress_data(diary: Diary, names: Sequence[str], visits: Sequence[str] = ()) -> dict[str, Any] | None:
    """`names` are the page's recordings, in order. None if there is nothing to draw."""
    indices, weekly = {name: index for index, name in enumerate(names)}, histories(diary)
    compared = {
        subject: {label: each.of_recordings(indices) for label, each in own.items()}
        for subject, own in comparisons(diary, visits).items()
    }
    course_count = sum(len(s.done.movements) for own in compared.values() for each in own.values() for s in each.sets)
    kept_share = min(1.0, MOST_COURSES / max(course_count, 1))
    is_whole = indices.keys() == diary.coverage.keys()
    people = []
    for subject in dict.fromkeys(day.subject for day in diary.days if is_whole or day.recordings.keys() & indices):
        own = compared.get(subject, {})
        exercises = [
            {"label": label} | _history(weekly[subject].get(label)) | _overlays(own.get(label), indices, kept_share)
            for label in sorted({*weekly[subject], *own}, key=natural_order)
        ]
        people.append((subject, exercises))
    if not any(exercises for _, exercises in people):
        return None
    is_measured = any(own.movements for day in diary.days for each in day.exercises for own in each.done)
    return {"people": people, "is_measured": is_measured, "is_thinned": kept_share < 1}


def _history(history: History | None) -> dict[str, Any]:
    if not history:
        return {"weeks": []}
    return {"unit": history.unit, "sensor": history.sensor, "weeks": list(map(_week, history.weeks))}


def _week(week: WeekDone) -> dict[str, Any]:
    dose = {"number": week.number, "dose": week.dose, "doseAsked": week.dose_asked, "isPartial": week.is_partial}
    return dose | {"range": week.quartiles_deg or None, "rangeAsked": week.range_asked_deg}


def _overlays(comparison: Comparison | None, indices: Mapping[str, int], kept_share: float) -> dict[str, Any]:
    if not comparison or not comparison.sets:
        return {"sets": []}
    sets = _spread(comparison.sets, max(2, int(kept_share * len(comparison.sets))))
    visit_deg = _spread(comparison.visit_courses_deg.tolist(), MOST_VISIT_COURSES)
    step_deg = max(1.0, *map(max, visit_deg), *(max(each) for own in sets for each in own.courses_deg.values())) / 255

    def packed(course_deg: Sequence[float]) -> str:
        return base64.b64encode(bytes(max(0, round(angle_deg / step_deg)) for angle_deg in course_deg)).decode()

    def described(own: DaySet) -> dict[str, Any]:
        return {
            "name": own.name,
            "place": [indices[own.done.recording], round(own.done.onset_s, 1), round(own.done.end_s, 1)],
            "courses": [(number, packed(course_deg)) for number, course_deg in own.courses_deg.items()],
            "unlike": comparison.unlike(own),
        }

    return {
        "sensor": ", ".join(sorted({own.done.sensor for own in comparison.sets})),
        "stepDeg": step_deg,
        "visit": {"name": comparison.visit[0].day, "courses": list(map(packed, visit_deg))},
        "sets": list(map(described, sets)),
    }


def _spread(items: Sequence[Item], most: int) -> list[Item]:
    """Evenly, from the first to the last."""
    return [items[index] for index in np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int)]
