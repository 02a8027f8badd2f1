"""Event and frame measures, computed on intervals: their cost follows the number of segments, not the time.

Segments come without overlaps, in any order. A measure with nothing to measure is NaN.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from actdec.decoder.corpus.records import BACKGROUND, Segment

MIN_OVERLAP = 0.5  # the least intersection over union of two segments that are the same event
_ROUNDING_S = 1e-5  # times that went through text differ by less

Confusion = Mapping[tuple[str, str], float]  # by (reference label, decoded label)
_Key = TypeVar("_Key")


@dataclass(frozen=True)
class Detection:
    """How much there was to find, how much was found, and how much of that is right: events or seconds."""

    reference: float
    decoded: float
    correct: float

    @classmethod
    def of(cls, confusion: Confusion, *labels: str) -> "Detection":
        return cls(
            sum(amount for (label, _), amount in confusion.items() if label in labels),
            sum(amount for (_, label), amount in confusion.items() if label in labels),
            sum(confusion.get((label, label), 0) for label in labels),
        )

    @property
    def precision(self) -> float:
        return _ratio(self.correct, self.decoded)

    @property
    def recall(self) -> float:
        return _ratio(self.correct, self.reference)

    @property
    def f1(self) -> float:
        return _ratio(2 * self.correct, self.reference + self.decoded)


@dataclass(frozen=True)
class CountErrors:
    """How far counts of repetitions are from the reference's."""

    sets_by_error: Mapping[int, float]  # by the absolute difference

    @property
    def sets(self) -> int:
        return int(sum(self.sets_by_error.values()))

    def share_within(self, most: int) -> float:
        return _ratio(sum(sets for error, sets in self.sets_by_error.items() if error <= most), self.sets)

    @property
    def mean(self) -> float:
        return _ratio(sum(error * sets for error, sets in self.sets_by_error.items()), self.sets)


@dataclass(frozen=True)
class Tally:
    """The sums from which every measure follows. Tallies of recordings add up to that of a corpus."""

    event_confusion: Confusion = field(default_factory=dict)  # BACKGROUND stands for "no segment on this side"
    time_confusion_s: Confusion = field(default_factory=dict)
    boundary_error_sum_s: float = 0.0  # over the onsets and ends of the hits
    count_errors: Mapping[tuple[str, int], float] = field(default_factory=dict)  # hits, by (label, absolute error)
    false_sets: int = 0  # those of the insertions that lie in recordings which hold no exercise
    no_exercise_s: float = 0.0  # the length of those recordings

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            _added(self.event_confusion, other.event_confusion),
            _added(self.time_confusion_s, other.time_confusion_s),
            self.boundary_error_sum_s + other.boundary_error_sum_s,
            _added(self.count_errors, other.count_errors),
            self.false_sets + other.false_sets,
            self.no_exercise_s + other.no_exercise_s,
        )

    @property
    def activities(self) -> list[str]:
        """Every label on either side but the background, sorted."""
        pairs = (*self.event_confusion, *self.time_confusion_s)
        return sorted({label for pair in pairs for label in pair} - {BACKGROUND})

    @property
    def events(self) -> Detection:
        """Pooled over the activities."""
        return Detection.of(self.event_confusion, *self.activities)

    def events_of(self, label: str) -> Detection:
        return Detection.of(self.event_confusion, label)

    def time_of(self, label: str) -> Detection:
        return Detection.of(self.time_confusion_s, label)

    @property
    def hits(self) -> int:
        return int(self.events.correct)

    @property
    def insertions(self) -> int:
        return int(self.events_of(BACKGROUND).reference)

    @property
    def deletions(self) -> int:
        return int(self.events_of(BACKGROUND).decoded)

    @property
    def substitutions(self) -> int:
        """Segments in the right place with the wrong label."""
        return int(self.events.reference) - self.hits - self.deletions

    @property
    def event_f1(self) -> float:
        return self.events.f1

    @property
    def accuracy(self) -> float:
        """The share of reference segments that are hit: the measure for pre-cut trials."""
        return self.events.recall

    @property
    def frame_f1(self) -> float:
        """The macro average over the activities and, if the reference has any, the background."""
        labels = self.activities + ([BACKGROUND] if self.time_of(BACKGROUND).reference else [])
        scores = [time.f1 for time in map(self.time_of, labels) if time.reference or time.decoded]
        return _ratio(sum(scores), len(scores))

    @property
    def boundary_error_s(self) -> float:
        """The mean distance of a hit's onset or end from the reference's."""
        return _ratio(self.boundary_error_sum_s, 2 * self.hits)

    @property
    def false_sets_per_hour(self) -> float:
        return _ratio(self.false_sets, self.no_exercise_s / 3600)

    @property
    def event_f1_with_exercise(self) -> float:
        """Without the false sets, so that it does not change with the hours of ordinary life that are tested."""
        return _ratio(2 * self.hits, self.events.reference + self.events.decoded - self.false_sets)

    @property
    def counts(self) -> CountErrors:
        """Of the hits that have a count on both sides."""
        return self.counts_of(*self.activities)

    def counts_of(self, *labels: str) -> CountErrors:
        sets_by_error: dict[int, float] = defaultdict(float)
        for (label, error), sets in self.count_errors.items():
            if label in labels:
                sets_by_error[error] += sets
        return CountErrors(dict(sets_by_error))

    @property
    def count_exact(self) -> float:
        return self.counts.share_within(0)

    @property
    def count_within_one(self) -> float:
        return self.counts.share_within(1)

    @property
    def count_mean_error(self) -> float:
        return self.counts.mean


