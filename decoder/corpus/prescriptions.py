"""What each person is asked to do on each day."""

import logging
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

from actdec.base.errors import ActdecError, did_you_mean
from actdec.decoder.corpus.labelfiles.label_options import LabelOptions
from actdec.decoder.corpus.logsheets.columns import REMEDY
from actdec.decoder.corpus.logsheets.doses import Dose
from actdec.decoder.corpus.logsheets.grid import ask_for_columns, find_grids, sheet_texts, unknown_titles
from actdec.decoder.corpus.logsheets.matching import exercise_key, matches, person_key
from actdec.decoder.corpus.logsheets.reader import read_sheets
from actdec.decoder.corpus.logsheets.rows import REST, LogRow, LogSheet, some_of
from actdec.decoder.corpus.records import BACKGROUND

logger = logging.getLogger(__name__)

_DEFAULT_OPTIONS = LabelOptions()


@dataclass(frozen=True)
class Asked:
    """One exercise of one person's day."""

    label: str
    sets: tuple[Dose, ...]  # at least one
    is_known: bool = True  # if not, no label matches it, and whether it was done cannot be told

    @property
    def repetitions(self) -> int | None:
        """Of all sets, taking the fewest of a range. None if a set has no count."""
        counts = [each.repetitions for each in self.sets]
        return None if None in counts else sum(filter(None, counts))

    @property
    def least_repetitions(self) -> int:
        """Of those sets that have a count."""
        return sum(each.repetitions or 0 for each in self.sets)

    @property
    def hold_s(self) -> float | None:
        """Of all repetitions of those sets that have a time. None if there is no such set."""
        return sum(each.hold_s * (each.repetitions or 1) for each in self.sets if each.hold_s) or None

    @property
    def repetition_hold_s(self) -> float:
        """The part of that which is held within repetitions. The time of a set with no count is only its length."""
        return sum(each.hold_s * each.repetitions for each in self.sets if each.hold_s and each.repetitions)

    @property
    def range_deg(self) -> float | None:
        """The widest that any set asks for."""
        return max((each.range_deg for each in self.sets if each.range_deg), default=None)


class Programme(NamedTuple):
    """The days of which a prescription speaks."""

    first: date
    last: date  # after it, each week is like the one before
    goes_on: bool  # whether something is asked in those weeks


class _Period(NamedTuple):
    """A row, as seen from a day within its period."""

    row: LogRow
    age_days: float
    holds: bool  # on that weekday

    def overrules(self, other: "_Period") -> bool:
        row, schedule = self.row, other.row.schedule
        if row.label == REST != other.row.label:
            names_the_day = schedule.weekdays or (schedule.first and schedule.first == schedule.last)
            return self.holds and not (names_the_day and other.age_days < self.age_days)
        is_alike = (row.subject, row.label) == (other.row.subject, other.row.label)
        return is_alike and self.age_days < other.age_days and (self.holds or not schedule.has_end)


class Prescription:
    """Call `resolved` before asking it anything, so that its names are those of the study."""

    def __init__(self, sheet: LogSheet, unknown_labels: Collection[str] = ()) -> None:
        self.path, self._sheet, self._unknown_labels = sheet.path, sheet, unknown_labels
        self._by_subject: dict[str, list[LogRow]] = defaultdict(list)
        for row in sheet.rows:
            self._by_subject[row.subject].append(row)

    def resolved(self, subjects: Iterable[str], labels: Iterable[str]) -> "Prescription":
        """With its people spelled as `subjects` and its exercises as `labels`. It logs each name that differs.

        Someone who is none of the subjects stays, since they may never have begun.
        """
        subjects = sorted(set(subjects))
        rows = [row for row in self._sheet.rows_of_study(subjects) if row.label != BACKGROUND]
        people = _resolve_people(self.path, {row.subject: row.place for row in reversed(rows)}, subjects)
        exercises = resolve_exercises({row.label: row.place for row in reversed(rows) if row.sets}, labels)
        exercises |= matches({row.label for row in rows if not row.sets}, exercises.values(), exercise_key)
        renamed = [
            replace(row, subject=people.get(row.subject, ""), label=exercises.get(row.label, row.label)) for row in rows
        ]
        return Prescription(replace(self._sheet, rows=renamed), {row.label for row in rows} - set(exercises))

    @property
    def people(self) -> set[str]:
        return set(self._by_subject) - {""}

    def start_of(self, subject: str) -> date | None:
        """The first day of the subject's programme, if the prescription tells."""
        rows = self._rows_of(subject)
        firsts = [row.programme_start or row.schedule.first for row in rows]
        is_told = all(firsts) or any(row.programme_start for row in rows)
        return min(filter(None, firsts), default=None) if is_told else None

    def first_date_of(self, subject: str) -> date | None:
        """The earliest from which any row holds."""
        return min(filter(None, (row.schedule.first for row in self._rows_of(subject))), default=None)

    def names_days(self, subject: str) -> bool:
        return any(row.schedule.is_dated for row in self._rows_of(subject))

    def programme_of(self, subject: str, first_day: date, longest: timedelta) -> Programme | None:
        """None if nothing is ever asked. A date that is more than `longest` from `first_day` is passed over."""
        if not self.labels_of(subject):
            return None
        rows = [row for row in self._rows_of(subject) if row.label != REST]
        changes = [0, *(day for row in rows for day in _changes(row, first_day) if abs(day) <= longest.days)]
        first, settled = (first_day + timedelta(days=day) for day in (min(changes), max(changes)))
        goes_on = any(self.asked(subject, settled + timedelta(days=day), first_day) for day in range(7))
        return Programme(first, settled - timedelta(days=1), goes_on)

    def labels_of(self, subject: str) -> list[str]:
        """The exercises that the subject is asked for on any day."""
        return list(dict.fromkeys(row.label for row in self._rows_of(subject) if row.sets))

    def asked(self, subject: str, day: date | None, first_day: date | None = None) -> list[Asked] | None:
        """An empty list on a rest day, and None for a subject of whom the prescription says nothing.

        `day` is None for a recording with no date. `first_day` is the first that was recorded of the subject. Week 1
        begins then, unless the prescription gives a start.
        """
        if not (rows := self._rows_of(subject)):
            return None
        if day is None and self.names_days(subject):
            raise self.undated_error(subject)
        sets: dict[str, list[Dose]] = defaultdict(list)
        for row in rows if day is None else _in_force(rows, day, first_day or day):
            sets[row.label] += row.sets
        return [Asked(label, tuple(own), label not in self._unknown_labels) for label, own in sets.items() if own]

    def undated_error(self, subject: str) -> ActdecError:
        dated = next(row for row in self._rows_of(subject) if row.schedule.is_dated)
        return ActdecError(
            f"{dated.place}: holds only on certain days, but a recording of {subject!r} has no date. "
            "Give its --start-time, or a column `start_time` in the manifest."
        )

    def _rows_of(self, subject: str) -> list[LogRow]:
        return [row for name in dict.fromkeys(("", subject)) for row in self._by_subject.get(name, ())]


