"""A model as one hmmlearn GMMHMM over the states of all its activities."""

from typing import Any

import numpy as np

from actdec.base.errors import optional_module
from actdec.decoder.model.mixtures import Mixtures
from actdec.decoder.model.model import Model
from actdec.decoder.model.settings import ANY_ORDER
from actdec.decoder.model.topology import ActivityHmm, first_states

_PRIOR_FRAMES = 1.0  # keeps hmmlearn's fit finite in a state that gets no frame


def left_out_of_export(model: Model) -> list[str]:
    """What this model decodes with, and a GMMHMM cannot hold."""
    settings = model.settings
    has_limits = any(settings.min_duration_s.of(each) or settings.max_duration_s.of(each) for each in model.labels)
    is_used = {
        "the adaptation to each person": settings.adapt,
        "the sensors' placement, which only `transform` corrects": model.frontend.placement_searches,
        "the network": settings.emissions != "gmm",
        "the decision that rejects candidates": (
            settings.second_pass == "on" or settings.min_confidence or has_limits or model.withheld
        ),
        "the score scale": settings.score_scale not in (None, 1),
        "the entry penalty": settings.entry_penalty,
        "the limits on the activities and their order": (
            settings.grammar or settings.only or settings.order != (ANY_ORDER,)
        ),
        "the joining of a set across its pauses": any(
            hmm.topology == "cyclic" and settings.max_pause_s.of(hmm.label) for hmm in model.hmms
        ),
    }
    return [part for part, used in is_used.items() if used]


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
    # hmmlearn wants equal mixtures, so a smaller one repeats its Gaussians, which share their weight.
    sizes = mixtures.sizes[:, None]
    places = np.arange(widest) % sizes
    chosen = np.cumsum(sizes, axis=0) - sizes + places
    exported.weights_ = mixtures.weights[chosen].astype(float) / ((widest - 1 - places) // sizes + 1)
    exported.weights_ /= exported.weights_.sum(axis=1, keepdims=True)
    exported.means_, exported.covars_ = mixtures.means[chosen].astype(float), mixtures.variances[chosen].astype(float)
    # For `fit`: what no frame visits stays as it is, and no variance falls to zero.
    exported.startprob_prior = 1 + _PRIOR_FRAMES * exported.startprob_
    exported.transmat_prior = 1 + _PRIOR_FRAMES * exported.transmat_
    exported.weights_prior = 1 + _PRIOR_FRAMES * exported.weights_
    exported.means_prior, exported.means_weight = exported.means_.copy(), _PRIOR_FRAMES
    exported.covars_prior, exported.covars_weight = (_PRIOR_FRAMES - 3) / 2, _PRIOR_FRAMES * exported.covars_ / 2
    return exported
