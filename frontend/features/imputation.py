"""Fills in a missing channel from the others, by regression on the training data."""

from itertools import pairwise

import numpy as np

_RIDGE = 0.05  # channels that go together would otherwise get huge weights


def fit_covariance(normalized: np.ndarray) -> np.ndarray:
    return normalized.T.astype(float) @ normalized / len(normalized)


def impute(normalized: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """Replace each NaN, in place, by its expectation given the rest of its frame. A frame that has nothing stays so."""
    if not np.isnan(normalized.sum()):
        return normalized
    missing = np.isnan(normalized)
    changes = np.flatnonzero((missing[1:] != missing[:-1]).any(axis=1)) + 1
    for start, stop in pairwise([0, *changes, len(normalized)]):  # runs of frames that lack the same dimensions
        frames, gone = normalized[start:stop], missing[start]
        if gone.any() and not gone.all():
            known = covariance[np.ix_(~gone, ~gone)] + _RIDGE * np.eye(int((~gone).sum()))
            weights, present = np.linalg.solve(known, covariance[np.ix_(~gone, gone)]), frames[:, ~gone]
            expected = np.zeros((len(frames), weights.shape[1]))
            for column, row in zip(present.T, weights, strict=True):  # a BLAS product would round by the block's size
                expected += column[:, None] * row
            frames[:, gone] = expected
    return normalized
