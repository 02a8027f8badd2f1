"""A label as its file gives it, before it is chosen, renamed or checked."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, tzinfo


@dataclass(frozen=True)
class Mark:
    start_s: float
    end_s: float  # the same as the start for a point
    label: str
    place: str  # the file and the line
    tier: str = ""
    recording: str = ""  # where one file holds several
    repetitions: int | None = None
    subject: str = ""  # where one file holds several
    is_logged: bool = False  # then it has no times


@dataclass(frozen=True)
class Timeline:
    """What is known of the recording, to turn samples and clock times into seconds."""

    rate_hz: float | None = None
    start_time: datetime | None = None
    duration_s: float | None = None
    zone: tzinfo | None = None
    date_order: str | None = None
    first_stamp_s: float | None = None
    row_time_s: Callable[[float], float] | None = None  # of a row of the signal file, which may have lost some

    def sample_time_s(self, sample: float, *, is_end: bool = False) -> float:
        """An end lies just after the sample before it, and so before any gap there."""
        assert self.rate_hz
        if not self.row_time_s:
            return sample / self.rate_hz
        return self.row_time_s(sample - is_end) + is_end / self.rate_hz
