"""Viterbi training of one activity: estimate from the alignment, align with the estimate, and again."""

import math
from typing import NamedTuple

import numpy as np

from actdec.decoder.model.mixtures import Mixtures
from actdec.decoder.model.topology import ActivityHmm
from actdec.decoder.search import kernels
from actdec.decoder.search.graph import choice_graph
from actdec.decoder.training.hmm.mixture_update import expand, merged, update_mixture

_GROWING_SHARE = 0.6  # of the iterations; the rest let the full mixtures settle
_ALIGNMENT_SCALE = 0.3  # frames are far from independent, so at full weight they would drown the transitions


class Trained(NamedTuple):
    hmm: ActivityHmm
    mixtures: Mixtures
    states: np.ndarray  # the last alignment


def reestimate(
    hmm: ActivityHmm,
    frames: np.ndarray,
    bounds: np.ndarray,
    states: np.ndarray,
    *,
    gaussians: int,
    iterations: int,
    variance_floor: float,
    merge: float = 0.0,
) -> Trained:
    """`frames` holds example i from bounds[i] up to bounds[i + 1], and `states` is their first alignment."""
    expanded, states = expand(frames), states.copy()
    by_state: list[Mixtures | None] = [None] * hmm.state_count
    growing = max(1, int(_GROWING_SHARE * iterations))
    for iteration in range(iterations):
        wanted = gaussians if iterations == 1 else math.ceil(gaussians ** min(1.0, iteration / growing))
        wanted = 1 if merge and iteration > growing else wanted  # no more splitting once merging has begun
        members = np.split(
            np.argsort(states.astype(np.uint8), kind="stable"), np.bincount(states, minlength=hmm.state_count).cumsum()
        )
        updated = [
            # A state that no frame chose keeps its mixture, or starts as the whole activity.
            update_mixture(previous, expanded.take(rows, axis=0), wanted, variance_floor)
            if len(rows)
            else previous or update_mixture(None, expanded, 1, variance_floor)
            for previous, rows in zip(by_state, members, strict=False)
        ]
        if merge and iteration > growing:
            updated = [merged(each, len(rows), merge) for each, rows in zip(updated, members, strict=False)]
        by_state, mixtures = list(updated), Mixtures.joined(updated)
        hmm = hmm.reestimated(states, bounds)
        if hmm.topology == "cyclic":  # keeps to the movement's phase: left free, its states drift to stand for subjects
            continue
        kernels.align_each(choice_graph((hmm,), [0]).arcs, mixtures.score(frames), bounds, _ALIGNMENT_SCALE, states)
    return Trained(hmm, mixtures, states)
