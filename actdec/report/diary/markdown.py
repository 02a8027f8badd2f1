"""What was asked and what was done, as `score` prints it."""

from actdec.decoder.scoring.markdown import percent, table_of
from actdec.report.diary.days import Diary
from actdec.report.diary.tables import plain_comparisons

_TITLES = {
    "asked_and_done": "Asked and done",
    "adherence_by_day": "Adherence by day",
    "adherence_by_week": "Adherence by week",
}
_HEADINGS = {"label": "Exercise", "worn_h": "Worn (h)"}  # the others are their columns' names


def comparison_sections(diary: Diary) -> list[str]:
    return [
        f"### {_TITLES[name]}\n\n{table_of([{_heading(c): _cell(c, v) for c, v in row.items()} for row in rows])}"
        for name, rows in plain_comparisons(diary).items()
    ]


def _heading(column: str) -> str:
    return _HEADINGS.get(column, column.replace("_", " ").capitalize())


def _cell(column: str, value: object) -> object:
    if isinstance(value, float):
        return percent(value) if column == "adherence" else f"{value:.1f}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "-" if value is None else value
