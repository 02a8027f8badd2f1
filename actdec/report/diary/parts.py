"""A person's recordings, cut into the days of the local clock."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from actdec.decoder.corpus.clock import LocalClock, local_clock
from actdec.decoder.corpus.records import Entry
from actdec.report.diary.clocks import check_clock, stray_dates
from actdec.report.diary.coverage import SLIVER_S, Span, total_s
from actdec.report.diary.diary_options import DiaryOptions
from actdec.report.diary.done import DoneSet, done_sets
from actdec.report.diary.notes import Notes
from actdec.report.diary.timelines import Share, Track, copies_among, shares_of


@dataclass(frozen=True)
class Part:
    """What one recording adds to one day."""

    entry: Entry
    date: date | None
    period: str  # of the whole recording: its date, its first and last date, or else its name
    span_s: Span  # from its first sample to its last
    recorded_s: float
    worn_s: float | None
    sets: Sequence[DoneSet]
    is_corrected: bool  # whether its segments differ from the decoded ones
    is_copy: bool  # of another recording, so that it adds nothing


@dataclass(frozen=True)
class Person:
    subject: str
    parts: Sequence[Part]
    undecoded_dates: set[date]  # of recordings that failed, or were never decoded
    stray_dates: set[date]  # of a clock that was never set

    @property
    def dates(self) -> set[date]:
        """On which anything was recorded, as far as the clocks can be trusted."""
        return {*(part.date for part in self.parts if part.date), *self.undecoded_dates} - self.stray_dates


def person_of(
    subject: str,
    tracks: Sequence[Track],
    undecoded: Iterable[Entry],
    programme_start: date | None,
    options: DiaryOptions,
    notes: Notes,
) -> Person:
    day_start = options.day_start_after_midnight
    days = {track.name: _Days(track.coverage.clock, day_start) for track in tracks}
    dates = {track.name: days[track.name].dates_of(track.coverage.recorded) for track in tracks}
    undecoded_dates = {day for entry in undecoded for day in _dates_by_header(entry, day_start)}
    stray = stray_dates(undecoded_dates.union(*dates.values()), programme_start)
    for track in tracks:
        check_clock(track.entry, track.coverage.clock, track.decoded, stray & dates[track.name], notes)
    copies = copies_among(tracks, notes)
    shares = shares_of([track for track in tracks if track.name not in copies], stray, notes)
    parts = [part for track in tracks for part in _parts(track, shares.get(track.name), days[track.name])]
    return Person(subject, parts, undecoded_dates, stray)


@dataclass(frozen=True)
class _Days:
    """Without a clock, all of a recording lies in the day None."""

    clock: LocalClock | None
    start: timedelta

    def day_of(self, time_s: float) -> date | None:
        return self.clock.day_of(time_s, self.start) if self.clock else None

    def dates_of(self, spans: Iterable[Span]) -> set[date]:
        dates = {day for day, own in self.cut(spans).items() if total_s(own) > SLIVER_S} or {self.day_of(0.0)}
        return set(filter(None, dates))

    def cut(self, spans: Iterable[Span]) -> dict[date | None, list[Span]]:
        by_day: dict[date | None, list[Span]] = defaultdict(list)
        for span in spans:
            for day, start_s, end_s in self.clock.days_of(*span, self.start) if self.clock else [(None, *span)]:
                by_day[day].append((start_s, end_s))
        return by_day

    def deal(self, sets: Iterable[DoneSet]) -> dict[date | None, list[DoneSet]]:
        """A set belongs to the day on which it begins."""
        by_day: dict[date | None, list[DoneSet]] = defaultdict(list)
        for each in sets:
            by_day[self.day_of(round(each.onset_s, 4))].append(each)
        return by_day


def _dates_by_header(entry: Entry, day_start: timedelta) -> set[date]:
    """The file may be damaged, so it is not read. Of a text file, only the first day is then known."""
    recording = entry.recording
    return _Days(local_clock(recording), day_start).dates_of([(0.0, (recording.sample_count or 0) / recording.rate_hz)])


def _parts(track: Track, share: Share | None, days: _Days) -> list[Part]:
    """A copy has no share."""
    coverage, own, changed = track.coverage, share or Share([], [], []), _corrected_days(track, days)
    whole, recorded, worn = (days.cut(spans) for spans in (coverage.recorded, own.recorded, own.worn))
    sets = days.deal(own.sets)
    ordered = sorted({*days.dates_of(coverage.recorded), *sets, *changed} or {None}, key=str)
    period = " to ".join(dict.fromkeys(map(str, (ordered[0], ordered[-1])))) if coverage.clock else track.name
    return [
        Part(
            track.entry,
            day,
            period,
            span_s=(whole[day][0][0], whole[day][-1][1]) if whole[day] else (0.0, coverage.duration_s),
            recorded_s=total_s(recorded[day]),
            worn_s=None if coverage.worn is None else total_s(worn[day]),
            sets=sets[day],
            is_corrected=day in changed,
            is_copy=share is None,
        )
        for day in ordered
    ]


def _corrected_days(track: Track, days: _Days) -> set[date | None]:
    if track.corrected is None:
        return set()
    return set(days.deal({*track.sets()} ^ {*done_sets(track.name, track.decoded)}))
