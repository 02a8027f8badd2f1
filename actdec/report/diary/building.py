"""From a person's sets, and what was asked of them, to their days."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from statistics import median

from actdec.decoder.corpus.prescriptions import Asked, Dose, Prescription
from actdec.decoder.scoring.folds import natural_order
from actdec.report.diary.days import Day, Exercise, Period, Status
from actdec.report.diary.diary_options import DiaryOptions
from actdec.report.diary.done import DoneSet
from actdec.report.diary.extent import Extent
from actdec.report.diary.labels import Labels
from actdec.report.diary.parts import Part, Person

_HANDLING_S = 60.0  # the moments before a sensor lies still count as wear, but do not make a day worn


@dataclass(frozen=True)
class DayBuilder:
    person: Person
    extent: Extent
    options: DiaryOptions
    labels: Labels
    prescription: Prescription | None
    logged_labels: Mapping[str, str]  # what the logs' names mean
    other_label: str | None  # None if nobody has done other exercise, and no day has a row for it

    def days(self) -> list[Day]:
        """Each date in turn, and then each recording that has none. Whoever has neither gets one day with no name."""
        by_date = defaultdict(list)
        for part in self.person.parts:
            by_date[part.date].append(part)
        undated = sorted(by_date.pop(None, []), key=lambda part: natural_order(part.period))
        dates = sorted({*filter(None, by_date), *(() if self.extent.is_nominal else self.extent.dates)})
        days = [self._day(each.isoformat(), by_date[each], each) for each in dates]
        return days + [self._day(part.period, [part], None) for part in undated] or [self._day("", [], None)]

    def unbegun_days(self) -> list[Day]:
        """Of a programme that has no start and no recording. They have no dates, and serve only to count its weeks."""
        dates = self.extent.dates if self.extent.is_nominal else ()
        return [replace(self._day("", [], each), date=None) for each in dates]

    def logged_periods(self) -> Iterator[Period]:
        """A log holds for its whole recording, however many days that lasts."""
        by_period = defaultdict(list)
        for part in self.person.parts:
            if part.entry.log and not part.is_copy:
                by_period[part.period].append(part)
        for name, own in by_period.items():
            exercises, is_corrected = self._exercises(own, self._logged(own)), any(part.is_corrected for part in own)
            recordings = {part.entry.name: (0.0, part.span_s[1]) for part in own}
            yield Period(self.person.subject, name, exercises, recordings, is_corrected, self._other(own))

    @cached_property
    def _own_labels(self) -> list[str]:
        asked = self.prescription.labels_of(self.person.subject) if self.prescription else []
        return [*self.labels.of(self.person), *asked]

    def _day(self, name: str, parts: Sequence[Part], day: date | None) -> Day:
        in_programme = None if day in self.person.stray_dates else day
        asked = self._asked(name, [part for part in parts if not part.is_copy], in_programme)
        recorded_s = sum(part.recorded_s for part in parts)
        worn_s = None if any(part.worn_s is None for part in parts) else sum(part.worn_s or 0 for part in parts)
        # A recording with no date is a session, of which nobody expects a day's wear.
        least_wear_s = 3600 * self.options.min_wear_h if day else 0.0
        status = _status(recorded_s, worn_s, least_wear_s, has_exercise=any(part.sets for part in parts))
        lacks_a_file = day in self.person.undecoded_dates
        if status is Status.NOT_RECORDED and lacks_a_file:
            status = Status.NOT_DECODED
        elif parts and all(part.is_copy for part in parts):
            status = Status.COPY
        is_judged = status is Status.WORN or (status is Status.WEAR_UNKNOWN and not least_wear_s)
        return Day(
            self.person.subject,
            name,
            self._exercises(parts, asked or (), is_seen=status.is_seen),
            recordings={part.entry.name: part.span_s for part in parts},
            is_corrected=any(part.is_corrected for part in parts),
            other=self._other(parts, is_seen=status.is_seen),
            date=day,
            number=(in_programme - self.extent.first_day).days + 1 if in_programme else None,
            status=status,
            recorded_s=None if status is Status.NOT_DECODED else recorded_s,
            worn_s=worn_s if status.is_seen else None,
            knows_asked=asked is not None,
            is_judged=is_judged and self.prescription is not None and not lacks_a_file,
        )

    def _asked(self, name: str, parts: Sequence[Part], day: date | None) -> list[Asked] | None:
        if not self.prescription:
            return self._logged(parts) if parts and all(p.entry.log and p.period == name for p in parts) else None
        if day is None and self.prescription.names_days(self.person.subject):
            return None
        return self.prescription.asked(self.person.subject, day, self.extent.first_day)

    def _logged(self, parts: Iterable[Part]) -> list[Asked]:
        sets = defaultdict(list)
        for log in {part.entry.name: part.entry.log for part in parts}.values():
            for each in log:
                sets[self.logged_labels.get(each.label, each.label)].append(Dose(each.repetitions))
        return [Asked(label, tuple(own)) for label, own in sets.items()]

    def _exercises(self, parts: Iterable[Part], asked: Iterable[Asked], *, is_seen: bool = True) -> list[Exercise]:
        done = defaultdict(list)
        for each in (each for part in parts for each in part.sets if each.group is None):
            done[each.label].append(each)
        wanted = {each.label: each for each in asked}
        return [
            _exercise(label, wanted.get(label), done[label])
            if is_seen and self._can_find(label)
            else Exercise(label, wanted.get(label), sets=None)
            for label in dict.fromkeys([*wanted, *self._own_labels])
        ]

    def _other(self, parts: Iterable[Part], *, is_seen: bool = True) -> Exercise | None:
        if not self.other_label:
            return None
        if not is_seen:
            return Exercise(self.other_label, sets=None)
        sets = [each for part in parts for each in part.sets if each.group is not None]
        # The tempo of several exercises would mean nothing.
        return replace(_exercise(self.other_label, None, sets), tempo_per_min=None)

    def _can_find(self, label: str) -> bool:
        return label in self.labels.known or not (self.labels.are_complete or self.prescription)


def _exercise(label: str, asked: Asked | None, sets: Sequence[DoneSet]) -> Exercise:
    counted = [each for each in sets if each.repetitions]
    return Exercise(
        label,
        asked,
        sets=len(sets),
        repetitions=sum(len(each.repetitions) for each in counted),
        duration_s=sum((each.duration_s for each in sets), 0.0),
        uncounted_s=tuple(each.duration_s for each in sets if not each.repetitions),
        tempo_per_min=median(each.tempo_per_min for each in counted) if counted else None,
        done=sets,
    )


def _status(recorded_s: float, worn_s: float | None, least_wear_s: float, *, has_exercise: bool) -> Status:
    if not recorded_s and not has_exercise:
        return Status.NOT_RECORDED
    if worn_s is None:
        return Status.WEAR_UNKNOWN
    if worn_s < min(_HANDLING_S, recorded_s / 2) and not has_exercise:
        return Status.NOT_WORN
    return Status.LITTLE_WEAR if round(worn_s) < least_wear_s else Status.WORN
