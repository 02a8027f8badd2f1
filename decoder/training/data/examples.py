"""The normalised training frames, sorted by activity."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from actdec.base.affine import Affine
from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.anchors import Anchors
from actdec.decoder.model.lda import ClassSums
from actdec.decoder.model.settings import Settings
from actdec.decoder.model.triads import Triads
from actdec.decoder.training.data.excerpts import Excerpt, moments_of
from actdec.frontend.pipeline import Frontend

UNALIGNED = -1  # in place of a state, for padding and unlabelled frames
_CHUNK_FRAMES = 4096  # bounds the memory of stacked frames
_SAMPLE_FRAMES = 20_000  # ample for a channel's statistics


@dataclass(frozen=True)
class Examples:
    """Every example of one activity, end to end."""

    label: str
    rows: np.ndarray  # into TrainingSet.padded
    bounds: np.ndarray  # example i is rows[bounds[i]:bounds[i + 1]]
    repetitions: tuple[int | None, ...]

    def spans(self) -> list[tuple[int, int]]:
        """Each example's first row, and the row after its last."""
        starts, lasts = self.rows[self.bounds[:-1]], self.rows[self.bounds[1:] - 1]
        return list(zip(starts.tolist(), (lasts + 1).tolist(), strict=True))

    def split(self, per_row: np.ndarray) -> list[np.ndarray]:
        return np.split(per_row, self.bounds[1:-1])


@dataclass(frozen=True)
class TrainingSet:
    """Frames are kept unstacked, since stacking multiplies their size."""

    frontend: Frontend
    padded: np.ndarray
    activities: tuple[Examples, ...]
    excerpt_bounds: np.ndarray  # excerpt i has the rows of `padded` from [i] up to [i + 1]
    subjects: np.ndarray  # a number for each excerpt's subject
    successions: Counter[tuple[str, str]]  # how often one activity follows another
    triads: Triads
    turns: np.ndarray  # for each row of `padded`, as in Excerpt

    @classmethod
    def of(cls, frontend: Frontend, excerpts: list[Excerpt], triads: Triads | None = None) -> "TrainingSet":
        stacking = frontend.stacking
        offsets = np.cumsum([0, *(len(excerpt.piece.raw) + 2 * stacking.reach for excerpt in excerpts)])
        padded = np.empty((offsets[-1], excerpts[0].piece.raw.shape[1]), np.float32)
        turns = np.full(len(padded), np.nan, np.float32)
        spans: dict[str, list[tuple[np.ndarray, int | None]]] = {}
        for i, (excerpt, moments) in enumerate(zip(excerpts, moments_of(frontend.normalizer, excerpts), strict=True)):
            padded[offsets[i] : offsets[i + 1]] = stacking.pad(frontend.normalize(excerpt.piece.raw, moments))
            if excerpt.turns is not None:
                turns[offsets[i] + stacking.reach :][: len(excerpt.turns)] = excerpt.turns
            for span in excerpt.spans():
                rows = offsets[i] + stacking.reach + np.arange(span.start, span.stop)
                spans.setdefault(span.label, []).append((rows, span.repetitions))
        activities = []
        for label in sorted(spans):
            each, repetitions = zip(*spans[label], strict=True)
            activities.append(Examples(label, np.concatenate(each), np.cumsum([0, *map(len, each)]), repetitions))
        subjects = np.unique(_wearers(excerpts), return_inverse=True)[1]
        if triads is None:
            triads = Triads.fit(frontend, padded[:: 1 + len(padded) // _SAMPLE_FRAMES])
        return cls(frontend, padded, tuple(activities), offsets, subjects, _successions(excerpts), triads, turns)

    @property
    def background_frames(self) -> int:
        return sum(len(each.rows) for each in self.activities if each.label == BACKGROUND)

    @property
    def background_share(self) -> float:
        """Of the labelled time."""
        return self.background_frames / sum(len(each.rows) for each in self.activities)

    def sets(self, settings: Settings) -> list[Examples]:
        """The activities that are cyclic."""
        exercises = (each for each in self.activities if each.label != BACKGROUND)
        return [each for each in exercises if settings.topology.of(each.label) == "cyclic"]

    def activity_of_rows(self) -> np.ndarray:
        numbers = np.full(len(self.padded), UNALIGNED)
        for number, examples in enumerate(self.activities):
            numbers[examples.rows] = number
        return numbers

    def movement(self, frames: np.ndarray) -> float:
        """How much the channels change from frame to frame; never quite 0."""
        own = frames[:, : len(self.frontend.channels)]
        return float(np.abs(own[2:] - own[:-2]).sum()) / own.size + 0.01

    def between_subjects(self, states: np.ndarray) -> np.ndarray:
        """The covariance of the subjects' steady offsets from the means of the states that they were in."""
        aligned = states != UNALIGNED
        frames, states = self.padded[aligned], states[aligned]
        means = Anchors.of(ClassSums.of(frames, states, states.max() + 1)).means.astype(np.float32)
        subjects = self.subjects.repeat(np.diff(self.excerpt_bounds))[aligned]
        offsets = Anchors.of(ClassSums.of(frames - means[states], subjects, subjects.max() + 1))
        return (offsets.means.T * offsets.shares) @ offsets.means

    def unstacked(self, examples: Examples) -> np.ndarray:
        return self.padded[examples.rows]

    def projected(self, lda: Affine | None, examples: Examples) -> np.ndarray:
        """As the mixtures see them."""
        return np.concatenate([lda.apply(chunk) if lda else chunk for _, chunk in self.stacked_chunks(examples)])

    def stacked_chunks(self, examples: Examples) -> Iterator[tuple[slice, np.ndarray]]:
        for start in range(0, len(examples.rows), _CHUNK_FRAMES):
            chunk = slice(start, start + _CHUNK_FRAMES)
            yield chunk, self.frontend.stacking.stack(self.padded, examples.rows[chunk])


def _wearers(excerpts: list[Excerpt]) -> list[str]:
    """Each one's subject. Whole sessions under one name may be of several people, or the sensors were put on anew."""
    labels: dict[str, set[str]] = {}
    for excerpt in excerpts:
        labels.setdefault(excerpt.trial[0], set()).update({event.label for event in excerpt.events} - {BACKGROUND})
    are_sessions = sum(len(own) > 1 for own in labels.values()) > 1
    has_one_name = len({excerpt.subject for excerpt in excerpts}) == 1
    return [excerpt.trial[0] if has_one_name and are_sessions else excerpt.subject for excerpt in excerpts]


def _successions(excerpts: list[Excerpt]) -> Counter[tuple[str, str]]:
    """Through each whole recording: a long rest parts its excerpts, but not its activities."""
    by_recording: dict[object, list[str]] = {}
    for excerpt in excerpts:
        labels = by_recording.setdefault((excerpt.trial, excerpt.is_mirrored), [])
        labels += [event.label for event in excerpt.events if event.label != BACKGROUND]
    return Counter(pair for labels in by_recording.values() for pair in pairwise(labels))
