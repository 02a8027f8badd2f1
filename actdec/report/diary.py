"""What was done on each day."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import median

from actdec.decoder.corpus.records import Entry, Segment
from actdec.decoder.corpus.sets import sets_of


@dataclass(frozen=True)
class DiaryRow:
    subject: str
    day: str  # the date or, without a clock, the recording's name
    label: str  # empty in the one row of a day without exercise
    sets: int
    repetitions: int | None
    time_s: float
    tempo_per_min: float | None  # the median of the sets'
    worn_s: float | None = None  # on the whole day


def diary(
    entries: Sequence[Entry],
    decoded: Mapping[str, Sequence[Segment]],
    wear_s: Mapping[str, Mapping[str, float]] | None = None,
) -> list[DiaryRow]:
    """`wear_s` is by recording, then by day."""
    days: dict[tuple[str, str], dict[str, list[Segment]]] = defaultdict(lambda: defaultdict(list))
    worn_s: dict[tuple[str, str], float] = defaultdict(float)
    for entry in entries:
        for day, time_s in (wear_s or {}).get(entry.name, {}).items():
            worn_s[entry.subject, day] += time_s
            days[entry.subject, day][entry.name] = []
        for segment in decoded[entry.name]:
            days[entry.subject, segment.clock.date().isoformat() if segment.clock else entry.name][entry.name].append(
                segment
            )
    rows = []
    for (subject, day), by_recording in days.items():
        sets = [each for segments in by_recording.values() for each in sets_of(segments)]
        segments = [segment for own in by_recording.values() for segment in own]
        worn = worn_s.get((subject, day))
        if not segments:
            rows.append(DiaryRow(subject, day, "", 0, None, 0.0, None, worn))
        for label in sorted({segment.label for segment in segments}):
            own, counted = [s for s in segments if s.label == label], [each for each in sets if each.label == label]
            count = sum(segment.repetitions or 0 for segment in own) or None
            tempo = median(each.tempo_per_min for each in counted) if counted else None
            rows.append(
                DiaryRow(subject, day, label, len(counted or own), count, sum(s.duration_s for s in own), tempo, worn)
            )
    return rows
