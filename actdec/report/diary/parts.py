"""A recording, cut into the days of the local clock."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise

from actdec.decoder.corpus.clock import LocalClock
from actdec.decoder.corpus.records import BACKGROUND, Entry, Segment
from actdec.decoder.corpus.sets import LONGEST_PAUSE_S
from actdec.report.diary.coverage import Coverage, Span, total_s
from actdec.report.diary.diary_options import DiaryOptions

logger = logging.getLogger(__name__)

_SLIVER_S = 1.0  # clocks are rounded, and no day should count as recorded for that
_CLOCK_SLACK = timedelta(minutes=1)


@dataclass(frozen=True)
class Part:
    """What one recording holds of one day."""

    entry: Entry
    date: date | None
    period: str  # of the whole recording: its date, its first and last date, or else its name
    span_s: Span  # from its first sample to its last
    recorded_s: float
    worn_s: float | None
    segments: Sequence[Segment]
    is_corrected: bool  # whether they differ from the decoded ones


def parts_by_day(
    entry: Entry,
    coverage: Coverage,
    decoded: Sequence[Segment],
    corrected: Sequence[Segment] | None,
    options: DiaryOptions,
) -> list[Part]:
    days = _Days(coverage.clock, options.day_start_after_midnight)
    recorded, worn = days.cut(coverage.recorded), days.cut(coverage.worn or ())
    as_decoded = days.deal(decoded)
    segments = as_decoded if corrected is None else days.deal(corrected)
    dates = {day for day, spans in recorded.items() if total_s(spans) > _SLIVER_S} | {*as_decoded, *segments}
    ordered = sorted(dates or {days.day_of(0.0)}, key=str)
    period = " to ".join(dict.fromkeys(map(str, (ordered[0], ordered[-1])))) if coverage.clock else entry.name
    return [
        Part(
            entry,
            day,
            period,
            span_s=(recorded[day][0][0], recorded[day][-1][1]) if recorded[day] else (0.0, coverage.duration_s),
            recorded_s=total_s(recorded[day]),
            worn_s=None if coverage.worn is None else total_s(worn[day]),
            segments=segments[day],
            is_corrected=segments[day] != as_decoded[day],
        )
        for day in ordered
    ]


@dataclass(frozen=True)
class _Days:
    """Without a clock, all of a recording lies in the day None."""

    clock: LocalClock | None
    start: timedelta

    def day_of(self, time_s: float) -> date | None:
        return self.clock.day_of(time_s, self.start) if self.clock else None

    def cut(self, spans: Iterable[Span]) -> dict[date | None, list[Span]]:
        by_day: dict[date | None, list[Span]] = defaultdict(list)
        for span in spans:
            for day, start_s, end_s in self.clock.days_of(*span, self.start) if self.clock else [(None, *span)]:
                by_day[day].append((start_s, end_s))
        return by_day

    def deal(self, segments: Iterable[Segment]) -> dict[date | None, list[Segment]]:
        """A set belongs to the day on which it begins, also if each repetition is a segment."""
        by_day: dict[date | None, list[Segment]] = defaultdict(list)
        day, last = None, None
        for segment in segments:
            if segment.label != BACKGROUND:
                day = day if last and _continues(last, segment) else self.day_of(segment.onset_s)
                by_day[day].append(last := segment)
        return by_day


def _continues(earlier: Segment, later: Segment) -> bool:
    are_counted = bool(earlier.repetitions and later.repetitions)
    return are_counted and earlier.label == later.label and later.onset_s - earlier.end_s <= LONGEST_PAUSE_S


def warn_of_clocks(
    entries: Sequence[Entry], decoded: Mapping[str, Sequence[Segment]], coverage: Mapping[str, Coverage]
) -> None:
    """Of whatever would put a set on the wrong day, or count it twice."""
    times: dict[str, list[tuple[datetime, datetime, str]]] = defaultdict(list)
    for entry in entries:
        name, recording, clock = entry.name, entry.recording, coverage[entry.name].clock
        if any(each.clock and not _agrees(clock, each.onset_s, each.clock) for each in decoded.get(name, ())):
            _warn(name, "was decoded by another clock. Give both commands the same --timezone and --start-time.")
        if recording.start_time and recording.start_time.tzinfo is UTC and not recording.zone:
            _warn(name, "its clock is in UTC, and so are its days. For local days, give --timezone.")
        if clock:
            recorded = coverage[name].recorded
            times[entry.subject] += [(clock.at(start_s), clock.at(end_s), name) for start_s, end_s in recorded]
    for own in times.values():
        for (_, end, name), (start, _, other) in pairwise(sorted(own)):
            if name != other and end - start > _CLOCK_SLACK:
                _warn(name, f"overlaps {other!r} of the same subject, and that time counts twice.", topic="overlap")


def _agrees(clock: LocalClock | None, time_s: float, shown: datetime) -> bool:
    return clock is not None and abs(clock.at(time_s) - shown.replace(tzinfo=None)) < _CLOCK_SLACK


def _warn(recording: str, finding: str, topic: str = "") -> None:
    logger.warning("%s: %s", recording, finding, extra={"topic": topic or finding, "recording": recording})
