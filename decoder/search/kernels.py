"""The Viterbi recursion and its tracebacks.

    best[t, j] = scale * score[t, state of j] + max over arcs i -> j of (best[t - 1, i] + weight)

A junction takes no frame: it is filled from the nodes of t - 1 and feeds the nodes of t. `back[t, j]` is the node
or junction from which j was reached.
"""

import numba
import numpy as np

from actdec.base.compiled import brief_kernel, kernel
from actdec.decoder.search.graph import Arcs

_HALF_LEAD = 4.0  # a lead of this much counts half as much as any can


@kernel
def forward(arcs: Arcs, scores: np.ndarray, scale: float, best: np.ndarray, back: np.ndarray) -> None:
    """Carry best (nodes + junctions,) through scores (n, states), and fill back (n, nodes + junctions)."""
    states, stay, advance, sources, targets, weights, _, _ = arcs
    node_count = len(states)
    exit_count = (targets >= node_count).sum()
    in_order = (states == np.arange(node_count)).all()
    reached = np.empty(node_count)
    for t in range(len(scores)):
        came_from, frame = back[t], scores[t]
        for arc in range(exit_count):
            value = best[sources[arc]] + weights[arc]
            if value > best[targets[arc]]:
                best[targets[arc]], came_from[targets[arc]] = value, sources[arc]
        # Most arcs are loops and steps to the next node, which need no list and fill the vector lanes.
        reached[0], came_from[0] = best[0] + stay[0], 0
        for before in range(node_count - 1):
            staying, advancing = best[before + 1] + stay[before + 1], best[before] + advance[before + 1]
            reached[before + 1] = advancing if advancing > staying else staying
            came_from[before + 1] = before if advancing > staying else before + 1
        for arc in range(np.uint64(exit_count), np.uint64(len(sources))):
            value = best[sources[arc]] + weights[arc]
            if value > reached[targets[arc]]:
                reached[targets[arc]], came_from[targets[arc]] = value, sources[arc]
        if in_order:
            for node in range(node_count):
                best[node] = reached[node] + scale * frame[node]
        else:
            for node in range(node_count):
                best[node] = reached[node] + scale * frame[states[node]]
        for junction in range(node_count, len(best)):
            best[junction] = -np.inf


@numba.njit(inline="always")
def _predecessor(came_from: np.ndarray, node: int, node_count: int) -> int:
    source = came_from[node]
    return came_from[source] if source >= node_count else source


@kernel
def trace(back: np.ndarray, node_count: int, last_node: int) -> tuple[np.ndarray, np.ndarray]:
    """The node of each frame on the path to `last_node`, and whether a junction led to it."""
    nodes, entered = np.empty(len(back), np.int32), np.empty(len(back), np.bool_)
    node = last_node
    for t in range(len(back) - 1, -1, -1):
        nodes[t], entered[t] = node, back[t, node] >= node_count
        node = _predecessor(back[t], node, node_count)
    return nodes, entered


@kernel
def find_merge(back: np.ndarray, best: np.ndarray, node_count: int) -> tuple[int, int]:
    """How many frames all surviving paths share, and the node of the last of them."""
    alive = np.flatnonzero(best[:node_count] > -np.inf)
    alive_count, seen_at = len(alive), np.full(node_count, -1)
    t = len(back) - 1
    while alive_count > 1 and t > 0:
        kept = 0
        for i in range(alive_count):
            node = _predecessor(back[t], alive[i], node_count)
            if seen_at[node] != t:
                seen_at[node], alive[kept] = t, node
                kept += 1
        alive_count, t = kept, t - 1
    return (t + 1, alive[0]) if alive_count == 1 else (0, 0)


@kernel
def ancestors(back: np.ndarray, node_count: int) -> np.ndarray:
    """For each node, where its path was just before the frames of `back`."""
    nodes = np.arange(node_count)
    for t in range(len(back) - 1, -1, -1):
        for i in range(node_count):
            nodes[i] = _predecessor(back[t], nodes[i], node_count)
    return nodes


@kernel
def align_each(arcs: Arcs, scores: np.ndarray, bounds: np.ndarray, scale: float, nodes: np.ndarray) -> None:
    """Put in `nodes` the best path of each example scores[bounds[i]:bounds[i + 1]]. One with no path is left."""
    node_count = len(arcs.states)
    back = np.empty((np.diff(bounds).max(), len(arcs.initial)), np.int32)
    for i in range(len(bounds) - 1):
        start, stop = bounds[i], bounds[i + 1]
        best = arcs.initial.copy()
        forward(arcs, scores[start:stop], scale, best, back)
        totals = best[:node_count] + arcs.final
        if totals.max() > -np.inf:
            nodes[start:stop] = trace(back[: stop - start], node_count, totals.argmax())[0]


@brief_kernel
def add_evidence(
    scores: np.ndarray,
    likelihoods: np.ndarray,
    states: np.ndarray,
    first_states: np.ndarray,
    activity: int,
    sums: np.ndarray,
) -> None:
    """Add each frame's lead and likelihood to `sums`, and count it there. See `Evidence`. A pause has no state."""
    state_count = first_states[-1]
    for t in range(len(states)):
        if states[t] < 0:
            continue
        row, rival = scores[t], np.float32(-1e30)
        for state in range(np.uint64(first_states[activity])):
            rival = row[state] if row[state] > rival else rival
        for state in range(np.uint64(first_states[activity + 1]), np.uint64(state_count)):
            rival = row[state] if row[state] > rival else rival
        lead = np.float64(row[states[t]] - rival)
        sums[0] += lead / (abs(lead) + _HALF_LEAD)
        sums[1] += likelihoods[t, states[t]]
        sums[2] += 1
