"""Where each state's frames lie before stacking, and the transform (fMLLR) that brings a new subject's there."""

from dataclasses import dataclass

import numpy as np

from actdec.decoder.model.lda import ClassSums

_RIDGE = 0.02  # keeps a channel that never varies from deciding the transform
_STEADINESS = 0.3  # directions that the states hardly tell apart are left unturned


@dataclass(frozen=True)
class Anchors:
    shares: np.ndarray  # (states,) of the training frames
    means: np.ndarray  # (states, dimensions)
    within: np.ndarray  # (dimensions, dimensions) covariance around those means

    @classmethod
    def of(cls, sums: ClassSums) -> "Anchors":
        means, frame_count = sums.totals / np.maximum(sums.counts, 1)[:, None], sums.counts.sum()
        return cls(sums.counts / frame_count, means, (sums.products - sums.totals.T @ means) / frame_count)

    def precision(self) -> np.ndarray:
        return np.linalg.inv(self.within + _RIDGE * np.eye(len(self.within)))

    def shift(self, sums: ClassSums, transform: np.ndarray) -> float:
        """How far it moves the frames: the mean square for a dimension, in deviations within a state."""
        change, total = transform - np.eye(*transform.shape), sums.totals.sum(axis=0)
        moments = np.block([[sums.products, total[:, None]], [total, sums.counts.sum()]]) / max(sums.counts.sum(), 1)
        return float(np.trace(change.T @ moments @ change @ self.precision())) / len(self.within)

    def transform(self, sums: ClassSums, prior_frames: float, block_width: int) -> np.ndarray:
        """The affine map, (dimensions + 1, dimensions), under which the aligned frames are most likely.

        Dimensions mix only within a block: the means of the channels with each other, and so on.
        """
        width = len(self.within)
        within = self.within + _RIDGE * np.eye(width)
        prior = prior_frames * self.shares
        counts, totals = sums.counts + prior, sums.totals + prior[:, None] * self.means
        products = sums.products + (self.means.T * prior) @ self.means + prior_frames * self.within
        mean, target_mean = totals.sum(axis=0) / counts.sum(), counts @ self.means / counts.sum()
        covariance = products / counts.sum() - np.outer(mean, mean) + _RIDGE * np.eye(width)
        cross = totals.T @ self.means / counts.sum() - np.outer(mean, target_mean)
        matrix = np.zeros((width, width))
        for start in range(0, width, block_width):
            block = (slice(start, start + block_width),) * 2
            # With both sides whitened, the likelihood parts into one quadratic for each singular value.
            source, target = _power(covariance[block], -0.5), _power(within[block], -0.5)
            left, values, _ = np.linalg.svd(source @ cross[block] @ target)
            turn = np.linalg.svd(source @ (cross[block] + _STEADINESS * within[block]) @ target)
            stretch = (left * (values + np.sqrt(values**2 + 4)) / 2) @ left.T
            matrix[block] = source @ stretch @ turn.U @ turn.Vh @ np.linalg.inv(target)
        return np.vstack([matrix, target_mean - mean @ matrix])


def _power(symmetric: np.ndarray, exponent: float) -> np.ndarray:
    values, vectors = np.linalg.eigh(symmetric)
    return (vectors * np.maximum(values, 1e-9) ** exponent) @ vectors.T
