"""The local clock during a recording, through daylight saving and through a device's clock being set."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

from actdec.frontend.recording import Recording

DAY_S = 86400
_UNKNOWN_LENGTH_S = 366 * DAY_S  # more than a recording lasts
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class Reading(NamedTuple):
    """What a clock shows at a time of the recording. It runs on evenly until the next reading."""

    onset_s: float
    shown: datetime

    def at(self, time_s: float) -> datetime:
        return self.shown + timedelta(seconds=time_s - self.onset_s)

    def time_s(self, moment: datetime) -> float:
        return self.onset_s + (moment - self.shown).total_seconds()


@dataclass(frozen=True)
class LocalClock:
    readings: tuple[Reading, ...]  # without a zone: one at the start, and one after each change
    zoned: tuple[Reading, ...] = ()  # the device's own, if they say how far they are from UTC

    @classmethod
    def of(cls, start: datetime, zone: tzinfo | None, length_s: float, jumps: Sequence[Reading] = ()) -> "LocalClock":
        own = [Reading(0.0, start), *jumps]
        zoned = tuple(own) if start.tzinfo else ()
        if zone and start.tzinfo:
            ends_s = [*(each.onset_s for each in jumps), length_s]
            own = [each for reading, end_s in zip(own, ends_s, strict=True) for each in _in_zone(reading, end_s, zone)]
        return cls(tuple(Reading(onset_s, shown.replace(tzinfo=None)) for onset_s, shown in own), zoned)

    def at(self, time_s: float) -> datetime:
        return self.readings[max(0, bisect_right(self.readings, time_s, key=lambda each: each.onset_s) - 1)].at(time_s)

    def time_s(self, moment: datetime, after_s: float = 0.0) -> float:
        """When the clock shows `moment`: of two such times the first after `after_s`, and of none, when it skips it."""
        parts = [(reading.time_s(moment), reading.onset_s, end_s) for reading, end_s in self._until_next()]
        shown_s = [time_s for time_s, onset_s, end_s in parts if max(onset_s, after_s) <= time_s < end_s]
        return shown_s[0] if shown_s else next(max(t, onset_s) for t, onset_s, end_s in parts if t < end_s)

    def day_of(self, time_s: float, day_start: timedelta) -> date:
        return (self.at(time_s) - day_start).date()

    def days_of(self, from_s: float, to_s: float, day_start: timedelta) -> Iterator[tuple[date, float, float]]:
        """A span, cut wherever a day begins or the clock changes: the day, start and end of each part."""
        for reading, next_onset_s in self._until_next():
            now_s, end_s = max(from_s, reading.onset_s), min(to_s, next_onset_s)
            day = (reading.at(now_s) - day_start).date()
            while now_s < end_s:
                next_day = day + timedelta(days=1)
                until_s = min(end_s, reading.time_s(datetime.combine(next_day, time()) + day_start))
                yield day, now_s, until_s
                day, now_s = next_day, until_s

    def _until_next(self) -> Iterator[tuple[Reading, float]]:
        return zip(self.readings, [*(each.onset_s for each in self.readings[1:]), math.inf], strict=True)


def local_clock(recording: Recording, jumps: Sequence[Reading] = ()) -> LocalClock | None:
    """`jumps` are readings of the device's clock after it was set. None for a recording with no date."""
    if not recording.start_time:
        return None
    length_s = recording.sample_count / recording.rate_hz if recording.sample_count else _UNKNOWN_LENGTH_S
    return LocalClock.of(recording.start_time, recording.zone, length_s, jumps)


def _in_zone(reading: Reading, end_s: float, zone: tzinfo) -> Iterator[Reading]:
    """The reading in the zone's time, and another wherever the zone changes its clocks before `end_s`."""

    def local(stamp_s: int) -> datetime:
        return (_EPOCH + timedelta(seconds=stamp_s)).astimezone(zone)

    yield Reading(reading.onset_s, reading.shown.astimezone(zone))
    origin_s = reading.shown.timestamp() - reading.onset_s
    for first_s in range(math.floor(origin_s + reading.onset_s), math.ceil(origin_s + end_s), DAY_S):
        stamps_s, offset = range(first_s, first_s + DAY_S + 1), local(first_s).utcoffset()
        if local(stamps_s[-1]).utcoffset() != offset:
            change_s = stamps_s[bisect_left(stamps_s, True, key=lambda each: local(each).utcoffset() != offset)]
            if change_s - origin_s < end_s:
                yield Reading(change_s - origin_s, local(change_s))
