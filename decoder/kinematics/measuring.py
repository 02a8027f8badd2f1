"""Measures the sets of recordings, each from its own samples and a little around them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from actdec.base import progress
from actdec.base.parallel import ordered_map, single_threaded_blas
from actdec.decoder.corpus.movements import (
    GONIOMETER,
    MeasuredSet,
    Measurements,
    Movement,
    digest_of,
    joined_notes,
    median_of,
)
from actdec.decoder.corpus.records import Segment
from actdec.decoder.corpus.sets import ExerciseSet, repetitions_of, sets_of, spread_repetitions
from actdec.decoder.kinematics.cutting import Cut, cuts_of
from actdec.decoder.kinematics.joints import joint_track
from actdec.decoder.kinematics.layout import Joints, Layout, layout_of
from actdec.decoder.kinematics.repetitions import spans_at_rest
from actdec.decoder.kinematics.rotations import widest_deg
from actdec.decoder.kinematics.tracks import DROPOUT, Track, measure_repetition
from actdec.frontend.recording import Recording

_CONTEXT_S = 10.0  # on either side of a set, where the sensor may rest
_MOST_OVERRUN_S = 0.25  # of a label, beyond the recording's end

SpanS = tuple[float, float]


def sets_to_measure(segments: Sequence[Segment], decoded: Sequence[Segment] = ()) -> list[ExerciseSet]:
    """As in sets.tsv. With no count, a person's label is one repetition, and what a model has `decoded` a posture."""
    found = {each for each in decoded if each.confidence is not None or each.repetitions}
    named = [each for each in segments if each.group is None]
    named = [replace(s, repetitions=1) if s.repetitions is None and s not in found else s for s in named]
    return sets_of(named, set(named) - found)


def measure_recordings(
    recordings: Sequence[Recording],
    segments: Mapping[str, Sequence[Segment]],
    decoded: Mapping[str, Sequence[Segment]],
    joints: Joints,
    jobs: int = 1,
) -> Measurements:
    """The `segments` are by recording. Those that are not among the `decoded` are a person's."""

    def measured(recording: Recording) -> tuple[str, list[MeasuredSet]]:
        sets = sets_to_measure(segments[recording.name], decoded.get(recording.name, ()))
        return recording.name, list(measure_sets(recording, sets, joints))

    with single_threaded_blas():
        found = dict(progress.collect(ordered_map(measured, recordings, jobs), "Measuring", len(recordings)))
    return Measurements(found, {name: digest_of(segments[name]) for name in found})


def measure_sets(recording: Recording, sets: Sequence[ExerciseSet], joints: Joints) -> Iterator[MeasuredSet]:
    """A recording with no sets is not read."""
    if not sets:
        return
    layout = None
    spans_s = [(each.segments[0].onset_s - _CONTEXT_S, each.segments[-1].end_s + _CONTEXT_S) for each in sets]
    for number, (each, cut) in enumerate(zip(sets, cuts_of(recording, spans_s), strict=True), start=1):
        layout = layout or layout_of(recording, cut.samples, joints)
        yield _measured_set(each, number, cut, layout)


def _measured_set(exercise_set: ExerciseSet, number: int, cut: Cut, layout: Layout) -> MeasuredSet:
    returns = [cut.rows_of(span_s) for span_s in exercise_set.repetitions]
    tracks = {name: sensor.track(cut.samples, cut.rate_hz, returns) for name, sensor in layout.sensors.items()}
    for name, (first, second) in layout.joints.items():
        tracks[name] = joint_track(tracks[first], tracks[second], cut.rate_hz, (returns[0][0], returns[-1][1]))
    placed = [each for segment in exercise_set.segments for each in _placed(segment, list(tracks.values()), cut)]
    movements = {name: [_movement(track, cut, *each) for each in placed] for name, track in tracks.items()}

    def rank(name: str) -> tuple[bool, bool, bool, float]:
        range_deg = median_of(movements[name], "range_deg") or 0.0
        return range_deg > 0, name in layout.joints, tracks[name].method == GONIOMETER, range_deg

    return MeasuredSet(exercise_set.label, number, [span_s for span_s, _ in placed], movements, max(tracks, key=rank))


def _placed(segment: Segment, tracks: Sequence[Track], cut: Cut) -> list[tuple[SpanS, str]]:
    """Each repetition's onset and end, and what is to be said of them."""
    spans_s = spread_repetitions(segment)
    given, is_placed = list(map(cut.rows_of, spans_s)), len(repetitions_of(segment)) == len(spans_s)
    rows, found = slice(given[0][0], given[-1][1]), None
    if len(given) > 1 and rows.stop > rows.start:
        clearest = max(tracks, key=lambda each: (-each.is_faulty[rows].sum(), widest_deg(each.poses[rows])))
        found = spans_at_rest(clearest.poses, given, is_placed=is_placed)
    if not found:
        return [(span_s, "" if is_placed else "the set is cut in equal parts") for span_s in spans_s]
    note = "" if len(found) == len(given) else f"the set's count is {len(given)}"
    return [((cut.onset_s + start / cut.rate_hz, cut.onset_s + stop / cut.rate_hz), note) for start, stop in found]


def _movement(track: Track, cut: Cut, span_s: SpanS, note: str) -> Movement:
    if span_s[1] > cut.onset_s + len(cut.samples) / cut.rate_hz + _MOST_OVERRUN_S:
        return Movement(method=track.method, note=DROPOUT)
    movement = measure_repetition(track, *cut.rows_of(span_s), cut.rate_hz)
    return replace(movement, note=joined_notes([movement.note, note]))
