"""A log or a prescription, once it is understood."""

import logging
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby
from pathlib import Path

from actdec.base.errors import ActdecError, did_you_mean
from actdec.decoder.corpus.logsheets.doses import Dose
from actdec.decoder.corpus.logsheets.matching import person_key
from actdec.decoder.corpus.logsheets.schedule import EVERY_DAY, Schedule

logger = logging.getLogger(__name__)

REST = ""  # the label of a row that declares a rest day


@dataclass(frozen=True)
class LogRow:
    place: str  # the file and the line
    label: str
    sets: tuple[Dose, ...]  # none, if the exercise was not done or is not asked for
    subject: str = ""  # empty for everyone
    recording: str = ""
    schedule: Schedule = EVERY_DAY
    programme_start: date | None = None  # the first day of the subject's week 1, if the sheet gives it

    @property
    def summary(self) -> str:
        runs = [(len(list(alike)), dose) for dose, alike in groupby(self.sets)]
        sets = ", ".join(f"{count} set{'s' * (count > 1)} of {dose}" for count, dose in runs)
        return "rest day" if self.label == REST else f"{self.label}: {sets or 'no sets'}"


class Notes:
    """What was assumed in reading a file. Each kind is told once, with its first place and its examples."""

    def __init__(self) -> None:
        self._kinds: dict[str, tuple[str, dict[str, None]]] = {}
        self.doubts: list[str] = []  # where the reading may well be wrong

    def add(self, place: str, kind: str, example: str) -> None:
        self._kinds.setdefault(kind, (place, {}))[1][example[:60]] = None

    @property
    def assumptions(self) -> list[str]:
        return [f"{place}: {kind}: {some_of(list(examples))}." for kind, (place, examples) in self._kinds.items()]

    def tell(self) -> None:
        for assumption in self.assumptions:
            logger.info(assumption)
        for doubt in self.doubts:
            logger.warning(doubt)


@dataclass(frozen=True)
class LogSheet:
    path: Path
    rows: list[LogRow]
    columns: dict[str, str]  # what each title was taken to mean
    notes: Notes
    unused_words: Mapping[str, str]  # each with what to do if it is a person's name
    has_people_in_titles: bool  # only in headings and the names of sheets, which may mean something else

    def rows_of_study(self, subjects: Collection[str]) -> list[LogRow]:
        """If none of its people is a subject, they may have been misunderstood."""
        keys, people = set(map(person_key, subjects)), sorted({row.subject for row in self.rows} - {""})
        if keys & set(map(person_key, people)):
            return self.rows
        for word, remedy in self.unused_words.items():
            if person_key(word) in keys:
                raise ActdecError(f"{self.path}: names the subject {word!r}, but not in a column of people. {remedy}")
        if not (self.has_people_in_titles and people):
            return self.rows
        if len(people) > 1:
            raise ActdecError(
                f"{self.path}: its sheets or headings are taken for people, but none of {some_of(people)} is a "
                f"subject. {did_you_mean(people[0], subjects)} To read one sheet alone, give --log-sheet."
            )
        logger.log(
            logging.WARNING if len(keys) > 1 else logging.INFO,
            f"{self.path}: its title names {people[0]!r}, who is no subject, so it is taken to hold for anyone.",
        )
        return [replace(row, subject="") for row in self.rows]


def some_of(names: Sequence[str], most: int = 8) -> str:
    return ", ".join(map(repr, names[:most])) + (f" and {len(names) - most} more" if len(names) > most else "")
