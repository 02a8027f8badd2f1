"""Cuts a stream of frames into overlapping parts, each of which can be scored by itself, in any process."""

from typing import NamedTuple

import numpy as np

from actdec.frontend.features.frames import Frames, Stretch


class Reach(NamedTuple):
    """How many frames on either side a score depends on. Both are multiples of `stride`."""

    before: int
    after: int
    stride: int = 1  # frames are scored in groups of so many, counted from the stretch's start


class InContext(NamedTuple):
    stretch: Stretch
    first_frame: int
    around: np.ndarray  # the frames with their neighbours, as far as the stretch has any
    own: slice  # where they lie in `around`
    end_sample: int | None = None

    @property
    def frames(self) -> Frames:
        return Frames(self.stretch, self.first_frame, self.own_values(), self.end_sample)

    def own_values(self) -> np.ndarray:
        return self.around[self.own]

    def split(self, reach: Reach, most_frames: int) -> list["InContext"]:
        """In shorter parts: at least one."""
        own, step, parts = self.own, _whole_strides(most_frames, reach), []
        for start in range(own.start, max(own.stop, own.start + 1), step):
            stop, first = min(start + step, own.stop), max(start - reach.before, 0)
            around, first_frame = self.around[first : stop + reach.after], self.first_frame + start - own.start
            end_sample = self.end_sample if stop == own.stop else None
            parts.append(InContext(self.stretch, first_frame, around, slice(start - first, stop - first), end_sample))
        return parts


class ContextStream:
    """Its output lags by the reach, and comes in multiples of `least_frames`, unless the stretch ends."""

    def __init__(self, reach: Reach, least_frames: int, most_frames: int) -> None:
        self._reach, self._least_frames, self._most_frames = reach, _whole_strides(least_frames, reach), most_frames
        self._held: list[np.ndarray] = []
        self._first_held = self._next_frame = 0

    def push(self, frames: Frames) -> list[InContext]:
        self._held.append(frames.values)
        seen, ends = frames.first_frame + len(frames.values), frames.end_sample is not None
        ready = seen if ends else (seen - self._reach.after) // self._least_frames * self._least_frames
        if ready <= self._next_frame and not ends:
            return []
        held = self._held[0] if len(self._held) == 1 else np.concatenate(self._held)
        own = slice(self._next_frame - self._first_held, ready - self._first_held)
        whole = InContext(frames.stretch, self._next_frame, held, own, frames.end_sample)
        if ends:
            self._held, self._first_held, self._next_frame = [], 0, 0
        else:
            first = max(ready - self._reach.before, 0)
            self._held, self._first_held, self._next_frame = [held[first - self._first_held :]], first, ready
        return whole.split(self._reach, self._most_frames)


def _whole_strides(frame_count: int, reach: Reach) -> int:
    return -(-frame_count // reach.stride) * reach.stride
