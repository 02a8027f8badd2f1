"""Which days a person's diary has: those that were recorded, and those that were prescribed."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from actdec.decoder.corpus.prescriptions import Prescription
from actdec.report.diary.clocks import LONGEST_BREAK, unbroken
from actdec.report.diary.parts import Person

_DAY = timedelta(days=1)
_LONGEST_PROGRAMME = 3 * LONGEST_BREAK  # an end such as 2099-12-31 stands for none
_ANY_DAY = date(2001, 1, 1)


@dataclass(frozen=True)
class Extent:
    dates: Sequence[date]
    first_day: date  # of week 1
    is_nominal: bool = False  # nothing says when the person was to begin, so only the days' numbers mean anything


def extents_of(people: Sequence[Person], prescription: Prescription | None) -> dict[str, Extent]:
    """By subject. A programme with no end lasts as long as anyone was followed, until the study's last recording."""
    recorded = {person.subject: person.dates for person in people}
    first_days = {subject: _first_day(subject, dates, prescription) for subject, dates in recorded.items()}
    lengths = [_followed(first, recorded[subject]) for subject, first in first_days.items() if first]
    last_recorded = max((max(own) for own in recorded.values() if own), default=None)
    first_recorded = min((min(own) for own in recorded.values() if own), default=_ANY_DAY)

    extents = {}
    for subject, dates in recorded.items():
        first_day, prescribed = first_days[subject] or first_recorded, list[date]()
        if prescription and (programme := prescription.programme_of(subject, first_day, _LONGEST_PROGRAMME)):
            last = programme.last
            if programme.goes_on and last_recorded:
                last = max(last, min(first_day + max(lengths), last_recorded))
            prescribed = list(_days_from(programme.first, last))
        all_dates = [day for own in unbroken({*dates, *prescribed}) for day in _days_from(own[0], own[-1])]
        extents[subject] = Extent(all_dates, first_day, is_nominal=not first_days[subject])
    return extents


def _first_day(subject: str, recorded: Iterable[date], prescription: Prescription | None) -> date | None:
    first_recorded = min(recorded, default=None)
    if not prescription:
        return first_recorded
    return prescription.start_of(subject) or first_recorded or prescription.first_date_of(subject)


def _days_from(first: date, last: date) -> Iterator[date]:
    return (first + number * _DAY for number in range((last - first).days + 1))


def _followed(first_day: date, recorded: Iterable[date]) -> timedelta:
    return next(own[-1] for own in unbroken({first_day, *recorded}) if first_day in own) - first_day
