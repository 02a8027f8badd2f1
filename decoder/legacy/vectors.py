"""Where the exercises of a model of format 3 lie among the vectors of sets."""

from dataclasses import dataclass

import numpy as np

from actdec.base.affine import Affine

LOWEST_ODDS = -8.0  # a --min-odds under it only says that nothing is to be rejected


@dataclass(frozen=True)
class ReleasedVectors:
    whitening: Affine
    centres: np.ndarray  # (centres, dimensions) of length 1. Each taught activity has one or a few
    activities: np.ndarray  # (centres,) the index of each one's HMM
    is_shown: np.ndarray  # (hmms,) whether its centres come from the sets of the person whose model this is
    least_familiarity: float = 0.0  # under it, a candidate is not the activity that it is named as
    shown_odds: float = 0.0  # added to the odds of a shown exercise, so that a study's mild --min-odds lets no more in

    def cosines(self, vector: np.ndarray) -> np.ndarray:
        """For each HMM, with its nearest centre; 0 if it has none, or none nearer than that."""
        nearest = np.zeros(len(self.is_shown))
        np.maximum.at(nearest, self.activities, (self.centres * vector).sum(axis=1))
        return nearest

    def fits(self, hidden_width: int, hmm_count: int) -> bool:
        dimensions = len(self.whitening.offset)
        return (
            self.whitening.matrix.shape == (hidden_width, dimensions)
            and self.whitening.offset.ndim == 1
            and self.centres.shape == (*self.activities.shape, dimensions)
            and (self.activities.ndim, self.activities.dtype.kind) == (1, "i")
            and bool(((self.activities >= 0) & (self.activities < hmm_count)).all())
            and (self.is_shown.shape, self.is_shown.dtype.kind) == ((hmm_count,), "b")
            and isinstance(self.least_familiarity + self.shown_odds, float)
        )
