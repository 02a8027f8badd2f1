"""How models of format 1 score the states: by a perceptron, with a little of the mixtures."""

from typing import NamedTuple

import numpy as np

from actdec.base.affine import Affine, through_layers
from actdec.base.compiled import kernel
from actdec.frontend.settings import FrontendSettings

_MIXTURE_WEIGHT = 0.1  # the two make different errors
_MIXTURE_RANGE = 25.0  # far from their training data the mixtures are confidently wrong, and must not outvote it
_LEAST_DEVIATION = 0.03  # keeps the log of a still channel finite
_USUAL_LOG_DEVIATION = -1.5  # brings the logs near 0, as the other inputs are


class Surround(NamedTuple):
    """The perceptron's inputs after the stacked frames: a summary of each of the spans around a frame."""

    offsets: tuple[int, ...]  # of the spans' middles, in frames
    span_frames: int
    measure_count: int

    @classmethod
    def of(cls, settings: FrontendSettings) -> "Surround":
        count, step = settings.surround, settings.surround_step
        return cls(tuple(n * step for n in range(-count, count + 1) if count), step, len(settings.measures))

    @property
    def reach(self) -> int:
        return self.offsets[-1] + self.span_frames // 2 if self.offsets else 0

    def width(self, frame_width: int) -> int:
        return len(self.offsets) * (frame_width + frame_width // self.measure_count)

    def features(self, frames: np.ndarray, own: slice) -> np.ndarray:
        """Of the rows `own`. In each span, every dimension's mean, and then each channel's log deviation."""
        rows, width = self.reach + np.arange(*own.indices(len(frames))), frames.shape[1]
        if not self.offsets or not len(rows):
            return np.empty((len(rows), self.width(width)), np.float32)
        padded = np.pad(frames, ((self.reach, self.reach), (0, 0)), mode="edge")
        summary = _summarize(padded, self.span_frames, width // self.measure_count)
        return summary.take(rows[:, None] + np.array(self.offsets), axis=0).reshape(len(rows), -1)


def perceptron_scores(layers: tuple[Affine, ...], features: np.ndarray, likelihoods: np.ndarray) -> np.ndarray:
    """No softmax: it would subtract the same from every state of a frame."""
    bounded = np.maximum(likelihoods, likelihoods.max(axis=1, keepdims=True) - np.float32(_MIXTURE_RANGE))
    return through_layers(layers, features) + np.float32(_MIXTURE_WEIGHT) * bounded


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
