"""A diary as rows of plain values, for files, data frames and `score`. None stands for what is unknown."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from actdec.decoder.corpus.report_files import (
    CORRECTED_REPETITIONS_FILE,
    CORRECTED_SETS_FILE,
    DIARY_FILE,
    PROGRESS_FILE,
    WEEKS_FILE,
    is_corrected,
    is_from_report,
    warn_of_lost_corrections,
)
from actdec.decoder.corpus.results import Decoding
from actdec.decoder.corpus.sets import REPETITIONS_FILE, SETS_FILE, set_texts
from actdec.decoder.corpus.table import UNKNOWN, format_table, guarded
from actdec.decoder.scoring.folds import natural_order
from actdec.report.diary.days import Day, Diary, Exercise, Status, Week
from actdec.report.diary.quality import quality_of

logger = logging.getLogger(__name__)

Rows = list[dict[str, Any]]


class Table(NamedTuple):
    columns: Mapping[str, type]
    rows: Rows

    def by_column(self) -> dict[str, list[Any]]:
        return {column: [row[column] for row in self.rows] for column in self.columns}


_QUALITY_COLUMNS = {
    **{"sensor": str, "range_deg": float, "hold_s": float, "tension_s": float},
    **{"range_fade_pct": float, "speed_fade_pct": float, "range_asked_deg": float, "unmeasured_sets": int},
}
_DAY_COLUMNS = {
    **{"subject": str, "day": str, "week": int, "status": str, "recorded_h": float, "worn_h": float, "label": str},
    **{"sets": int, "repetitions": int, "duration_s": float, "tempo_per_min": float},
    **{"sets_asked": int, "repetitions_asked": int, "duration_asked_s": float},
    **{"adherence": float, "day_adherence": float, "corrected": bool},
    **_QUALITY_COLUMNS,
}
_WEEK_COLUMNS = {
    **{"subject": str, "week": int, "first_day": str, "days": int, "days_worn": int, "worn_h": float, "sets": int},
    **{"days_asked": int, "days_known": int, "adherence": float, "corrected": bool},
}
_PROGRESS_COLUMNS = {
    **{"subject": str, "week": int, "first_day": str, "label": str, "days": int, "days_recorded": int},
    **{"days_done": int, "sets": int, "repetitions": int, "duration_s": float},
    **{"sets_asked": int, "repetitions_asked": int, "adherence": float, "corrected": bool},
    **_QUALITY_COLUMNS,
}


def day_table(diary: Diary) -> Table:
    """A row for each subject, day and exercise. If no exercise is known at all, a day still has one."""
    rows = []
    for day in diary.days:
        exercises = sorted(day.with_other, key=lambda each: (each is day.other, natural_order(each.label)))
        for exercise in exercises or [Exercise("", sets=0 if day.status.is_seen else None)]:
            rows.append(_day_row(day, exercise))
    return Table(_DAY_COLUMNS, rows)


def week_table(diary: Diary) -> Table:
    columns = _WEEK_COLUMNS | ({"other_sets": int} if diary.has_other else {})
    return Table(columns, [{column: row[column] for column in columns} for row in map(_week_row, diary.weeks)])


def progress_table(diary: Diary) -> Table:
    """A row for each subject, week and exercise."""
    return Table(_PROGRESS_COLUMNS, [progress_row(*each) for week in diary.weeks for each in week.by_exercise.items()])


def progress_row(label: str, week: Week) -> dict[str, Any]:
    """`week` holds only that exercise."""
    seen = [each for each in week.exercises if each.sets is not None]
    knows_asked = any(day.knows_asked for day in week.days)
    return {
        "subject": week.subject,
        "week": week.number,
        "first_day": week.days[0].name or None,
        "label": label,
        "days": len(week.days),
        "days_recorded": sum(day.status.is_seen for day in week.days),
        "days_done": sum(bool(each.sets) for each in seen) if seen else None,
        "sets": _total(each.sets for each in seen),
        "repetitions": _total(each.repetitions if each.is_counted else None for each in seen),
        "duration_s": round(sum(each.duration_s for each in seen), 2) if seen else None,
        "sets_asked": _total(each.sets_asked for each in week.exercises) if knows_asked else None,
        "repetitions_asked": _total(each.repetitions_asked for each in week.exercises) if knows_asked else None,
        "adherence": _rounded(week.adherence, 3),
        "corrected": any(day.is_corrected for day in week.days),
        **_quality_cells(week.exercises),
    }


def table_texts(diary: Diary, decoding: Decoding, page: Path) -> dict[Path, str]:
    """The files that go beside a page. One of the user's own that has such a name is left alone."""
    tables = {DIARY_FILE: day_table(diary), WEEKS_FILE: week_table(diary), PROGRESS_FILE: progress_table(diary)}
    texts = {
        name: format_table(list(table.columns), ([_cell(value) for value in row.values()] for row in table.rows))
        for name, table in tables.items()
    }
    prefix = "" if page.stem == "report" else f"{page.stem}."
    if not diary.corrections and is_corrected(page.with_name(prefix + DIARY_FILE)):
        warn_of_lost_corrections(page.parent)
    if diary.corrections or page.with_name(prefix + CORRECTED_SETS_FILE).is_file():  # or that would be out of date
        sets = set_texts(decoding.segments, diary.corrections)
        texts |= {CORRECTED_SETS_FILE: sets[SETS_FILE], CORRECTED_REPETITIONS_FILE: sets[REPETITIONS_FILE]}
    writable = {}
    for name, text in texts.items():
        if (path := page.with_name(prefix + name)).is_file() and not is_from_report(path, name):
            logger.warning(f"{path}: was not written by `actdec report`, and is kept. Move it away to get the table.")
        else:
            writable[path] = text
    return writable


