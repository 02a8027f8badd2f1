"""Diagonal Gaussian mixtures, one a state, and their log-likelihoods."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from actdec.base.affine import pack_panels
from actdec.decoder.model.kernels import score_mixtures


@dataclass(frozen=True)
class Mixtures:
    sizes: np.ndarray  # (states,) Gaussians of each state; the other arrays list them state by state
    weights: np.ndarray  # (gaussians,)
    means: np.ndarray  # (gaussians, dimensions)
    variances: np.ndarray  # (gaussians, dimensions)

    @classmethod
    def joined(cls, parts: Sequence["Mixtures"]) -> "Mixtures":
        names = ("sizes", "weights", "means", "variances")
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))

    @cached_property
    def bounds(self) -> np.ndarray:
        return np.cumsum([0, *self.sizes])

    def of_state(self, state: int) -> "Mixtures":
        rows = slice(self.bounds[state], self.bounds[state + 1])
        return Mixtures(self.sizes[state : state + 1], self.weights[rows], self.means[rows], self.variances[rows])

    @cached_property
    def coefficients(self) -> np.ndarray:
        """(gaussians, 2 * dimensions + 1) float32. Times [x, x², 1], each weighted Gaussian's log2 density."""
        precisions = 1 / self.variances
        constants = np.log(self.weights) - 0.5 * (np.log(2 * np.pi * self.variances) + self.means**2 * precisions).sum(
            1
        )
        return (np.column_stack([self.means * precisions, -0.5 * precisions, constants]) / np.log(2)).astype(np.float32)

    def score(self, frames: np.ndarray) -> np.ndarray:
        """frames (n, dimensions) -> log-likelihoods (n, states) float32."""
        scores = np.empty((len(frames), len(self.sizes)), np.float32)
        score_mixtures(np.ascontiguousarray(frames, np.float32), self._panels, self.bounds, scores)
        return scores

    @cached_property
    def _panels(self) -> np.ndarray:
        return pack_panels(self.coefficients)
