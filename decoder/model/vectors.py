"""A vector for each set, as Kaldi's x-vectors describe a speaker, and where each exercise lies among those vectors.

It is the mean, over the set, of the network's last hidden layer. Whitened by how the sets of one exercise differ, and
scaled to a length of 1, like sets have a high cosine.
"""

import math
from dataclasses import dataclass

import numpy as np

from actdec.base.affine import Affine

PER_COSINE = 15.0  # about what a cosine is worth in log odds


@dataclass(frozen=True)
class VectorSpace:
    whitening: Affine
    centres: np.ndarray  # (centres, dimensions) of length 1. An activity has a few, one, or none
    activities: np.ndarray  # (centres,) the index of each one's HMM
    least_cosines: np.ndarray  # (centres,) a set that is further from all of an activity's centres is another exercise

    def familiarity(self, vector: np.ndarray, activity: int) -> float:
        """About the log odds that a set is that activity. One with no centre is never in doubt."""
        own = self.activities == activity
        beyond = (self.centres[own] * vector).sum(axis=1) - self.least_cosines[own]
        return PER_COSINE * float(beyond.max()) if own.any() else math.inf

    def fits(self, hidden_width: int, hmm_count: int) -> bool:
        dimensions = len(self.whitening.offset)
        return (
            self.whitening.matrix.shape == (hidden_width, dimensions)
            and self.whitening.offset.ndim == 1
            and self.centres.shape == (*self.activities.shape, dimensions)
            and (self.activities.ndim, self.activities.dtype.kind) == (1, "i")
            and bool(((self.activities >= 0) & (self.activities < hmm_count)).all())
            and self.least_cosines.shape == self.activities.shape
        )


@dataclass(frozen=True)
class Rehearsal:
    """A sample of the hidden layer in training. Outputs that are trained later must leave it to its own states."""

    hidden: np.ndarray  # (steps, width)
    states: np.ndarray  # (steps, stride)

    def sample(self, count: int) -> "Rehearsal":
        rows = np.unique(np.linspace(0, len(self.states), count, endpoint=False).astype(int))[: len(self.states)]
        return Rehearsal(self.hidden[rows], self.states[rows])

    def fits(self, hidden_width: int, stride: int, state_count: int) -> bool:
        return (
            (self.hidden.shape, self.states.shape) == ((len(self.states), hidden_width), (len(self.states), stride))
            and self.states.dtype.kind == "i"
            and bool(((self.states >= 0) & (self.states < state_count)).all())
        )


def of_length_one(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-9)
