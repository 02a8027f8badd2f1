"""Decoded segments as sets of repetitions."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise

from actdec.decoder.corpus.records import BACKGROUND, Segment
from actdec.decoder.corpus.table import format_table, guarded

SETS_FILE = "sets.tsv"
REPETITIONS_FILE = "repetitions.tsv"
LONGEST_PAUSE_S = 10.0  # within a set


@dataclass(frozen=True)
class ExerciseSet:
    label: str
    repetitions: tuple[tuple[float, float], ...]  # onset and end, in seconds
    count: int  # more than those, if a segment says how many it holds but not where

    @property
    def tempo_per_min(self) -> float:
        """From one repetition's onset to the next's; of a lone one, from its length."""
        (first_s, end_s), (last_s, _) = self.repetitions[0], self.repetitions[-1]
        return 60 * max(1, len(self.repetitions) - 1) / (last_s - first_s or end_s - first_s)


def repetitions_of(segment: Segment) -> list[tuple[float, float]]:
    """None for an activity that is not counted."""
    if segment.repetition_spans_s:
        return [(a, b) for a, b in segment.repetition_spans_s if b > a]
    edges_s = [segment.onset_s, *segment.repetition_onsets_s, segment.end_s]
    return [(a, b) for a, b in pairwise(edges_s) if b > a] if segment.repetitions else []


def sets_of(segments: Iterable[Segment]) -> list[ExerciseSet]:
    sets: list[tuple[str, list[tuple[float, float]], list[int]]] = []
    for segment in segments:
        if segment.label != BACKGROUND and (own := repetitions_of(segment)):
            if not sets or sets[-1][0] != segment.label or segment.onset_s - sets[-1][1][-1][1] > LONGEST_PAUSE_S:
                sets.append((segment.label, [], []))
            sets[-1][1].extend(own)
            sets[-1][2].append(segment.repetitions or 0)
    return [ExerciseSet(label, tuple(repetitions), sum(counts)) for label, repetitions, counts in sets]


def set_texts(segments_by_recording: Mapping[str, Iterable[Segment]]) -> dict[str, str]:
    sets, repetitions = [], []
    for name, segments in segments_by_recording.items():
        for number, each in enumerate(sets_of(segments), start=1):
            spans = [(each.repetitions[0][0], each.repetitions[-1][1]), *each.repetitions]
            whole, *rows = (
                [guarded(name), f"{a:.4f}", f"{b - a:.4f}", guarded(each.label), str(number)] for a, b in spans
            )
            sets.append([*whole, str(each.count), f"{each.tempo_per_min:.2f}"])
            for count, (row, (a, b)) in enumerate(zip(rows, each.repetitions, strict=True), start=1):
                repetitions.append([*row, str(count), f"{60 / (b - a):.2f}"])
    shared = ["recording", "onset", "duration", "label", "set"]
    return {
        SETS_FILE: format_table([*shared, "repetitions", "tempo_per_min"], sets),
        REPETITIONS_FILE: format_table([*shared, "repetition", "tempo_per_min"], repetitions),
    }