class _Piece(NamedTuple):
    """A stretch in which neither side changes. None is time that no segment covers."""

    reference: int | None
    decoded: int | None
    duration_s: float


def tally(
    reference: Sequence[Segment], decoded: Sequence[Segment], duration_s: float, unlabelled: bool = False
) -> Tally:
    """Score one recording.

    With `unlabelled`, time that the reference does not cover is left out: of the frame measures, of a decoded
    segment's length, and a segment that lies mostly there is no insertion.
    """
    pieces = _scored_pieces(reference, decoded, duration_s, unlabelled)
    time_s: dict[tuple[str, str], float] = defaultdict(float)
    scored_s = [0.0] * len(decoded)
    for i, j, piece_s in pieces:
        time_s[_label(reference, i), _label(decoded, j)] += piece_s
        if j is not None:
            scored_s[j] += piece_s

    pairs = _pair(reference, decoded, pieces)
    paired = set(pairs.values())
    events: dict[tuple[str, str], int] = defaultdict(int)
    for i, segment in enumerate(reference):
        if segment.label != BACKGROUND:
            events[segment.label, _label(decoded, pairs.get(i))] += 1
    for j, segment in enumerate(decoded):
        if (
            segment.label != BACKGROUND
            and j not in paired
            and not (unlabelled and 2 * scored_s[j] < segment.duration_s)
        ):
            events[BACKGROUND, segment.label] += 1

    hits = [(reference[i], decoded[j]) for i, j in pairs.items() if reference[i].label == decoded[j].label]
    error_s = sum(abs(true.onset_s - found.onset_s) + abs(true.end_s - found.end_s) for true, found in hits)
    count_errors = Counter(
        (true.label, abs(found.repetitions - true.repetitions))
        for true, found in hits
        if true.repetitions is not None and found.repetitions is not None
    )
    holds_no_exercise = not unlabelled and all(segment.label == BACKGROUND for segment in reference)
    false_sets, no_exercise_s = (sum(events.values()), duration_s) if holds_no_exercise else (0, 0.0)
    return Tally(dict(events), dict(time_s), error_s, dict(count_errors), false_sets, no_exercise_s)


def match_events(reference: Sequence[Segment], decoded: Sequence[Segment]) -> list[tuple[int, int]]:
    """The hits, as (index in `reference`, index in `decoded`)."""
    end_s = max((segment.end_s for segment in (*reference, *decoded)), default=0.0)
    pairs = same_events(reference, decoded, end_s)
    return sorted((i, j) for i, j in pairs.items() if reference[i].label == decoded[j].label)


def same_events(
    reference: Sequence[Segment], decoded: Sequence[Segment], duration_s: float, unlabelled: bool = False
) -> dict[int, int]:
    """The hits and substitutions of `tally`, as index in `reference` -> index in `decoded`."""
    return _pair(reference, decoded, _scored_pieces(reference, decoded, duration_s, unlabelled))


def _scored_pieces(
    reference: Sequence[Segment], decoded: Sequence[Segment], duration_s: float, unlabelled: bool
) -> list[_Piece]:
    return [each for each in _cut(reference, decoded, duration_s) if not (unlabelled and each.reference is None)]


def _cut(reference: Sequence[Segment], decoded: Sequence[Segment], duration_s: float) -> Iterator[_Piece]:
    """Cut the recording at every boundary of either side."""
    true, found = _stretches(reference), _stretches(decoded)
    (true_end_s, i), (found_end_s, j) = next(true), next(found)
    now_s = 0.0
    while now_s < duration_s:
        while true_end_s <= now_s:
            true_end_s, i = next(true)
        while found_end_s <= now_s:
            found_end_s, j = next(found)
        end_s = min(true_end_s, found_end_s, duration_s)
        if end_s - now_s > _ROUNDING_S:
            yield _Piece(i, j, end_s - now_s)
        now_s = end_s


def _stretches(segments: Sequence[Segment]) -> Iterator[tuple[float, int | None]]:
    """All of time in order: where each stretch ends, and the index of its segment."""
    for onset_s, index in sorted((segment.onset_s, index) for index, segment in enumerate(segments)):
        yield onset_s, None
        yield segments[index].end_s, index
    yield math.inf, None


def _pair(reference: Sequence[Segment], decoded: Sequence[Segment], pieces: Sequence[_Piece]) -> dict[int, int]:
    """Reference index -> decoded index of the segments that are the same event, whatever their labels."""
    true_s, found_s = [0.0] * len(reference), [0.0] * len(decoded)
    for i, j, piece_s in pieces:
        if i is not None:
            true_s[i] += piece_s
        if j is not None:
            found_s[j] += piece_s
    candidates = [
        (reference[i].label != decoded[j].label, i, j)
        for i, j, shared_s in pieces
        if i is not None
        and j is not None
        and BACKGROUND not in (reference[i].label, decoded[j].label)
        and shared_s + _ROUNDING_S >= MIN_OVERLAP * (true_s[i] + found_s[j] - shared_s)
    ]
    # Only two exact halves can compete for a segment; the one with its label goes first.
    pairs: dict[int, int] = {}
    taken = set()
    for _, i, j in sorted(candidates):
        if i not in pairs and j not in taken:
            pairs[i] = j
            taken.add(j)
    return pairs


def _label(segments: Sequence[Segment], index: int | None) -> str:
    return BACKGROUND if index is None else segments[index].label


def _added(first: Mapping[_Key, float], second: Mapping[_Key, float]) -> Mapping[_Key, float]:
    return {**first, **{pair: first.get(pair, 0) + amount for pair, amount in second.items()}}


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole else math.nan
