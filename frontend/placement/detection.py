"""The stages that find, in raw frames, the windows that may be exercise, and their evidence for each placement.

That is most of the search's work, and rests on no other window and on no habit. So workers can do it, and only once.
"""

from collections.abc import Sequence
from functools import partial
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from actdec.base.process import Caller, Task
from actdec.base.stages import Sharing, Stage
from actdec.frontend.features.frames import Frames, Framing, chunking
from actdec.frontend.placement.classifier import Evidence, PlacementClassifier
from actdec.frontend.placement.features import WINDOW_STEPS, frames_in_step

_HOP_STEPS = WINDOW_STEPS // 2
_WINDOWS_AT_ONCE = 512  # bounds the memory of their features


class Detections(NamedTuple):
    """One sensor's windows that may be exercise, a row each. See `Evidence`."""

    stops: list[int]  # the frame after each one's last, counted through the whole stream
    log_odds: np.ndarray
    exercises: np.ndarray


class FramesWithDetections(NamedTuple):
    frames: Frames
    detections: Sequence[Detections] = ()  # for each classifier, of the windows that these frames complete


class _Windows(NamedTuple):
    first_frame: int  # counted through the whole stream
    raw: np.ndarray
    starts: np.ndarray  # in steps


_Chunk = list[tuple[Frames, _Windows]]


def detection_stages(classifiers: Sequence[PlacementClassifier], framing: Framing, *, is_live: bool) -> list[Stage]:
    """Raw frames in, and the same as `FramesWithDetections` out."""
    if not classifiers:
        return [Stage(lambda frames: [FramesWithDetections(frames)])]
    step_frames = frames_in_step(framing)

    def task_of(chunk: _Chunk) -> Task[list[list[Detections]]]:
        return partial(_detect, classifiers, step_frames, [windows for _, windows in chunk])

    def join(chunk: _Chunk, detections: list[list[Detections]]) -> list[FramesWithDetections]:
        return [FramesWithDetections(frames, own) for (frames, _), own in zip(chunk, detections, strict=True)]

    return [
        Stage(lambda frames: [[frames]]) if is_live else chunking(attrgetter("values")),
        Stage(_WindowCutter(step_frames).push),
        Stage(lambda chunk: join(chunk, task_of(chunk)(Caller())), sharing=Sharing(task_of, join)),
    ]


class _WindowCutter:
    """The same windows, however the stream is cut."""

    def __init__(self, step_frames: int) -> None:
        self._step_frames, self._next_start = step_frames, 0
        self._recent: list[np.ndarray] = []  # the raw frames from the next window's start on

    def push(self, chunk: list[Frames]) -> list[_Chunk]:
        return [[self._cut(list(run)) for _, run in groupby(chunk, attrgetter("stretch"))]]

    def _cut(self, run: list[Frames]) -> tuple[Frames, _Windows]:
        raw, first = np.concatenate([*self._recent, *(frames.values for frames in run)]), self._next_start
        frames = Frames(run[-1].stretch, run[0].first_frame, raw[sum(map(len, self._recent)) :], run[-1].end_sample)
        starts = np.arange(0, len(raw) // self._step_frames - WINDOW_STEPS + 1, _HOP_STEPS)
        done = len(starts) * _HOP_STEPS * self._step_frames if frames.end_sample is None else len(raw)
        self._recent, self._next_start = [raw[done:]], first + done
        return frames, _Windows(first, raw, starts)


def _detect(
    classifiers: Sequence[PlacementClassifier], step_frames: int, chunk: list[_Windows], caller: Caller
) -> list[list[Detections]]:
    return [[_detections(classifier, step_frames, windows) for classifier in classifiers] for windows in chunk]


def _detections(classifier: PlacementClassifier, step_frames: int, windows: _Windows) -> Detections:
    found: dict[int, Evidence] = {}
    if len(windows.starts):
        steps = classifier.features.steps(windows.raw, step_frames)
        for first in range(0, len(windows.starts), _WINDOWS_AT_ONCE):
            starts = windows.starts[first : first + _WINDOWS_AT_ONCE]
            some = classifier.evidence(steps[starts[0] : starts[-1] + WINDOW_STEPS], starts - starts[0])
            found |= {int(starts[0]) + start: evidence for start, evidence in some.items()}
    return Detections(
        [windows.first_frame + (start + WINDOW_STEPS) * step_frames for start in found],
        np.array([evidence.log_odds for evidence in found.values()]),
        np.array([evidence.exercises for evidence in found.values()]),
    )
