"""Channels that are swapped or reversed, as when cables were mixed up, found from a person's labelled movement."""

import numpy as np

from actdec.decoder.model.lda import ClassSums
from actdec.decoder.model.model import Model

_CLEAR_CORRELATION = 0.8  # of a channel's course through the states with that of the channel that it should be
_LEAD = 0.3  # of a channel's own place


def best_swap(model: Model, sums: ClassSums) -> np.ndarray | None:
    """The transform that reorders and reverses channels, if each that it changes then clearly fits."""
    from scipy.linalg import block_diag
    from scipy.optimize import linear_sum_assignment

    count, is_seen = len(model.frontend.channels), sums.counts > 0
    if model.settings.measures[0] != "mean" or is_seen.sum() <= count:
        return None
    own, trained = sums.totals[is_seen, :count] / sums.counts[is_seen, None], model.anchors.means[is_seen, :count]
    with np.errstate(invalid="ignore", divide="ignore"):  # a constant channel goes with none
        correlations = np.corrcoef(own.T, trained.T)[:count, count:]
    is_clear, stays = abs(correlations) > _CLEAR_CORRELATION, np.eye(count, dtype=bool)
    merits = np.where(is_clear, abs(correlations), np.where(stays, 0, -np.inf)) + _LEAD * stays
    chosen, of_means = linear_sum_assignment(merits, maximize=True), np.zeros((count, count))
    of_means[chosen] = np.where(is_clear, np.sign(correlations), 1)[chosen]
    if (of_means == stays).all():
        return None
    matrix = block_diag(of_means, *[abs(of_means)] * (len(model.settings.measures) - 1))  # only a mean has a sign
    return np.vstack([matrix, np.zeros(len(matrix))])
