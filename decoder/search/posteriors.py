"""Forward-backward: how likely each state is in each frame, over all paths of a graph. All sums are of logarithms.

    before[t, j] = scale * score[t, state of j] + log sum over arcs i -> j of exp(before[t - 1, i] + weight)
    after[t, i] = log sum over arcs i -> j of exp(weight + scale * score[t + 1, state of j] + after[t + 1, j])

The posterior of node j is in proportion to exp(before[t, j] + after[t, j]). Junctions are as in kernels.py.
"""

import numba
import numpy as np

from actdec.base.compiled import kernel
from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.topology import first_states
from actdec.decoder.search.graph import Arcs, Graph


def state_posteriors(graph: Graph, scores: np.ndarray, score_scale: float = 1.0) -> np.ndarray | None:
    """(frames, states) -> (frames, states), or None if no path fits. A pause counts as the state that it scores as."""
    with_pauses = graph.with_pause_scores(scores)
    posteriors = np.zeros(with_pauses.shape, np.float32)
    if len(scores) and not _forward_backward(graph.arcs, with_pauses, float(score_scale), posteriors):
        return None
    if graph.has_pauses:
        index = [hmm.label for hmm in graph.hmms].index(BACKGROUND)
        first, stop = first_states(graph.hmms)[index : index + 2]
        posteriors[np.arange(len(scores)), first + scores[:, first:stop].argmax(axis=1)] += posteriors[:, -1]
    return posteriors[:, : scores.shape[1]]


@numba.njit(inline="always")
def _log_sum(one: float, other: float) -> float:
    high, low = max(one, other), min(one, other)
    return high if low == -np.inf else high + np.log1p(np.exp(low - high))


@kernel
def _forward_backward(arcs: Arcs, scores: np.ndarray, scale: float, posteriors: np.ndarray) -> bool:
    """Add to posteriors (frames, states), and tell whether there is any path."""
    states, stay, advance, sources, targets, weights, initial, final = arcs
    node_count = len(states)
    exit_count = (targets >= node_count).sum()
    before = np.empty((len(scores), node_count))  # less the best of each frame, which keeps the digits
    sums, new = initial.copy(), np.empty(node_count)
    for t in range(len(scores)):
        for arc in range(exit_count):
            sums[targets[arc]] = _log_sum(sums[targets[arc]], sums[sources[arc]] + weights[arc])
        for node in range(node_count):
            new[node] = _log_sum(sums[node] + stay[node], sums[node - 1] + advance[node])  # none advances to node 0
        for arc in range(exit_count, len(sources)):
            new[targets[arc]] = _log_sum(new[targets[arc]], sums[sources[arc]] + weights[arc])
        for node in range(node_count):
            new[node] += scale * scores[t, states[node]]
        best = new.max()
        for node in range(node_count):
            before[t, node] = sums[node] = new[node] - best
        sums[node_count:] = -np.inf
    after = final.copy()
    for t in range(len(scores) - 1, -1, -1):
        best = total = -np.inf
        for node in range(node_count):
            total, best = _log_sum(total, before[t, node] + after[node]), max(best, after[node])
        if total == -np.inf:
            return False
        for node in range(node_count):
            posteriors[t, states[node]] += np.exp(before[t, node] + after[node] - total)
            new[node] = after[node] - best + scale * scores[t, states[node]]
        sums[:] = -np.inf
        for node in range(node_count):
            sums[node] = stay[node] + new[node]
            if node + 1 < node_count:
                sums[node] = _log_sum(sums[node], advance[node + 1] + new[node + 1])
        for arc in range(exit_count, len(sources)):
            sums[sources[arc]] = _log_sum(sums[sources[arc]], weights[arc] + new[targets[arc]])
        for arc in range(exit_count):
            sums[sources[arc]] = _log_sum(sums[sources[arc]], weights[arc] + sums[targets[arc]])
        for node in range(node_count):
            after[node] = sums[node]
    return True
