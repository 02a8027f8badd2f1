"""A label as its file gives it, before it is chosen, renamed or checked."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, timedelta, tzinfo
from functools import cached_property

from actdec.decoder.corpus.clock import DAY_S, LocalClock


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
    group: int | None = None  # only of a set that has no name yet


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
    stamp_time_s: Callable[[float], float] | None = None  # of a number in the signal file's own time column

    @property
    def may_span_days(self) -> bool:
        """For one with no date: whether it is long enough to last through a night."""
        return (self.duration_s or 0) > DAY_S / 2

    @cached_property
    def days(self) -> list[date]:
        """The local dates on which it was recorded; none if it has no date."""
        if not self.start_time:
            return []
        clock = LocalClock.of(self.start_time, self.zone, length_s := self.duration_s or 0)
        first, last = clock.at(0).date(), clock.at(max(0, length_s - 1)).date()
        return [first + timedelta(days=number) for number in range((last - first).days + 1)]

    def sample_time_s(self, sample: float, *, is_end: bool = False) -> float:
        """An end lies just after the sample before it, and so before any gap there."""
        assert self.rate_hz
        if not self.row_time_s:
            return sample / self.rate_hz
        return self.row_time_s(sample - is_end) + is_end / self.rate_hz
