"""Cuts a stream of frames into overlapping parts, each of which can be scored by itself, on any thread."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from actdec.frontend.features.frames import Frames


class Reach(NamedTuple):
    """How many frames on either side a score depends on. Both are multiples of `stride`."""

    before: int
    after: int
    stride: int = 1  # frames are scored in groups of so many, counted from the stretch's start


class InContext(NamedTuple):
    frames: Frames
    around: np.ndarray  # the same frames with their neighbours, as far as the stretch has any
    own: slice  # where they lie in `around`


class ContextStream:
    """Its output lags by the reach, and until there are `least_frames` to give, unless the stretch ends."""

    def __init__(self, reach: Reach, least_frames: int, most_frames: int) -> None:
        self._reach, self._least_frames = reach, least_frames
        self._most_frames = -(-most_frames // reach.stride) * reach.stride
        self._held: list[np.ndarray] = []
        self._first_held = self._next_frame = 0

    def push(self, frames: Frames) -> list[InContext]:
        before, after, stride = self._reach
        self._held.append(frames.values)
        seen, ends = frames.first_frame + len(frames.values), frames.end_sample is not None
        ready = seen if ends else seen // stride * stride - after
        if ready - self._next_frame < self._least_frames and not ends:
            return []
        held, parts = self._held[0] if len(self._held) == 1 else np.concatenate(self._held), []
        for start in range(self._next_frame, max(ready, self._next_frame + 1), self._most_frames):
            stop, first = min(start + self._most_frames, ready), max(start - before, 0)
            around = held[first - self._first_held : stop + after - self._first_held]
            own = slice(start - first, stop - first)
            parts.append(InContext(Frames(frames.stretch, start, around[own]), around, own))
        if ends:
            self._held, self._first_held, self._next_frame = [], 0, 0
            parts[-1] = parts[-1]._replace(frames=replace(parts[-1].frames, end_sample=frames.end_sample))
        else:
            first = max(ready - before, 0)
            self._held, self._first_held, self._next_frame = [held[first - self._first_held :]], first, ready
        return parts
