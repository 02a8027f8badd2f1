"""What a log or a prescription asks for, beside what was found, by exercise and day."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

from actdec.base.errors import ActdecError
from actdec.base.names import folded
from actdec.decoder.corpus.labelfiles.label_options import LabelOptions
from actdec.decoder.corpus.labelfiles.marks import Timeline
from actdec.decoder.corpus.labelfiles.reading import as_log, read_marks
from actdec.decoder.corpus.records import Entry, LoggedSet, Segment
from actdec.decoder.corpus.sets import sets_of

Prescription = Mapping[str, Sequence[LoggedSet]]  # a day's sets, by folded subject; under "" those for everyone


@dataclass(frozen=True)
class Adherence:
    subject: str
    day: str  # the date or, without a clock, the recording's name
    label: str
    sets_asked: int
    sets_done: int
    repetitions_asked: int | None  # None if a set has no count
    repetitions_done: int

    def cells(self) -> dict[str, object]:
        return {
            "Subject": self.subject,
            "Day": self.day,
            "Exercise": self.label,
            "Sets asked": self.sets_asked,
            "Sets done": self.sets_done,
            "Repetitions asked": "-" if self.repetitions_asked is None else self.repetitions_asked,
            "Repetitions done": self.repetitions_done,
        }


def read_prescription(path: Path) -> Prescription:
    marks = read_marks(path, LabelOptions(), Timeline())
    if not marks or not marks[0].is_logged:
        raise ActdecError(f"{path}: is no prescription. Write a table with the columns label, repetitions and sets.")
    by_subject: dict[str, list[LoggedSet]] = defaultdict(list)
    for mark, (logged, _) in zip(marks, as_log(marks, LabelOptions()), strict=True):
        by_subject[folded(mark.subject)].append(logged)
    return dict(by_subject)


def adherence(
    entries: Sequence[Entry], decoded: Mapping[str, Sequence[Segment]], prescription: Prescription | None = None
) -> list[Adherence]:
    """A prescription holds for every day that was recorded. Without one, a log holds for its whole recording."""
    asked: dict[tuple[str, str], list[LoggedSet]] = defaultdict(list)
    done: dict[tuple[str, str], list[tuple[str, int]]] = defaultdict(list)
    for entry in entries:
        days, segments = _days_of(entry), decoded.get(entry.name, ())
        if prescription is None and entry.log:
            key = (entry.subject, days[0] if len(days) == 1 else f"{days[0]} to {days[-1]}")
            asked[key] += entry.log
            done[key] += _counts(segments)
        for day in days if prescription is not None else ():
            assert prescription is not None
            asked[entry.subject, day] = [*prescription.get("", ()), *prescription.get(folded(entry.subject) or "?", ())]
            own = [each for each in segments if not each.clock or each.clock.date().isoformat() == day]
            done[entry.subject, day] += _counts(own)
    return [row for key in asked for row in _rows(*key, asked[key], done[key])]


def _days_of(entry: Entry) -> list[str]:
    recording = entry.recording
    if not recording.start_time:
        return [entry.name]
    ends = (recording.start_time, recording.start_time + timedelta(seconds=max(0, recording.measure_duration_s() - 1)))
    first, last = ((end.astimezone(recording.zone) if recording.zone else end).date() for end in ends)
    return [(first + timedelta(days=number)).isoformat() for number in range((last - first).days + 1)]


def _counts(segments: Sequence[Segment]) -> list[tuple[str, int]]:
    """Each set's label and repetitions. A posture that is held is a set of none."""
    counted = [(each.label, each.count) for each in sets_of(segments)]
    return counted + [(segment.label, 0) for segment in segments if not segment.repetitions]


def _rows(subject: str, day: str, asked: list[LoggedSet], done: list[tuple[str, int]]) -> Iterator[Adherence]:
    spelled = {folded(label): label for label in (*(each.label for each in asked), *(label for label, _ in done))}
    for key, label in spelled.items():
        wanted = [each.repetitions for each in asked if folded(each.label) == key]
        found = [count for name, count in done if folded(name) == key]
        total = None if None in wanted else sum(count or 0 for count in wanted)
        yield Adherence(subject, day, label, len(wanted), len(found), total, sum(found))
