"""MLLT: the linear map under which diagonal Gaussians fit best (Gales 1999, semi-tied covariance matrices).

Row i of the map A minimises  a G_i a' / 2 - frames * log |det A|,  where G_i is the scatter of the frames around their
Gaussians' means, each over that Gaussian's variance in dimension i. With the other rows held, that has a closed form.
"""

import numpy as np

from actdec.decoder.model.mixtures import Mixtures
from actdec.decoder.training.hmm.mixture_update import expand

_ROUNDS, _SWEEPS = 8, 3  # of estimating the variances anew; and over the rows in each
_PRIOR_FRAMES = 20.0  # a Gaussian's covariance leans towards the pooled one, as if it had so many such frames


def fit_mllt(frames: np.ndarray, states: np.ndarray, mixtures: Mixtures) -> np.ndarray:
    """The matrix to multiply frames (n, dimensions) by. It keeps their mean variance within a Gaussian at 1."""
    counts, covariances = _covariances(frames, states, mixtures)
    pooled = np.average(covariances, axis=0, weights=counts) + 1e-6 * np.eye(frames.shape[1])
    covariances += (_PRIOR_FRAMES / (counts + _PRIOR_FRAMES))[:, None, None] * (pooled - covariances)
    rows, shares = np.eye(frames.shape[1]), counts / counts.sum()
    for _ in range(_ROUNDS):
        variances = ((rows @ covariances) * rows).sum(axis=2)
        inverses = np.linalg.inv(np.tensordot(shares[:, None] / variances, covariances, (0, 0)))
        for index in np.tile(np.arange(len(rows)), _SWEEPS):
            cofactors = np.linalg.inv(rows)[:, index]
            row = inverses[index] @ cofactors
            rows[index] = row / np.sqrt(row @ cofactors)
    return rows.T / np.sqrt(((rows @ pooled) * rows).sum(axis=1))


def _covariances(frames: np.ndarray, states: np.ndarray, mixtures: Mixtures) -> tuple[np.ndarray, np.ndarray]:
    """For each Gaussian that is the likeliest of its state for some frames: their number, and their full covariance."""
    groups = []
    for state in np.unique(states):
        own = frames[states == state]
        nearest = (expand(own) @ mixtures.of_state(state).coefficients.T).argmax(axis=1)
        groups += [own[nearest == gaussian] for gaussian in np.unique(nearest)]
    return np.array([len(own) for own in groups]), np.array([np.atleast_2d(np.cov(own.T, ddof=0)) for own in groups])
