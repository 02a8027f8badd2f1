"""A person's recordings as one timeline, on which each moment and each set counts once."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import NamedTuple

import numpy as np

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.clock import Reading
from actdec.decoder.corpus.identity import identity_of
from actdec.decoder.corpus.records import Entry, Segment
from actdec.frontend.readers.signals import sources_of
from actdec.frontend.recording import Recording
from actdec.report.diary.clocks import is_too_early
from actdec.report.diary.coverage import SLIVER_S, Coverage, Span, total_s, without
from actdec.report.diary.done import DoneSet, done_sets
from actdec.report.diary.joining import counted_once
from actdec.report.diary.notes import Notes

_SHARED = ""  # the timeline of the clocks that can be trusted. Any other is named after its one recording.


@dataclass(frozen=True)
class Track:
    """One recording, with all that is known of it."""

    entry: Entry
    coverage: Coverage
    decoded: Sequence[Segment]
    corrected: Sequence[Segment] | None
    measured_sets: Sequence[DoneSet] = ()  # all of its sets, once they have been given their movements

    @property
    def name(self) -> str:
        return self.entry.name

    @property
    def segments(self) -> Sequence[Segment]:
        return self.decoded if self.corrected is None else self.corrected

    def sets(self) -> list[DoneSet]:
        if self.measured_sets:
            return list(self.measured_sets)
        marked = () if self.corrected is None else {*self.corrected} - {*self.decoded}
        return done_sets(self.name, self.segments, marked)


@dataclass
class Share:
    """What counts of a recording, because no other has told it."""

    recorded: list[Span]
    worn: list[Span]
    sets: list[DoneSet]


class _Stretch(NamedTuple):
    """A part of a recording in which its clock runs evenly."""

    from_s: float
    to_s: float
    timeline: str
    shift_s: float  # from the recording's time to the timeline's

    def placed(self, spans: Iterable[Span]) -> list[Span]:
        own = ((max(a, self.from_s), min(b, self.to_s)) for a, b in spans)
        return [(a + self.shift_s, b + self.shift_s) for a, b in own if a < b]


def copies_among(tracks: Sequence[Track], notes: Notes) -> set[str]:
    """The names of a person's recordings that repeat another. The one that counts is corrected, or else comes first."""
    alike, copies = defaultdict(list), set()
    for track in sorted(tracks, key=lambda track: track.corrected is None):
        found = tuple((each.onset_s, each.label, each.repetitions) for each in track.decoded)
        recording = track.entry.recording
        alike[recording.start_time, recording.channels, track.coverage.duration_s, found].append(track)
    for own in (own for own in alike.values() if len(own) > 1):
        originals: dict[str, str] = {}
        for track in own:
            identity = identity_of(track.entry.recording)
            if identity and (original := originals.setdefault(identity, track.name)) != track.name:
                notes.warn(track.entry.subject, track.name, f"is a copy of {original!r}, and counts once.", "copy")
                copies.add(track.name)
    return copies


def shares_of(tracks: Sequence[Track], stray: Collection[date], notes: Notes) -> dict[str, Share]:
    """By recording. The tracks are one person's, and on the `stray` dates a clock was wrong."""
    stretches = _stretches(tracks, stray, _typed_alike(tracks, notes))
    shares = {track.name: Share([], [], []) for track in tracks}
    recorded: dict[str, dict[str, list[Span]]] = defaultdict(lambda: defaultdict(list))  # by timeline and recording
    worn: dict[str, dict[str, list[Span]]] = defaultdict(lambda: defaultdict(list))
    sets: dict[str, list[DoneSet]] = defaultdict(list)
    for track in sorted(tracks, key=lambda track: stretches[track.name][0].shift_s):
        name, share, own_sets = track.name, shares[track.name], track.sets()
        for stretch in stretches[name]:
            timeline, own = stretch.timeline, stretch.placed(track.coverage.recorded)
            _warn_of_overlaps(track, own, recorded[timeline], notes)
            share.recorded += _claim(recorded[timeline], name, own, stretch.shift_s)
            share.worn += _claim(worn[timeline], name, stretch.placed(track.coverage.worn or ()), stretch.shift_s)
            sets[timeline] += [
                s.shifted(stretch.shift_s) for s in own_sets if stretch.from_s <= s.onset_s < stretch.to_s
            ]
    for timeline, own_sets in sets.items():
        for each in counted_once(own_sets, recorded[timeline]):
            shares[each.recording].sets.append(each.shifted(-each.shift_s))
    return shares


