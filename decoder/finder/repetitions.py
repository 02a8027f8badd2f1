"""Counts a set that has no model, by aligning it to its own mean repetition.

The set is first resampled, so that a cycle at the network's tempo has PHASES points. Viterbi lays a ring of those
phases over it, the mean repetition is taken anew, and so on. Last, only whole cycles may be laid, from whichever phase
fits best. That is where the set begins, ends and pauses: its resting pose.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from actdec.base.runs import runs_of
from actdec.decoder.search import kernels
from actdec.decoder.search.graph import Arcs

PHASES = 24
_PAUSE = PHASES  # the node and state beside the ring
_ROUNDS = 3
# Beside a gain of about 1 for a point that is just like the mean repetition:
_WARP_COST, _PAUSE_COST, _MOST_LOSS = 0.3, 2.0, 3.0
_TOLERANCE = 0.85  # of the mean repetition's variance: a point that is further from it than usual by this gains nothing
_LEAST_REACH = 0.6  # of the first and the last repetition
_TRUST = 0.45  # gained where the network saw the set, and lost elsewhere


class Repetitions(NamedTuple):
    spans: np.ndarray  # (repetitions, 2) onsets and ends, in frames
    mean: np.ndarray  # (PHASES, axes) from the resting pose, with each sensor's mean length as its unit
    regularity: float  # the share of the movement that the mean repetition explains


def find_repetitions(frames: np.ndarray, cycles_per_frame: np.ndarray, is_set: np.ndarray) -> Repetitions | None:
    """Of frames (n, 3 * sensors) that reach beyond the set. None if it has no two cycles."""
    turns = np.cumsum(cycles_per_frame)
    places = np.interp(np.arange(0, turns[-1], 1 / PHASES), turns, np.arange(len(frames)))
    is_heard = ~np.isnan(frames).all(axis=1)[places.round().astype(int)]
    is_inside = is_set[places.round().astype(int)]
    if np.count_nonzero(is_inside & is_heard) < 2 * PHASES:
        return None
    points = _resampled(frames, places, is_set)
    mean = _seed(points[is_inside & is_heard])
    residual = mean.var(axis=0).sum() / 2
    trust = np.where(is_inside, _TRUST, -_TRUST)
    for _ in range(_ROUNDS):
        phases, _ = _best_path(_gains(points, mean, residual, trust, is_heard), whole_cycles=False)
        if np.count_nonzero(is_used := (phases != _PAUSE) & is_inside & is_heard) < PHASES:
            return None
        members = (phases[is_used] == np.arange(PHASES)[:, None]).astype(np.float32)
        sizes = members.sum(axis=1, keepdims=True)
        mean = np.where(sizes > 0, members @ points[is_used] / sizes.clip(1), mean)
        residual = np.median(uniform_filter1d(((points[is_used] - mean[phases[is_used]]) ** 2).sum(axis=1), PHASES))
    gains = _gains(points, mean, residual, trust, is_heard)
    tried = [_best_path(np.roll(gains, -first, axis=1), whole_cycles=True) for first in range(PHASES)]
    first = max(range(PHASES), key=lambda each: tried[each][1])
    phases, mean = tried[first][0], np.roll(mean, -first, axis=0)
    spans = _cycles_of(phases)
    for end in (0, -1):  # getting into position is stretched to a cycle too easily
        if spans and _reach(points[slice(*spans[end])], mean[phases[slice(*spans[end])]]) < _LEAST_REACH:
            del spans[end]
    if not spans:
        return None
    variance, edges = mean.var(axis=0).sum(), np.append(places + 0.5, len(frames))
    return Repetitions(edges[np.array(spans)], mean, float(variance / (variance + residual + 1e-12)))


def _resampled(frames: np.ndarray, places: np.ndarray, is_set: np.ndarray) -> np.ndarray:
    rows, is_known = np.arange(len(frames)), np.isfinite(frames)
    filled = [
        np.interp(rows, rows[known], axis[known]) if known.any() else np.zeros(len(rows))
        for axis, known in zip(frames.T, is_known.T, strict=True)
    ]
    smooth = gaussian_filter1d(filled, max(0.3, len(frames) / len(places) / 2), axis=1).reshape(-1, 3, len(frames))
    smooth /= np.linalg.norm(smooth[:, :, is_set], axis=1).mean(axis=1)[:, None, None] + 1e-20
    return np.column_stack([np.interp(places, rows, axis) for axis in smooth.reshape(-1, len(rows))]).astype(np.float32)


def _seed(points: np.ndarray) -> np.ndarray:
    """The mean of the two neighbouring cycles that are most alike, for how much they move."""
    early, late = points[:-PHASES], points[PHASES:]
    changes, sizes = (
        uniform_filter1d(((late - each) ** 2).sum(axis=1), PHASES) for each in (early, points.mean(axis=0))
    )
    start = np.clip((changes / (sizes + 1e-9)).argmin() - PHASES // 2, 0, len(early) - PHASES)
    return (early[start:][:PHASES] + late[start:][:PHASES]) / 2


def _gains(
    points: np.ndarray, mean: np.ndarray, residual: float, trust: np.ndarray, is_heard: np.ndarray
) -> np.ndarray:
    """(points, PHASES), beside a pause's 0. Through a dropout, the set goes on at its own tempo."""
    variance = mean.var(axis=0).sum() + 1e-9
    distances = (points**2).sum(axis=1)[:, None] - 2 * points @ mean.T + (mean**2).sum(axis=1)
    likeness = np.maximum((residual + _TOLERANCE * variance - distances) / (variance + residual / 2), -_MOST_LOSS)
    return likeness * is_heard[:, None] + trust[:, None]


