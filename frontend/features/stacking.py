"""Gives each frame its deltas and its neighbours."""

from dataclasses import dataclass

import numpy as np

from actdec.base.compiled import kernel
from actdec.frontend.features.spans import span_measures, span_width
from actdec.frontend.settings import DELTA, FrontendSettings

_LEAST_DEVIATION = 0.03  # keeps the log of a still channel finite
_USUAL_LOG_DEVIATION = -1.5  # brings the logs near 0, as the other inputs are


@dataclass(frozen=True)
class Stacking:
    """A feature vector is its near part, from `stack`, and then a row of `summarize` for each far offset.

    Only the perceptrons of format 1 have far offsets.
    """

    offsets: tuple[int, ...]  # in frames
    deltas: bool
    far_offsets: tuple[int, ...] = ()
    span_frames: int = 0
    measure_count: int = 1
    span_reach: int = 0  # in frames, as --span

    @classmethod
    def of(cls, settings: FrontendSettings) -> "Stacking":
        offsets = tuple(n * settings.context_step for n in range(-settings.context, settings.context + 1))
        if not settings.surround:
            return cls(
                offsets, DELTA in settings.features, measure_count=len(settings.measures), span_reach=settings.span
            )
        far_offsets = tuple(n * settings.surround_step for n in range(-settings.surround, settings.surround + 1))
        return cls(offsets, DELTA in settings.features, far_offsets, settings.surround_step, len(settings.measures))

    @property
    def reach(self) -> int:
        """How many frames are needed on either side."""
        return max(
            self.offsets[-1] + self.deltas, max(self.far_offsets, default=0) + self.span_frames // 2, self.span_reach
        )

    def near_width(self, frame_width: int) -> int:
        of_span = span_width(frame_width, frame_width // self.measure_count) if self.span_reach else 0
        return frame_width * len(self.offsets) * (1 + self.deltas) + of_span

    def width(self, frame_width: int) -> int:
        return self.near_width(frame_width) + len(self.far_offsets) * (frame_width + frame_width // self.measure_count)

    def summarize(self, padded: np.ndarray) -> np.ndarray:
        """Over the span around each frame: every dimension's mean, then each channel's log deviation."""
        return _summarize(padded, self.span_frames, padded.shape[1] // self.measure_count)

    def features(self, frames: np.ndarray, own: slice) -> np.ndarray:
        """Of the rows `own`. The first and last of `frames` stand in for any neighbours that those lack."""
        if not self.reach:
            return frames[own]
        if not len(frames):
            return np.empty((0, self.width(frames.shape[1])), np.float32)
        padded, rows = self.pad(frames), self.reach + np.arange(*own.indices(len(frames)))
        near = self.stack(padded, rows)
        if not self.far_offsets:
            return near
        far = self.summarize(padded).take(rows[:, None] + np.array(self.far_offsets), axis=0)
        return np.concatenate([near, far.reshape(len(rows), far.shape[1] * far.shape[2])], axis=1)

    def pad(self, values: np.ndarray) -> np.ndarray:
        """Repeat the first and last frames, so that every frame has neighbours."""
        return np.pad(values, ((self.reach, self.reach), (0, 0)), mode="edge")

    def stack(self, padded: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """padded (n, d) -> (len(rows), near_width(d)), ordered by offset, then value or delta, then dimension.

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


@kernel
def _summarize(padded: np.ndarray, span: int, channel_count: int) -> np.ndarray:
    """Each row is summed afresh: a running sum would round differently for each way of cutting the stream."""
    width = padded.shape[1]
    summary = np.zeros((len(padded), width + channel_count), np.float32)
    total, squares = np.empty(width, np.float32), np.empty(channel_count, np.float32)
    for t in range(len(padded)):
        total[:], squares[:] = 0.0, 0.0
        for other in range(t - span // 2, t - span // 2 + span):
            row = padded[min(max(other, 0), len(padded) - 1)]
            for d in range(width):
                total[d] += row[d]
            for c in range(channel_count):
                squares[c] += row[c] * row[c]
        for d in range(width):
            summary[t, d] = total[d] / span
        for c in range(channel_count):
            deviation = np.sqrt(max(squares[c] / span - summary[t, c] ** 2, 0.0))
            summary[t, width + c] = np.log(deviation + _LEAST_DEVIATION) - _USUAL_LOG_DEVIATION
    return summary
