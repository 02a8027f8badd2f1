"""Names what is wrong with channels that are unlike a reference: dead, swapped, reversed, offset or in other units.

Merely being unlike the reference is no fault: ordinary life is, and one exercise is unlike the mix of all. So each
epoch is held against the nearest of the reference's, and a fault is named only if undoing it brings most of them much
nearer.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from actdec.frontend.features.frames import Frames, Framing
from actdec.frontend.quality.incidents import UNLIKE, Incident, Listener
from actdec.frontend.quality.profile import EpochCutter, EpochSample, Profiles, mean_log_spread
from actdec.frontend.quality.reference import Reference, distances
from actdec.frontend.quality.repairs import Repair, repairs

_FEWEST_EPOCHS = 6  # with fewer, one odd movement would look like a fault
_LEAST_SPREAD_SHARE = 0.25  # of the lively epochs'
_DEAD_RATIO = 1e-4  # of the usual spread: far below any working sensor's noise
_MOST_FAULTS = 8  # bounds the time of the search
_LEAST_GAIN = 1.5  # how much nearer a repair must bring the epochs, in squared deviations
_LEAST_SHARE, _LEAST_SYMMETRY_SHARE = 0.8, 0.62  # of the epochs, that it must bring nearer
# A few unknown movements may gain this much by chance. The more there are, the less they do.
_CHANCE_GAIN, _CHANCE_SYMMETRY_GAIN, _FEW_MOVEMENTS = 5.0, 14.0, 7
_SAME_MOVEMENT = 1.0  # squared deviations a coordinate


class MismatchDetector:
    """A stage that lets raw frames pass, and at the end tells what was unlike the reference."""

    def __init__(self, reference: Reference, framing: Framing, channels: Sequence[str], listener: Listener) -> None:
        self._reference, self._channels, self._listener = reference, channels, listener
        self._cutter, self._sample = EpochCutter(framing, len(channels)), EpochSample()
        self._rate_hz, self._end_sample = framing.rate_hz, 0

    def push(self, frames: Frames) -> list[Frames]:
        self._sample.add(self._cutter.push(frames)[0])
        self._end_sample = frames.end_sample or self._end_sample
        return [frames]

    def finish(self) -> list[Frames]:
        for finding in find_mismatches(self._reference, self._sample.epochs(), self._channels):
            self._listener(Incident(UNLIKE, 0.0, self._end_sample / self._rate_hz, finding))
        return []


def find_mismatches(
    reference: Reference, epochs: np.ndarray, channels: Sequence[str], comparable: np.ndarray | None = None
) -> list[str]:
    """A sentence for each finding. Given labels, `comparable` marks the reference's epochs of each one's activity."""
    if len(epochs) < _FEWEST_EPOCHS:
        return []
    used = _are_informative(epochs, reference)
    if used.sum() < _FEWEST_EPOCHS:
        return []
    own = Profiles.of(epochs[used])
    allowed = np.ones((len(own.levels), len(reference.levels)), bool) if comparable is None else comparable[used]
    dead = _dead_channels(own, reference)
    findings, settled = [f"channel {channels[channel]!r} looks dead" for channel in dead], set(dead)
    for _ in range(_MOST_FAULTS):
        chance_weight = 0.0
        if comparable is None:
            chance_weight = min(1, _FEW_MOVEMENTS / _count_movements(reference.points_of(own))) ** 2
        candidates = repairs(own, reference, np.flatnonzero(allowed.any(axis=0)), channels)
        untouched = (repair for repair in candidates if settled.isdisjoint(repair.channels))
        if not (best := _best_repair(own, reference, allowed, untouched, chance_weight)):
            break
        own, findings, settled = best.repaired, [*findings, best.finding], settled | set(best.channels)
    return findings


def _are_informative(epochs: np.ndarray, reference: Reference) -> np.ndarray:
    """Rest says little about a sensor. But in units that are too small, everything looks like rest."""
    scores, moving = mean_log_spread(epochs), reference.are_moving(epochs.std(axis=1))
    moving |= moving.sum() < _FEWEST_EPOCHS
    return moving & (scores >= np.percentile(scores[moving], 75) + np.log(_LEAST_SPREAD_SHARE))


def _dead_channels(own: Profiles, reference: Reference) -> list[int]:
    """Those that never vary, although others do: a coarse sensor on a still limb does not vary either."""
    is_flat = (reference.usual_spreads > 0) & (reference.shares(own.spreads).max(axis=0) < _DEAD_RATIO)
    return np.flatnonzero(is_flat).tolist() if reference.are_moving(own.spreads).sum() >= _FEWEST_EPOCHS else []


def _count_movements(points: np.ndarray) -> float:
    """Epochs that are alike count as one between them."""
    return float((1 / (distances(points, points) <= _SAME_MOVEMENT * len(points)).sum(axis=1)).sum())


def _best_repair(
    own: Profiles, reference: Reference, allowed: np.ndarray, candidates: Iterable[Repair], chance_weight: float
) -> Repair | None:
    points = reference.points_of(own)
    costs = np.where(allowed, distances(points, reference.points), np.float32(np.inf))
    nearest, best, best_surplus = costs.min(axis=1), None, 0.0
    for repair in candidates:
        moved = reference.points_of(repair.repaired)
        changed = (moved != points).any(axis=1)
        seen = reference.points[changed]
        gains = nearest - (costs - distances(points[changed], seen) + distances(moved[changed], seen)).min(axis=1)
        by_chance = chance_weight * (_CHANCE_SYMMETRY_GAIN if repair.is_symmetry else _CHANCE_GAIN)
        least_share = _LEAST_SYMMETRY_SHARE if repair.is_symmetry else _LEAST_SHARE
        is_credible = gains.mean() > by_chance and (gains > 0).mean() >= least_share
        surplus = gains.mean() - (0 if repair.is_evident else _LEAST_GAIN * len(repair.channels) ** 0.5)
        if surplus > best_surplus and (is_credible or repair.is_evident):
            best, best_surplus = repair, surplus
    return best
