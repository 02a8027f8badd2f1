"""What training keeps of the recordings: the labelled frames, their surroundings, and a sample of the rest."""

import logging
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product

import numpy as np

from actdec.base.names import matching
from actdec.decoder.corpus.records import BACKGROUND, Entry, Segment
from actdec.decoder.corpus.trials import cut_trials
from actdec.decoder.search.events import Event
from actdec.frontend.features.cutting import cut_frames
from actdec.frontend.features.frames import Frames, Framing
from actdec.frontend.features.moments import Moments
from actdec.frontend.features.normalization import Normalizer, Piece
from actdec.frontend.pipeline import RawFrontend
from actdec.frontend.placement.sensor import Sensor

log = logging.getLogger(__name__)

_MARGIN_S = 15.0  # kept on either side of a label: getting into position is the background that is hardest to tell
_PIECE_S = 10.0  # background is kept or left out in pieces of this length
_LEAST_SAMPLE_S = 300.0  # of a recording's other time, this much is kept, or as much as is labelled


@dataclass(frozen=True)
class Excerpt:
    """Consecutive raw frames with their labels."""

    subject: str
    trial: tuple[str, float]  # excerpts with the same key are one trial to `--normalize trial`
    piece: Piece
    events: tuple[Event, ...]
    unlabelled: bool = False
    is_mirrored: bool = False  # then it is normalised apart from its original
    turns: np.ndarray | None = None  # once repetitions are placed: each frame's phase, and NaN outside them
    onset_s: float = 0.0  # in its recording

    def spans(self) -> Iterator[Event]:
        """The events, and the background between them."""
        position = 0
        for event in (*self.events, None):
            start = event.start if event else len(self.piece.raw)
            if start > position and not self.unlabelled:
                yield Event(BACKGROUND, position, start, None)
            if event:
                yield from self._parts(event)
                position = event.stop

    def turned(self, sensor: Sensor, placement_number: int) -> "Excerpt":
        raw = sensor.turned(self.piece.raw, sensor.placements[placement_number])
        return replace(self, piece=self.piece._replace(raw=raw))

    def _parts(self, event: Event) -> Iterator[Event]:
        """A set's runs of repetitions, and its pauses."""
        if self.turns is None or np.isnan(self.turns[event.start]):
            yield event
            return
        changes = event.start + 1 + np.flatnonzero(np.diff(np.isnan(self.turns[event.start : event.stop])))
        for start, stop in pairwise([event.start, *changes.tolist(), event.stop]):
            if np.isnan(self.turns[start]):
                yield Event(BACKGROUND, start, stop, None)
            else:
                yield Event(event.label, start, stop, None)


def gather_excerpts(frontend: RawFrontend, entry: Entry, seed: int) -> list[Excerpt]:
    intervals = _choose_intervals(entry, np.random.default_rng(seed))
    cuts = cut_frames(frontend.raw_frames(entry.recording), frontend.framing, [interval[:2] for interval in intervals])
    return [
        Excerpt(
            entry.subject,
            (entry.name, 0.0),
            Piece(frames.values, weight=weight),
            _events_within(frames, frontend.framing, entry.segments),
            entry.unlabelled,
            onset_s=frontend.framing.onset_s(frames.stretch, frames.first_frame),
        )
        for (_, _, weight), parts in zip(intervals, cuts, strict=True)
        for frames in parts
    ]


def gather_trials(frontend: RawFrontend, entry: Entry) -> list[Excerpt]:
    return [
        Excerpt(
            entry.subject,
            (entry.name, trial.onset_s),
            Piece(raw),
            (Event(trial.label, 0, len(raw), trial.repetitions),),
            onset_s=trial.onset_s,
        )
        for trial, raw in (cut_trials(frontend, entry) if entry.segments else [])
    ]


def with_mirror_images(frontend: RawFrontend, excerpts: list[Excerpt], patterns: Sequence[str]) -> list[Excerpt]:
    """Each excerpt, and the same movement on the body's other side. Of the measures, only the mean has a sign."""
    flipped = matching(patterns, frontend.channels, "--mirror")
    if not flipped or "mean" not in frontend.settings.measures:
        return excerpts
    kinds = product(frontend.settings.measures, frontend.channels)
    signs = np.array([-1 if measure == "mean" and name in flipped else 1 for measure, name in kinds], np.float32)
    pieces = (each.piece._replace(raw=each.piece.raw * signs) for each in excerpts)
    return excerpts + [replace(e, piece=piece, is_mirrored=True) for e, piece in zip(excerpts, pieces, strict=True)]


def grouped(excerpts: Iterable[Excerpt], by: str) -> dict[object, list[Piece]]:
    groups: dict[object, list[Piece]] = {}
    for excerpt in excerpts:
        groups.setdefault((getattr(excerpt, by), excerpt.is_mirrored), []).append(excerpt.piece)
    return groups


def moments_of(normalizer: Normalizer, excerpts: list[Excerpt]) -> list[Moments]:
    """For each excerpt, the moments that decoding would use."""
    by = "trial" if normalizer.mode == "trial" else "subject"
    moments = {key: normalizer.measure(pieces) for key, pieces in grouped(excerpts, by).items()}
    return [moments[getattr(excerpt, by), excerpt.is_mirrored] for excerpt in excerpts]


def _choose_intervals(entry: Entry, random: np.random.Generator) -> list[tuple[float, float, float]]:
    """Start and end in seconds, and how many like it each stands for."""
    near = np.zeros(math.ceil(entry.recording.measure_duration_s() / _PIECE_S), bool)
    for segment in entry.segments:
        if segment.label != BACKGROUND or not entry.is_fully_labelled:
            first = max(0, int((segment.onset_s - _MARGIN_S) / _PIECE_S))
            near[first : math.ceil((segment.end_s + _MARGIN_S) / _PIECE_S)] = True
    far = np.flatnonzero(~near)
    allowed = max(near.sum(), int(_LEAST_SAMPLE_S / _PIECE_S))
    weights = near.astype(float)
    weights[random.permutation(far)[:allowed]] = max(1.0, len(far) / allowed)
    edges = np.flatnonzero(np.diff(weights, prepend=-1.0, append=-1.0))
    return [(a * _PIECE_S, b * _PIECE_S, weights[a]) for a, b in pairwise(edges) if weights[a]]


def _events_within(frames: Frames, framing: Framing, segments: Iterable[Segment]) -> tuple[Event, ...]:
    events = []
    for segment in segments:
        start, stop = (
            framing.frame_at(frames.stretch, t) - frames.first_frame for t in (segment.onset_s, segment.end_s)
        )
        if start == stop and 0 <= start < len(frames.values):
            log.warning("some segments of %r are shorter than one frame, and are left out", segment.label)
        whole, start, stop = stop - start, max(start, 0), min(stop, len(frames.values))
        if start < stop:  # a dropout cuts a set in pieces, and each gets its share of the count
            count = segment.repetitions and max(1, round(segment.repetitions * (stop - start) / whole))
            events.append(Event(segment.label, start, stop, count))
    return tuple(events)
