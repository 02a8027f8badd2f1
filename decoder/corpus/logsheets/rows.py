"""A row of a log or a prescription, once it is understood."""

from dataclasses import dataclass
from datetime import date

from actdec.decoder.corpus.logsheets.schedule import Schedule


@dataclass(frozen=True)
class Dose:
    """How much of an exercise makes one set. Nothing of it need be given."""

    repetitions: int | None = None  # of a range, the fewest
    most_repetitions: int | None = None  # only of a range
    hold_s: float | None = None  # of a range, the shortest


@dataclass(frozen=True)
class LogRow:
    place: str  # the file and the line
    label: str
    sets: tuple[Dose, ...]  # none, if the exercise was not done or is not asked for
    subject: str = ""  # empty for everyone
    recording: str = ""
    schedule: Schedule = Schedule()
    programme_start: date | None = None  # the first day of the subject's week 1, if the sheet gives it
