"""The small records that the whole decoder passes around."""

from dataclasses import dataclass, field
from datetime import datetime

from actdec.frontend.recording import Recording

BACKGROUND = "background"  # the time between exercises; also a label that marks such time explicitly
OTHER_EXERCISE = "other exercise"  # in place of a name, for a set that the model was not taught
MOST_REPETITIONS = 100_000  # of one set
MOST_LOGGED_SETS = 10_000  # of one recording


@dataclass(frozen=True)
class Segment:
    """One labelled stretch of a recording, in seconds from the recording's start."""

    onset_s: float
    duration_s: float
    label: str
    repetitions: int | None = None
    confidence: float | None = None
    clock: datetime | None = None  # the recording's own clock at the onset
    repetition_onsets_s: tuple[float, ...] = ()  # of each repetition after the first, in a decoded set
    repetition_spans_s: tuple[tuple[float, float], ...] = ()  # the onset and end of each, without the pauses
    group: int | None = None  # only of other exercise: like sets share a number, which is 0 until they are grouped
    vector: tuple[float, ...] = field(default=(), repr=False)  # of length 1; by it, other exercise is grouped

    @property
    def end_s(self) -> float:
        return self.onset_s + self.duration_s


@dataclass(frozen=True)
class LoggedSet:
    """One set of a log, which says what was done and in which order, but not when."""

    label: str
    repetitions: int | None = None


@dataclass(frozen=True)
class Entry:
    """One recording of a corpus, with its subject and its reference labels."""

    recording: Recording
    subject: str
    segments: tuple[Segment, ...] = ()  # in time order, without overlaps
    unlabelled: bool = False  # time that no label covers is unknown, not background
    log: tuple[LoggedSet, ...] = ()  # in place of segments; all of the time is then unlabelled
    other: tuple[Segment, ...] = ()  # sets of other exercise with no name yet; then only they are unlabelled

    @property
    def name(self) -> str:
        return self.recording.name

    @property
    def labels(self) -> list[str]:
        """Of each segment, or each set of the log."""
        return [segment.label for segment in self.segments] + [each.label for each in self.log]

    @property
    def has_exercise(self) -> bool:
        """Whether any is labelled or logged."""
        return any(label != BACKGROUND for label in self.labels)

    @property
    def is_fully_labelled(self) -> bool:
        """Whether all of its sets are known, be it without a name."""
        return not self.unlabelled or bool(self.other)

    @property
    def holds_no_exercise(self) -> bool:
        """Whether that is known, as of ordinary life with an empty label file."""
        return not self.has_exercise and not self.unlabelled
