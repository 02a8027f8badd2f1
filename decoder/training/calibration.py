"""Fits the confidence to how often held-out segments were right."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from actdec.decoder.model.confidence import ANY, Calibration
from actdec.decoder.model.topology import ActivityHmm
from actdec.decoder.search.events import Event

# With few errors to learn from, the weights stay near these, in which every cue counts.
_PATH_WEIGHTS = np.array([2.5, 2.0, 0.5, 0.7])
_ALL_WEIGHTS = np.array([2.5, 0.7, 0.4, 0.3, 0.7, 0.7])
_PRIOR_STRENGTH = 2.0  # keeps the weights finite when no held-out segment was wrong
_LEAST_SPREAD = np.array([0.25, 1.0])
_POOLED_SEGMENTS = 5  # an activity's spread leans on that of all, as if it had so many more segments


def fit_calibration(
    hmms: Sequence[ActivityHmm], judged: list[tuple[Event, bool]], has_second_pass: bool
) -> Calibration | None:
    """`judged` holds decoded events, and whether each was right."""
    from scipy.optimize import minimize
    from scipy.special import expit

    labels, prior = [hmm.label for hmm in hmms], _ALL_WEIGHTS if has_second_pass else _PATH_WEIGHTS
    found = [(labels.index(event.label), event.evidence) for event, _ in judged if event.evidence]
    right = np.array([is_right for _, is_right in judged], bool)
    if not right.any():
        return None
    activities = np.array([activity for activity, _ in found])
    values = np.array([(np.log(evidence.frames), evidence.likelihood) for _, evidence in found])
    each = [values[right & (activities == activity)] for activity in range(len(labels))]
    usual = np.array([np.median(own if len(own) else values[right], axis=0) for own in each])
    pooled = np.mean((values - usual[activities])[right] ** 2, axis=0)
    squares = [((own - centre) ** 2).sum(axis=0) for own, centre in zip(each, usual, strict=True)]
    spread = np.sqrt((squares + _POOLED_SEGMENTS * pooled) / [[len(own) + _POOLED_SEGMENTS] for own in each])
    spread[[hmm.sustained for hmm in hmms], 0] = ANY  # a set that is stopped early is no less sure for that
    calibration = Calibration(usual, np.maximum(spread, _LEAST_SPREAD), prior)
    cues = np.array([calibration.cues(*pair) for pair in found])

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        odds, pull = cues @ weights, _PRIOR_STRENGTH * (weights - prior)
        value = np.logaddexp(0, odds).sum() - odds @ right + pull @ (weights - prior) / 2
        return value, cues.T @ (expit(odds) - right) + pull

    bounds = [(None, None), *[(0.0, None)] * (len(prior) - 1)]
    return replace(calibration, weights=minimize(loss, prior, jac=True, bounds=bounds).x)
