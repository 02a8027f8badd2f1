"""What each person is asked to do on each day."""

import logging
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from actdec.base.errors import ActdecError, did_you_mean
from actdec.decoder.corpus.labelfiles.label_options import LabelOptions
from actdec.decoder.corpus.labelfiles.marks import Timeline
from actdec.decoder.corpus.labelfiles.reading import as_log, read_marks
from actdec.decoder.corpus.logsheets.matching import exercise_key, matches, person_key
from actdec.decoder.corpus.logsheets.rows import Dose, LogRow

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
    def hold_s(self) -> float | None:
        """Of all sets and repetitions. None if a set has no time."""
        if any(each.hold_s is None for each in self.sets):
            return None
        return sum((each.hold_s or 0) * (each.repetitions or 1) for each in self.sets)


class Prescription:
    """Call `resolved` before asking it anything, so that its names are those of the study."""

    def __init__(self, path: Path, rows: Iterable[LogRow], unknown_labels: Collection[str] = ()) -> None:
        self.path, self._rows, self._unknown_labels = path, list(rows), unknown_labels
        self._by_subject: dict[str, list[LogRow]] = defaultdict(list)
        for row in self._rows:
            self._by_subject[row.subject].append(row)

    def resolved(self, subjects: Iterable[str], labels: Iterable[str]) -> "Prescription":
        """With its people spelled as `subjects` and its exercises as `labels`. It logs each name that differs."""
        people = self._people(sorted(set(subjects)))
        own = [row for row in self._rows if not row.subject or row.subject in people]
        exercises = resolve_exercises({row.label: row.place for row in reversed(own) if row.sets}, labels)
        renamed = (
            replace(row, subject=people.get(row.subject, ""), label=exercises.get(row.label, row.label)) for row in own
        )
        return Prescription(self.path, renamed, {row.label for row in own} - set(exercises))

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
        if day is None and (dated := next((row for row in rows if row.schedule.is_dated), None)):
            raise ActdecError(
                f"{dated.place}: holds only on certain days, but a recording of {subject!r} has no date. "
                "Give its --start-time, or a column `start_time` in the manifest."
            )
        sets: dict[str, list[Dose]] = defaultdict(list)
        for row in rows:
            if day is None or row.schedule.holds_on(day, row.programme_start or first_day or day):
                sets[row.label] += row.sets
        return [Asked(label, tuple(own), label not in self._unknown_labels) for label, own in sets.items() if own]

    def _rows_of(self, subject: str) -> list[LogRow]:
        return [row for name in dict.fromkeys(("", subject)) for row in self._by_subject.get(name, ())]

    def _people(self, subjects: Sequence[str]) -> dict[str, str]:
        typed = [name for name in self._by_subject if name]
        people = matches(typed, subjects, person_key)
        _say_matches(self.path, people)
        strangers = [name for name in typed if name not in people]
        without_rows = [subject for subject in subjects if subject not in people.values()]
        if strangers and not without_rows:  # as when a study's sheet serves a report on some of its people
            logger.info(f"{self.path}: there is no recording of {_some(strangers)}.")
        for name in strangers if without_rows else ():
            place = self._by_subject[name][0].place
            logger.warning(f"{place}: {name!r} is no subject of the recordings. {did_you_mean(name, without_rows)}")
        if without_rows and "" not in self._by_subject:
            logger.warning(f"{self.path}: has no row for {_some(without_rows)}, so what was asked is unknown.")
        return people


def read_prescription(
    path: Path, options: LabelOptions = _DEFAULT_OPTIONS, date_order: str | None = None
) -> Prescription:
    marks = read_marks(path, options, Timeline(date_order=date_order))
    if not marks or not marks[0].is_logged:
        raise ActdecError(f"{path}: is no prescription. Write a table with the columns label, repetitions and sets.")
    rows = (
        LogRow(place, logged.label, (Dose(logged.repetitions),), mark.subject)
        for mark, (logged, place) in zip(marks, as_log(marks, options), strict=True)
    )
    return Prescription(path, rows)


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


def _say_matches(path: Path, found: dict[str, str]) -> None:
    if differing := [f"{typed!r} for {known!r}" for typed, known in found.items() if typed != known]:
        logger.info(f"{path}: takes {', '.join(differing)}.")


def _some(names: Sequence[str], most: int = 5) -> str:
    return ", ".join(map(repr, names[:most])) + (f" and {len(names) - most} more" if len(names) > most else "")