def _stretches(tracks: Sequence[Track], stray: Collection[date], apart: Collection[str]) -> dict[str, list[_Stretch]]:
    """Where all clocks know their zone, the hour that is repeated in autumn is told from the one before it."""
    clocks = {track.name: track.coverage.clock for track in tracks if track.coverage.clock}
    # Python subtracts two times of one zone by their faces, so they are brought to UTC.
    readings: dict[str, Sequence[Reading]] = {
        name: [Reading(onset_s, shown.astimezone(UTC)) for onset_s, shown in clock.zoned]
        for name, clock in clocks.items()
    }
    if not all(readings.values()):
        readings = {name: clock.readings for name, clock in clocks.items()}
    origin = min((own[0].shown for own in readings.values()), default=datetime.min)
    stretches = {track.name: [_Stretch(0.0, math.inf, track.name, 0.0)] for track in tracks}
    for name, own in readings.items():
        stretches[name] = []
        for reading, to_s in zip(own, [*(each.onset_s for each in own[1:]), math.inf], strict=True):
            day = clocks[name].at(reading.onset_s).date()
            timeline = name if name in apart or day in stray or is_too_early(day) else _SHARED
            stretches[name].append(_Stretch(reading.onset_s, to_s, timeline, -reading.time_s(origin)))
    return stretches


def _claim(told: dict[str, list[Span]], name: str, spans: list[Span], shift_s: float) -> list[Span]:
    """Adds the spans to `told`, and gives what no other recording has told of them, in the recording's own time."""
    others = [span for _, own in _near(told, name, spans) for span in own]
    told[name] += spans
    return [(a - shift_s, b - shift_s) for a, b in without(spans, others)]


def _near(told: Mapping[str, list[Span]], name: str, spans: Sequence[Span]) -> Iterator[tuple[str, list[Span]]]:
    return (
        (other, own) for other, own in told.items() if other != name and own and spans and max(own)[1] > spans[0][0]
    )


def _warn_of_overlaps(track: Track, spans: Sequence[Span], told: Mapping[str, list[Span]], notes: Notes) -> None:
    for other, own in _near(told, track.name, spans):
        if (shared_s := total_s(spans) - total_s(without(spans, own))) > SLIVER_S:
            length = f"{shared_s:.0f} s" if shared_s < 120 else f"{shared_s / 60:,.0f} min"
            finding = f"overlaps {track.name!r} of the same subject by {length}. That time and its sets count once."
            notes.warn(track.entry.subject, other, finding, "overlap")


def _typed_alike(tracks: Sequence[Track], notes: Notes) -> set[str]:
    """Different recordings that were given one start, as when a manifest has the date of two sessions but no times."""
    firsts: dict[datetime | None, Track] = {}
    apart = set()
    for track in (track for track in tracks if _has_typed_start(track.entry.recording)):
        first = firsts.setdefault(track.entry.recording.start_time, track)
        if first is not track and not _begin_alike(first.entry.recording, track.entry.recording):
            finding = f"was given the same start as {first.name!r}, but is another recording, so both count in full."
            notes.warn(track.entry.subject, track.name, finding, "same start")
            apart.add(track.name)
    return apart


def _has_typed_start(recording: Recording) -> bool:
    try:
        return any(source.options.start_time for source in sources_of(recording))
    except ActdecError:  # its samples are in memory
        return False


def _begin_alike(*recordings: Recording) -> bool:
    first, second = (next(each.blocks()).samples for each in recordings)
    return np.array_equal(first[: len(second)], second[: len(first)], equal_nan=True)
