"""Viterbi training: estimate from the alignment, align with the estimate, and again."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from actdec.decoder.model.mixtures import Mixtures
from actdec.decoder.model.topology import ActivityHmm, first_states
from actdec.decoder.search import kernels
from actdec.decoder.search.graph import choice_graph
from actdec.decoder.training.hmm.mixture_update import expand, merged, update_mixture

_GROWING_SHARE = 0.6  # of the iterations; the rest let the full mixtures settle
_ALIGNMENT_SCALE = 0.3  # frames are far from independent, so at full weight they would drown the transitions


class Trained(NamedTuple):
    hmm: ActivityHmm
    mixtures: Mixtures
    states: np.ndarray  # the last alignment


class Member(NamedTuple):
    """An activity to train. `frames` holds example i from bounds[i] up to bounds[i + 1]."""

    hmm: ActivityHmm
    frames: np.ndarray
    bounds: np.ndarray
    states: np.ndarray  # the first alignment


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
    """Of one activity, which shares no state."""
    member, count = Member(hmm, frames, bounds, states), hmm.state_count
    return reestimate_tied([member], np.arange(count), [gaussians] * count, iterations, variance_floor, merge)[0]


def reestimate_tied(
    members: Sequence[Member],
    ties: np.ndarray,
    gaussians: Sequence[int],
    iterations: int,
    variance_floor: float,
    merge: float,
) -> list[Trained]:
    """`ties` and `gaussians` are for all their states in turn: the first that is the same, and the most Gaussians."""
    hmms, alignments = [each.hmm for each in members], [each.states.copy() for each in members]
    expanded = expand(np.concatenate([each.frames for each in members]))
    own_ties, growing = np.split(ties, first_states(tuple(hmms))[1:-1]), max(1, int(_GROWING_SHARE * iterations))
    by_state: dict[int, Mixtures] = {}
    for iteration in range(iterations):
        is_merging, growth = merge and iteration > growing, 1.0 if iterations == 1 else min(1.0, iteration / growing)
        tied = np.concatenate([own[states] for own, states in zip(own_ties, alignments, strict=True)])
        by_tie = np.argsort(tied.astype(np.uint16), kind="stable")
        rows_of = np.split(by_tie, np.bincount(tied, minlength=len(ties)).cumsum())
        for state in set(ties.tolist()):
            rows, mixture = rows_of[state], by_state.get(state)
            if len(rows):
                wanted = 1 if is_merging else math.ceil(gaussians[state] ** growth)
                mixture = update_mixture(mixture, expanded.take(rows, axis=0), wanted, variance_floor)
            # A state that no frame chose keeps its mixture, or starts as the whole activity.
            mixture = mixture or update_mixture(None, expanded, 1, variance_floor)
            by_state[state] = merged(mixture, len(rows), merge) if is_merging else mixture
        mixtures = [Mixtures.joined([by_state[state] for state in own]) for own in own_ties]
        for number, (member, states) in enumerate(zip(members, alignments, strict=True)):
            hmms[number] = hmm = hmms[number].reestimated(states, member.bounds)
            if hmm.topology != "cyclic":  # left free of the movement's phase, its states would stand for subjects
                arcs, scores = choice_graph((hmm,), [0]).arcs, mixtures[number].score(member.frames)
                kernels.align_each(arcs, scores, member.bounds, _ALIGNMENT_SCALE, states)
    return list(map(Trained, hmms, mixtures, alignments))
