"""A cohort at a glance: each person's sets on each day."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from actdec.decoder.corpus.records import Entry
from actdec.decoder.scoring.folds import natural_order
from actdec.report.diary import DiaryRow


@dataclass
class PersonDay:
    day: str  # the date or, without a clock, the recording's name
    recording: str  # the first of that day
    worn_s: float = 0.0
    sets: int = 0


@dataclass(frozen=True)
class People:
    rows: dict[str, dict[int, PersonDay]]  # by subject, and then by the number of the day
    has_dates: bool

    @property
    def columns(self) -> list[int]:
        return sorted({number for days in self.rows.values() for number in days})

    @property
    def most_sets(self) -> int:
        return max((each.sets for days in self.rows.values() for each in days.values()), default=0)


def people_by_days(
    entries: Sequence[Entry], diary: Sequence[DiaryRow], wear_s: Mapping[str, Mapping[str, float]]
) -> People:
    """People seldom start on one date, so each one's days are numbered from their first."""
    days: dict[str, dict[str, PersonDay]] = {}
    for entry in entries:
        own = days.setdefault(entry.subject, {})
        for day, worn_s in wear_s[entry.name].items():
            own.setdefault(day, PersonDay(day, entry.name)).worn_s += worn_s
    for row in diary:
        if row.day in days[row.subject]:
            days[row.subject][row.day].sets += row.sets
    has_dates = all(entry.recording.start_time for entry in entries)

    def numbered(own: dict[str, PersonDay]) -> dict[int, PersonDay]:
        if not has_dates:
            return {number: own[day] for number, day in enumerate(sorted(own, key=natural_order), start=1)}
        return {(date.fromisoformat(day) - date.fromisoformat(min(own))).days + 1: each for day, each in own.items()}

    return People({subject: numbered(days[subject]) for subject in sorted(days, key=natural_order)}, has_dates)