def read_prescription(
    path: Path, options: LabelOptions = _DEFAULT_OPTIONS, date_order: str | None = None
) -> Prescription:
    texts = sheet_texts(path, options.log_sheet)
    if not (grids := find_grids(path, texts, options, is_prescription=True)):
        if titles := next(filter(None, map(unknown_titles, texts.values())), None):
            raise ActdecError(ask_for_columns(path, titles))
        raise ActdecError(
            f"{path}: is no prescription. Write a table with the columns exercise, sets and repetitions, "
            f"or name its own with {REMEDY}."
        )
    sheet = read_sheets(path, grids, options, date_order, is_prescription=True)
    if not sheet.rows:
        raise ActdecError(f"{path}: asks for no exercise. Add a row for each.")
    sheet.notes.tell()
    _warn_of_repeats(sheet)
    return Prescription(sheet)


def resolve_exercises(places: dict[str, str], labels: Iterable[str]) -> dict[str, str]:
    """The label that each typed name means; `places` says where each stands. It warns of those that mean none."""
    known = sorted(set(labels))
    found = matches(places, known, exercise_key)
    for name, place in places.items():
        if name not in found:
            advice = f"{did_you_mean(name, known)} Rename it, or give --rename '{name}=LABEL'." if known else ""
            logger.warning(f"{place}: {name!r} is no exercise that was decoded, so it cannot be counted. {advice}")
        elif found[name] != name:
            logger.info(f"{place}: {name!r} is taken for {found[name]!r}.")
    return found


def _resolve_people(path: Path, places: dict[str, str], subjects: Sequence[str]) -> dict[str, str]:
    typed = sorted(filter(None, places))
    people = matches(typed, subjects, person_key)
    if differing := [f"{name!r} for {subject!r}" for name, subject in people.items() if name != subject]:
        logger.info(f"{path}: takes {', '.join(differing)}.")
    strangers = [name for name in typed if name not in people]
    without_rows = sorted(set(subjects) - set(people.values()))
    if strangers and not without_rows:
        logger.warning(f"{path}: there is no recording of {some_of(strangers)}, so what they did is unknown.")
    for name in strangers if without_rows else ():
        logger.warning(f"{places[name]}: {name!r} is no subject of the recordings. {did_you_mean(name, without_rows)}")
    if without_rows and "" not in places:
        logger.warning(f"{path}: has no row for {some_of(without_rows)}, so what was asked is unknown.")
    spellings = {person_key(name): name for name in reversed(strangers)}
    return people | {name: spellings[person_key(name)] for name in strangers}


def _changes(row: LogRow, first_day: date) -> list[int]:
    """The days on which the row begins to hold, and on which it holds no longer, counted from `first_day`."""
    schedule, lead = row.schedule, ((row.programme_start or first_day) - first_day).days
    spans, unit_days = (schedule.weeks, 7) if schedule.weeks else (schedule.days, 1)
    begins = [lead + unit_days * (first - 1) for first, _ in spans]
    ends = [lead + unit_days * max((last for _, last in spans), default=math.inf)]
    if schedule.first:
        begins.append((schedule.first - first_day).days)
    if schedule.last:
        ends.append((schedule.last - first_day).days + 1)
    end = min(ends)
    return [day for day in begins if day < end] + ([] if math.isinf(end) else [int(end)])


def _in_force(rows: Sequence[LogRow], day: date, first_day: date) -> list[LogRow]:
    """The rows that hold on the day, less those that a later period or a rest day overrules."""
    periods = []
    for row in rows:
        start = row.programme_start or first_day
        if (age_days := row.schedule.age_days(day, start)) is not None:
            periods.append(_Period(row, age_days, row.schedule.holds_on(day, start)))
    distinct = {(each.row.subject, each.row.label, each.age_days, each.holds): each for each in periods}.values()
    return [own.row for own in periods if own.holds and not any(other.overrules(own) for other in distinct)]


def _warn_of_repeats(sheet: LogSheet) -> None:
    """An exercise that returns on the same days betrays people or phases that were not understood."""
    first_places: dict[object, str] = {}
    for row in sheet.rows if sheet.unused_words and "set" not in sheet.columns.values() else ():
        if (place := first_places.setdefault((row.subject, row.schedule, row.label), row.place)) != row.place:
            logger.warning(
                f"{row.place}: {row.label!r} is asked for again on the same days ({place}), and both rows are "
                "added up. If they are for other people or days, say so in a column `subject`, `week` or `from`."
            )
            return
