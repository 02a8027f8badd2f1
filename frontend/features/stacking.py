"""Gives each frame its deltas and its neighbours."""

from dataclasses import dataclass

import numpy as np

from actdec.frontend.features.spans import span_measures, span_width
from actdec.frontend.settings import DELTA, FrontendSettings


@dataclass(frozen=True)
class Stacking:
    offsets: tuple[int, ...]  # in frames
    deltas: bool
    measure_count: int = 1
    span_reach: int = 0  # in frames, as --span

    @classmethod
    def of(cls, settings: FrontendSettings) -> "Stacking":
        offsets = tuple(n * settings.context_step for n in range(-settings.context, settings.context + 1))
        return cls(offsets, DELTA in settings.features, len(settings.measures), settings.span)

    @property
    def reach(self) -> int:
        """How many frames are needed on either side."""
        return max(self.offsets[-1] + self.deltas, self.span_reach)

    def width(self, frame_width: int) -> int:
        of_span = span_width(frame_width, frame_width // self.measure_count) if self.span_reach else 0
        return frame_width * len(self.offsets) * (1 + self.deltas) + of_span

    def features(self, frames: np.ndarray, own: slice) -> np.ndarray:
        """Of the rows `own`. The first and last of `frames` stand in for any neighbours that those lack."""
        if not self.reach:
            return frames[own]
        if not len(frames):
            return np.empty((0, self.width(frames.shape[1])), np.float32)
        return self.stack(self.pad(frames), self.reach + np.arange(*own.indices(len(frames))))

    def pad(self, values: np.ndarray) -> np.ndarray:
        """Repeat the first and last frames, so that every frame has neighbours."""
        return np.pad(values, ((self.reach, self.reach), (0, 0)), mode="edge")

    def stack(self, padded: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """padded (n, d) -> (len(rows), width(d)), ordered by offset, then value or delta, then dimension.

        The measures of the span come last.
        """
        around = rows[:, None] + np.array(self.offsets)
        stacked = padded.take(around, axis=0)
        if self.deltas:
            slopes = (padded.take(around + 1, axis=0) - padded.take(around - 1, axis=0)) / 2
            stacked = np.concatenate([stacked, slopes], axis=2)
        stacked = stacked.reshape(len(rows), stacked.shape[1] * stacked.shape[2])
        if not self.span_reach:
            return stacked
        return np.hstack([stacked, span_measures(padded, rows, self.span_reach, padded.shape[1] // self.measure_count)])
