"""Whether two stretches of one person's movement are the same movement, whatever they are called."""

import numpy as np

_MOST_FRAMES = 100  # on either side
_RIDGE = 0.1  # of the mean variance, so that a quiet channel does not decide


def bhattacharyya_distance(before: np.ndarray, after: np.ndarray) -> float:
    """The Bhattacharyya distance, for each dimension, between the end of `before` and the start of `after`."""
    parts, width = (before[-_MOST_FRAMES:], after[:_MOST_FRAMES]), before.shape[1]
    covariances = np.array([np.atleast_2d(np.cov(part, rowvar=False, bias=True)) for part in parts])
    covariances += np.eye(width) * (_RIDGE * np.einsum("pii->", covariances) / (2 * width) + 1e-9)
    common, shift = covariances.mean(axis=0), parts[0].mean(axis=0) - parts[1].mean(axis=0)
    of_spreads = (np.linalg.slogdet(common)[1] - np.linalg.slogdet(covariances)[1].mean()) / 2
    return float(shift @ np.linalg.solve(common, shift) / 8 + of_spreads) / width
