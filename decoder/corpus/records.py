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
    """One labelled stretch of a recording. Its times are in seconds from the recording's start.

    Parameters
    ----------
    onset_s : float
        When it begins.
    duration_s : float
        How long it lasts.
    label : str
        The activity.
    repetitions : int, optional
        How often the movement was done. It is None for a posture, and where it is not known.
    confidence : float, optional
        The model's estimate, from 0 to 1, of the chance that a decoded segment is right.
    clock : datetime, optional
        The recording's own clock at the onset.
    repetition_onsets_s : tuple of float, optional
        In a decoded set, the onset of each repetition after the first.
    repetition_spans_s : tuple of (float, float), optional
        In a decoded set, the onset and end of each repetition, without the pauses.
    group : int, optional
        Only for an exercise that the model was not taught. Similar sets share a number, which is 0 until they are
        grouped.
    vector : tuple of float, optional
        The numbers by which such sets are grouped.
    reason : str, optional
        Only for a candidate that was rejected: why.

    Examples
    --------
    >>> from actdec import Segment
    >>> Segment(onset_s=10.0, duration_s=30.0, label="squat", repetitions=12).end_s
    40.0
    """

    onset_s: float
    duration_s: float
    label: str
    repetitions: int | None = None
    confidence: float | None = None
    clock: datetime | None = None
    repetition_onsets_s: tuple[float, ...] = ()
    repetition_spans_s: tuple[tuple[float, float], ...] = ()
    group: int | None = None
    vector: tuple[float, ...] = field(default=(), repr=False)
    reason: str | None = field(default=None, compare=False)

    @property
    def end_s(self) -> float:
        """When it ends."""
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
    def has_subject(self) -> bool:
        """A signal file that was given by itself has only its path for one."""
        return self.subject not in map(str, self.recording.paths[:1])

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
