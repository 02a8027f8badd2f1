"""A set that was done, in a form that can be moved in time, cut and joined."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

from actdec.decoder.corpus.groups import other_and_rest
from actdec.decoder.corpus.movements import Movement
from actdec.decoder.corpus.records import BACKGROUND, Segment
from actdec.decoder.corpus.sets import sets_of, spread_repetitions, tempo_per_min
from actdec.report.diary.coverage import Span, total_s


@dataclass(frozen=True)
class DoneSet:
    recording: str  # in which it begins
    label: str
    group: int | None  # only of other exercise
    spans_s: tuple[Span, ...]  # of its segments
    repetitions: tuple[Span, ...]  # none if it has no count, as a posture that is held
    is_marked: bool  # by a person, and not as it was decoded
    shift_s: float = 0.0  # by which its times are ahead of the recording's
    movements: tuple[Movement, ...] = field(default=(), compare=False)  # one for each repetition, if it was measured
    sensor: str = field(default="", compare=False)  # or the joint, that those are of
    should_turn: bool = field(default=False, compare=False)  # whether this person's exercise is known to turn it

    @property
    def onset_s(self) -> float:
        return self.spans_s[0][0]

    @property
    def end_s(self) -> float:
        return self.spans_s[-1][1]

    @property
    def duration_s(self) -> float:
        return total_s(self.spans_s)

    @property
    def tempo_per_min(self) -> float:
        return tempo_per_min(self.repetitions)

    def is_like(self, other: "DoneSet") -> bool:
        return (self.label, self.group, not self.repetitions) == (other.label, other.group, not other.repetitions)

    def shifted(self, shift_s: float) -> "DoneSet":
        spans_s, repetitions = (
            tuple((a + shift_s, b + shift_s) for a, b in own) for own in (self.spans_s, self.repetitions)
        )
        return replace(self, spans_s=spans_s, repetitions=repetitions, shift_s=self.shift_s + shift_s)

    def within(self, from_s: float, to_s: float) -> "DoneSet | None":
        """A repetition goes where its middle is."""
        spans_s = tuple((max(a, from_s), min(b, to_s)) for a, b in self.spans_s if a < to_s and from_s < b)
        are_within = [from_s <= (a + b) / 2 < to_s for a, b in self.repetitions]
        repetitions, movements = (
            tuple(compress(self.repetitions, are_within)),
            tuple(compress(self.movements, are_within)),
        )
        is_left = spans_s and (repetitions or not self.repetitions)
        return replace(self, spans_s=spans_s, repetitions=repetitions, movements=movements) if is_left else None

    def followed_by(self, rest: "DoneSet") -> "DoneSet":
        joined = replace(self, spans_s=self.spans_s + rest.spans_s, repetitions=self.repetitions + rest.repetitions)
        if not (self.movements or rest.movements):
            return joined
        first, last = (own.movements or (Movement(),) * len(own.repetitions) for own in (self, rest))
        should_turn = self.should_turn or rest.should_turn
        return replace(joined, movements=first + last, sensor=self.sensor or rest.sensor, should_turn=should_turn)


def done_sets(recording: str, segments: Sequence[Segment], marked: Container[Segment] = ()) -> list[DoneSet]:
    """Those of sets.tsv. A segment with no count is a set of its own, and so is each row of other.tsv."""
    other, named = other_and_rest([each for each in segments if each.label != BACKGROUND])
    runs = [each.segments for each in sets_of(named, marked)]
    runs += [(each,) for each in (*other, *(each for each in named if not each.repetitions))]
    return sorted((_done(recording, run, marked) for run in runs), key=lambda each: each.onset_s)


def _done(recording: str, run: Sequence[Segment], marked: Container[Segment]) -> DoneSet:
    spans_s = tuple((each.onset_s, each.end_s) for each in run)
    repetitions = tuple(span for each in run for span in spread_repetitions(each))
    return DoneSet(recording, run[0].label, run[0].group, spans_s, repetitions, any(each in marked for each in run))
