"""What `actdec measure` found, given to the sets that the diary counts."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from actdec.decoder.corpus.movements import MeasuredSet, Measurements, Movement, measurable
from actdec.decoder.corpus.records import Segment
from actdec.decoder.corpus.summary import counted
from actdec.decoder.corpus.unnamed import middle_s
from actdec.report.diary.corrections import have_same_times
from actdec.report.diary.coverage import Span
from actdec.report.diary.done import DoneSet
from actdec.report.diary.notes import Notes
from actdec.report.diary.timelines import Track

_CLEAR_TURN_DEG = 20.0  # well beyond what is too small to be measured


def with_movements(tracks: Sequence[Track], measurements: Measurements | None, notes: Notes) -> Sequence[Track]:
    """The tracks are one person's. Measures that are out of date are left out, with a note."""
    if measurements is None:
        return tracks
    current = {track.name: _current(track, measurements, notes) for track in tracks}
    by_label = defaultdict(list)
    for each in (each for own in current.values() for each in own):
        by_label[each.label].append(each)
    # The ranges of different sensors cannot be compared, so one serves for all of a person's sets of an exercise.
    sensors = {label: Counter(each.main_sensor for each in own).most_common(1)[0][0] for label, own in by_label.items()}
    turning = {label for label, own in by_label.items() if _turns_clearly(own, sensors[label])}

    def measured(done: DoneSet) -> DoneSet:
        near = _near(current[done.recording], done)
        if not near or not done.repetitions or done.group is not None:
            return done
        sensor = sensors[done.label] if sensors[done.label] in near[0].movements else near[0].main_sensor
        timed = [pair for each in near for pair in zip(each.spans_s, each.movements.get(sensor, ()), strict=False)]
        return replace(done, sensor=sensor, movements=_paired(done, timed), should_turn=done.label in turning)

    return [replace(track, measured_sets=[measured(each) for each in track.sets()]) for track in tracks]


def _current(track: Track, measurements: Measurements, notes: Notes) -> Sequence[MeasuredSet]:
    measured = next((each for each in (track.segments, track.decoded) if measurements.is_current(track.name, each)), [])
    own = list(_as_named_now(measurements.sets.get(track.name, ()), measured, track.segments))
    if measured is track.segments:
        return own
    if lacking := sum(bool(each.repetitions) and each.group is None and not _near(own, each) for each in track.sets()):
        fault = (
            "was measured with other sets than it has now" if track.name in measurements.digests else "was not measured"
        )
        finding = (
            f"{fault}, so the ranges and holds of {counted(lacking, 'set')} are unknown. "
            "Run `actdec measure` again, with the same corrections."
        )
        notes.warn(track.entry.subject, track.name, finding)
    return own


def _as_named_now(
    sets: Iterable[MeasuredSet], then: Sequence[Segment], now: Sequence[Segment]
) -> Iterator[MeasuredSet]:
    """Those whose segments have at most been renamed since they were measured."""

    def name_of(old: Segment) -> str | None:
        same = [old] if then is now else (each for each in now if have_same_times(each, old))
        return next((each.label for each in same if each.group is None and each.repetitions == old.repetitions), None)

    named = sorted(measurable(then), key=middle_s)
    for each in sets:
        start, stop = (bisect_left(named, time_s, key=middle_s) for time_s in (each.onset_s, each.end_s))
        names = set(map(name_of, named[start:stop]))
        if len(names) == 1 and (name := names.pop()):
            yield replace(each, label=name)
        elif then is now:
            yield each


def _near(sets: Iterable[MeasuredSet], done: DoneSet) -> list[MeasuredSet]:
    return [each for each in sets if each.label == done.label and _meets(each, done)]


def _turns_clearly(sets: Iterable[MeasuredSet], sensor: str) -> bool:
    return any((each.range_deg or 0) >= _CLEAR_TURN_DEG for own in sets for each in own.movements.get(sensor, ()))


def _meets(measured: MeasuredSet, done: DoneSet) -> bool:
    return measured.onset_s < done.end_s and done.onset_s < measured.end_s


def _paired(done: DoneSet, timed: Sequence[tuple[Span, Movement]]) -> tuple[Movement, ...]:
    """One for each of the set's repetitions. Measuring may have moved their edges to the resting pose."""
    own = [(span_s, each) for span_s, each in timed if done.onset_s <= sum(span_s) / 2 <= done.end_s]
    if len(own) == len(done.repetitions):
        return tuple(each for _, each in own)
    return tuple(
        next((each for span_s, each in own if from_s <= sum(span_s) / 2 < to_s), Movement())
        for from_s, to_s in done.repetitions
    )