def plain_comparisons(diary: Diary) -> dict[str, Rows]:
    """For `score`: those of its tables that have rows."""
    comparisons = {"asked_and_done": _asked_and_done_rows(diary)}
    if diary.is_prescribed:
        weeks = [row for row in week_table(diary).rows if row["days_asked"] is not None]
        comparisons |= {"adherence_by_day": _adherence_rows(diary), "adherence_by_week": weeks}
    return {name: rows for name, rows in comparisons.items() if rows}


def _asked_and_done_rows(diary: Diary) -> Rows:
    """Without the days that were not recorded."""
    return [
        {
            "subject": period.subject,
            "day": period.name,
            "label": each.label,
            "sets_asked": each.sets_asked,
            "sets_done": each.sets,
            "repetitions_asked": each.repetitions_asked,
            "repetitions_done": None if each.sets is None else each.repetitions,
            **({"corrected": period.is_corrected} if diary.corrections else {}),
        }
        for period in diary.asked_and_done
        if not isinstance(period, Day) or period.status.is_seen
        for each in period.asked_or_done
    ]


def _adherence_rows(diary: Diary) -> Rows:
    """A row for each day of which it is known what was asked."""
    return [
        {"subject": day.subject, "day": day.name or None, "status": str(day.status), "worn_h": _hours(day.worn_s)}
        | {"sets_asked": day.sets_asked, "adherence": _rounded(day.adherence, 3)}
        for day in diary.days
        if day.knows_asked
    ]


def _day_row(day: Day, exercise: Exercise) -> dict[str, Any]:
    is_seen, asked = exercise.sets is not None, exercise.asked
    return {
        "subject": day.subject,
        "day": day.name or None,
        "week": day.week,
        "status": str(day.status),
        "recorded_h": _hours(day.recorded_s),
        "worn_h": _hours(day.worn_s),
        "label": exercise.label or None,
        "sets": exercise.sets,
        "repetitions": exercise.repetitions if is_seen and exercise.is_counted else None,
        "duration_s": round(exercise.duration_s, 2) if is_seen else None,
        "tempo_per_min": _rounded(exercise.tempo_per_min, 2),
        "sets_asked": exercise.sets_asked if day.knows_asked else None,
        "repetitions_asked": exercise.repetitions_asked if day.knows_asked else None,
        "duration_asked_s": asked and asked.hold_s,
        "adherence": _rounded(exercise.share_done, 3) if day.is_judged else None,
        "day_adherence": _rounded(day.adherence, 3),
        "corrected": day.is_corrected,
        **_quality_cells([] if exercise is day.other else [exercise]),
    }


def _quality_cells(exercises: Sequence[Exercise]) -> dict[str, Any]:
    """Of one exercise on one or more days."""
    quality = quality_of([own for each in exercises for own in each.done])
    ranges_asked_deg = [each.asked.range_deg for each in exercises if each.asked and each.asked.range_deg]
    return {
        "sensor": quality.sensor,
        "range_deg": _rounded(quality.range_deg, 1),
        "hold_s": _rounded(quality.hold_s, 2),
        "tension_s": _rounded(quality.tension_s, 2),
        "range_fade_pct": _rounded(quality.range_fade_pct, 1),
        "speed_fade_pct": _rounded(quality.speed_fade_pct, 1),
        "range_asked_deg": max(ranges_asked_deg, default=None),
        "unmeasured_sets": _total(count for each in exercises if (count := each.unmeasured_sets) is not None),
    }


def _week_row(week: Week) -> dict[str, Any]:
    recorded = [day for day in week.days if day.status.is_seen]
    knows_wear = all(day.worn_s is not None for day in recorded)
    knows_asked = any(day.knows_asked for day in week.days)
    return {
        "subject": week.subject,
        "week": week.number,
        "first_day": week.days[0].name or None,
        "days": len(week.days),
        "days_worn": sum(day.status is Status.WORN for day in recorded) if knows_wear else None,
        "worn_h": _hours(sum(day.worn_s or 0 for day in recorded)) if recorded and knows_wear else None,
        "sets": sum(day.sets for day in recorded) if recorded else None,
        "days_asked": len(week.days_asked) if knows_asked else None,
        "days_known": len(week.days_known) if knows_asked else None,
        "adherence": _rounded(week.adherence, 3),
        "corrected": any(day.is_corrected for day in week.days),
        "other_sets": sum(day.other_sets for day in recorded) if recorded else None,
    }


def _total(counts: Iterable[int | None]) -> int | None:
    """Unknown if one of them is, or if there are none."""
    counts = list(counts)
    return sum(filter(None, counts)) if counts and None not in counts else None


def _hours(time_s: float | None) -> float | None:
    return None if time_s is None else round(time_s / 3600, 3)


def _rounded(value: float | None, decimals: int) -> float | None:
    return None if value is None else round(value, decimals) + 0.0  # and not -0.0


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return guarded(value)
    return UNKNOWN if value is None else str(value)
