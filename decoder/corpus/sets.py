"""Decoded segments as sets of repetitions."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from actdec.decoder.corpus.records import BACKGROUND, Segment
from actdec.decoder.corpus.table import UNKNOWN, format_table, guarded

SETS_FILE = "sets.tsv"
REPETITIONS_FILE = "repetitions.tsv"
LONGEST_PAUSE_S = 10.0  # within a set


@dataclass(frozen=True)
class ExerciseSet:
    segments: tuple[Segment, ...]

    @property
    def label(self) -> str:
        return self.segments[0].label

    @property
    def repetitions(self) -> list[tuple[float, float]]:
        """The onset and end of each, in seconds."""
        return [span_s for each in self.segments for span_s in repetitions_of(each)]

    @property
    def count(self) -> int:
        """More than those, if a segment says how many it holds but not where."""
        return sum(each.repetitions or 0 for each in self.segments)

    @property
    def tempo_per_min(self) -> float:
        return tempo_per_min([span_s for each in self.segments for span_s in spread_repetitions(each)])


def tempo_per_min(repetitions: Sequence[tuple[float, float]]) -> float:
    """From one repetition's onset to the next's; of a lone one, from its length."""
    (first_s, end_s), (last_s, _) = repetitions[0], repetitions[-1]
    return 60 * max(1, len(repetitions) - 1) / (last_s - first_s or end_s - first_s)


def repetitions_of(segment: Segment) -> list[tuple[float, float]]:
    """None for an activity that is not counted."""
    if segment.repetition_spans_s:
        return [(a, b) for a, b in segment.repetition_spans_s if b > a]
    edges_s = [segment.onset_s, *segment.repetition_onsets_s, segment.end_s]
    return [(a, b) for a, b in pairwise(edges_s) if b > a] if segment.repetitions else []


def spread_repetitions(segment: Segment) -> list[tuple[float, float]]:
    """As many as it counts. If it does not say where they lie, they are its equal parts."""
    spans_s, count = repetitions_of(segment), segment.repetitions
    if not spans_s or not count or len(spans_s) == count:
        return spans_s
    return list(pairwise(segment.onset_s + segment.duration_s * number / count for number in range(count + 1)))


def sets_of(segments: Iterable[Segment], marked: Container[Segment] = ()) -> list[ExerciseSet]:
    """Those that have a count. What a person has `marked` is a set of its own, unless it marks single repetitions."""
    runs: list[list[Segment]] = []
    for segment in segments:
        if segment.label != BACKGROUND and repetitions_of(segment):
            if not runs or not _goes_on(runs[-1][-1], segment, marked):
                runs.append([])
            runs[-1].append(segment)
    return [ExerciseSet(tuple(run)) for run in runs]


def _goes_on(earlier: Segment, later: Segment, marked: Container[Segment]) -> bool:
    if earlier.label != later.label or later.onset_s - repetitions_of(earlier)[-1][1] > LONGEST_PAUSE_S:
        return False
    return earlier.repetitions == later.repetitions == 1 or not (earlier in marked or later in marked)


def set_texts(
    decoded: Mapping[str, Iterable[Segment]], corrections: Mapping[str, Sequence[Segment]] | None = None
) -> dict[str, str]:
    """Both are by recording. A recording's corrections take the place of all its decoded segments."""
    sets, repetitions = [], []
    for name, segments in decoded.items():
        marked: set[Segment] = set()
        if corrections and name in corrections:
            marked = {*corrections[name]} - {*segments}
            segments = [each for each in corrections[name] if each.group is None]
        for number, each in enumerate(sets_of(segments, marked), start=1):
            which, corrected = [guarded(each.label), str(number)], "yes" if marked.intersection(each.segments) else "no"
            onset, duration, _ = _cells((each.repetitions[0][0], each.repetitions[-1][1]))
            sets.append(
                [guarded(name), onset, duration, *which, str(each.count), f"{each.tempo_per_min:.2f}", corrected]
            )
            for count, (onset, duration, tempo) in enumerate(_repetition_cells(each, marked), start=1):
                repetitions.append([guarded(name), onset, duration, *which, str(count), tempo, corrected])
    shared, last = ["recording", "onset", "duration", "label", "set"], ["tempo_per_min", "corrected"]
    return {
        SETS_FILE: format_table([*shared, "repetitions", *last], sets),
        REPETITIONS_FILE: format_table([*shared, "repetition", *last], repetitions),
    }


def _repetition_cells(exercise_set: ExerciseSet, marked: Container[Segment]) -> Iterator[list[str]]:
    for segment in exercise_set.segments:
        spans_s, count = repetitions_of(segment), segment.repetitions or 0
        yield from [[UNKNOWN] * 3] * count if len(spans_s) != count and segment in marked else map(_cells, spans_s)


def _cells(span_s: tuple[float, float]) -> list[str]:
    """Its onset, its duration, and the tempo of one repetition that long."""
    onset_s, end_s = span_s
    return [f"{onset_s:.4f}", f"{end_s - onset_s:.4f}", f"{60 / (end_s - onset_s):.2f}"]
