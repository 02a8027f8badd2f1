"""A model as one hmmlearn GMMHMM over the states of all its activities."""

from typing import Any

import numpy as np

from actdec.decoder.model.mixtures import Mixtures
from actdec.decoder.model.topology import ActivityHmm, first_states
from actdec.frontend.errors import optional_module


def to_gmmhmm(hmms: tuple[ActivityHmm, ...], mixtures: Mixtures) -> Any:
    """The loop of activities, with no score scale and no entry penalty: a GMMHMM can hold neither."""
    hmmlearn = optional_module("hmmlearn.hmm", "hmmlearn")
    firsts, widest, dimensions = first_states(hmms), int(mixtures.sizes.max()), mixtures.means.shape[1]
    exported = hmmlearn.GMMHMM(int(firsts[-1]), widest, covariance_type="diag", init_params="")
    exported.n_features = dimensions
    exported.startprob_ = np.concatenate([hmm.entry for hmm in hmms]) / len(hmms)
    exported.transmat_ = np.outer(np.concatenate([hmm.transitions[:, -1] for hmm in hmms]), exported.startprob_)
    for first, hmm in zip(firsts, hmms, strict=False):
        own = slice(first, first + hmm.state_count)
        exported.transmat_[own, own] += hmm.transitions[:, :-1]
    # hmmlearn wants equal mixtures, so smaller ones are filled up with Gaussians of no weight.
    used = np.arange(widest) < mixtures.sizes[:, None]
    exported.weights_ = np.zeros(used.shape)
    exported.means_, exported.covars_ = np.zeros((*used.shape, dimensions)), np.ones((*used.shape, dimensions))
    exported.weights_[used], exported.means_[used] = mixtures.weights, mixtures.means
    exported.covars_[used] = mixtures.variances
    return exported