def _best_path(gains: np.ndarray, *, whole_cycles: bool) -> tuple[np.ndarray, float]:
    """Each point's phase or _PAUSE, and what they gain. The path comes out of a pause and ends in one."""
    arcs, scores = _ring(whole_cycles), np.zeros((len(gains) + 1, PHASES + 1), np.float32)
    scores[:-1, :PHASES] = gains
    best, back = arcs.initial.copy(), np.empty(scores.shape, np.int32)
    kernels.forward(arcs, scores, 1.0, best, back)
    return kernels.trace(back, len(best), _PAUSE)[0][:-1], best[_PAUSE]


@cache
def _ring(whole_cycles: bool) -> Arcs:
    last, phases = PHASES - 1, range(PHASES)
    arcs = [(last, 0, 0.0), *((phase, (phase + 2) % PHASES, -_WARP_COST) for phase in phases)]
    if whole_cycles:
        arcs += [(_PAUSE, 0, -_PAUSE_COST), (last, _PAUSE, -_PAUSE_COST)]
    else:
        arcs += [(*ends, -2 * _PAUSE_COST) for phase in phases for ends in ((_PAUSE, phase), (phase, _PAUSE))]
    sources, targets, weights = map(np.array, zip(*arcs, strict=True))
    nodes = np.arange(PHASES + 1, dtype=np.uint32)
    stay, advance = np.where(nodes == _PAUSE, 0.0, -_WARP_COST), np.where(nodes % _PAUSE == 0, -np.inf, 0.0)
    in_pause = np.where(nodes == _PAUSE, 0.0, -np.inf)
    return Arcs(nodes, stay, advance, sources.astype(np.uint32), targets.astype(np.uint32), weights, in_pause, in_pause)


def _reach(points: np.ndarray, aligned: np.ndarray) -> float:
    """How much of the mean repetition's movement the points make."""
    swing = aligned - aligned.mean(axis=0)
    return float((points * swing).sum() / ((swing**2).sum() + 1e-9))


def _cycles_of(phases: np.ndarray) -> list[tuple[int, int]]:
    spans: list[tuple[int, int]] = []
    for start, stop in runs_of(phases != _PAUSE):
        wraps = (start + 1 + np.flatnonzero(np.diff(phases[start:stop]) < 0)).tolist()
        spans += zip([start, *wraps], [*wraps, stop], strict=True)
    return spans
