"""Leaves out the middle of a long stillness, so that a night costs hardly more than reading it.

The stretch ends there, as at a gap, and another begins shortly before the next movement. The frames that are kept
have the values and the times that they had.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import timedelta

import numpy as np

from actdec.base.compiled import kernel
from actdec.frontend.features.frames import Frames, Framing, Stretch


class StillnessCutter:
    """It cuts at the same frames, however its input comes."""

    def __init__(
        self,
        framing: Framing,
        tolerances: np.ndarray,
        margin_frames: int,
        stride: int,
        is_idle: Callable[[np.ndarray], bool] = lambda raw: True,
    ) -> None:
        """Frames are still while each value stays within its tolerance of the first one's.

        Two margins are kept of a stillness's start, and one of its end. `is_idle` sees the second, and may forbid the
        cut. A new stretch begins a multiple of `stride` frames after the old.
        """
        self._framing, self._tolerances, self._is_idle = framing, tolerances.astype(np.float32), is_idle
        self._margin, self._stride = margin_frames, stride
        self._begin()

    def _begin(self) -> None:
        self._start: int | None = 0  # the frame at which the kept stretch began; None while frames are left out
        self._recent = np.empty((0, len(self._tolerances)), np.float32)
        self._pose, self._length = np.full_like(self._tolerances, np.nan), 0

    def push(self, frames: Frames) -> Iterator[Frames]:
        held, origin = np.concatenate([self._recent, frames.values]), frames.first_frame - len(self._recent)
        lengths = _still_lengths(frames.values, self._tolerances, self._pose, self._length)
        were_long = np.append(self._length, lengths[:-1]) >= 2 * self._margin
        given = frames.first_frame
        for row in np.flatnonzero((lengths == 2 * self._margin) | (were_long & (lengths == 0))).tolist():
            frame = frames.first_frame + row
            if self._start is None:
                given = self._start = (frame - self._margin) // self._stride * self._stride
            elif lengths[row] and self._is_idle(held[frame - origin - self._margin : frame - origin]):
                stretch = replace(frames.stretch, ends_at_gap=True)
                end_sample = stretch.start_sample + frame * self._framing.hop_samples
                yield self._shifted(Frames(stretch, given, held[given - origin : frame - origin], end_sample))
                self._start = None
        if self._start is not None:
            yield self._shifted(replace(frames, first_frame=given, values=held[given - origin :]))
        self._recent = held[-self._margin - self._stride :]
        self._length = int(lengths[-1]) if len(lengths) else self._length
        if frames.end_sample is not None:
            self._begin()

    def _shifted(self, frames: Frames) -> Frames:
        assert self._start is not None
        old, samples = frames.stretch, self._start * self._framing.hop_samples
        clock = old.clock and old.clock + timedelta(seconds=samples / self._framing.rate_hz)
        stretch = Stretch(old.start_sample + samples, clock, old.ends_at_gap)
        return replace(frames, stretch=stretch, first_frame=frames.first_frame - self._start)


@kernel
def _still_lengths(values: np.ndarray, tolerances: np.ndarray, pose: np.ndarray, length: int) -> np.ndarray:
    """For each frame, how many ago its stillness began. `pose` holds that frame. A missing value is not still."""
    lengths = np.empty(len(values), np.int64)
    for t in range(len(values)):
        is_still = True
        for d in range(len(pose)):
            is_still &= abs(values[t, d] - pose[d]) <= tolerances[d]
        lengths[t] = length = length + 1 if is_still else 0
        if not is_still:
            for d in range(len(pose)):
                pose[d] = values[t, d]
    return lengths
