"""The small records that the whole decoder passes around."""

from dataclasses import dataclass
from datetime import datetime

from actdec.frontend.recording import Recording

BACKGROUND = "background"  # the time between exercises; also a label that marks such time explicitly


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

    @property
    def end_s(self) -> float:
        return self.onset_s + self.duration_s


@dataclass(frozen=True)
class Entry:
    """One recording of a corpus, with its subject and its reference labels."""

    recording: Recording
    subject: str
    segments: tuple[Segment, ...] = ()  # in time order, without overlaps
    unlabelled: bool = False  # time that no label covers is unknown, not background

    @property
    def name(self) -> str:
        return self.recording.name

    @property
    def has_exercise(self) -> bool:
        """Whether any is labelled."""
        return any(segment.label != BACKGROUND for segment in self.segments)

    @property
    def holds_no_exercise(self) -> bool:
        """Whether that is known, as of ordinary life with an empty label file."""
        return not self.has_exercise and not self.unlabelled
