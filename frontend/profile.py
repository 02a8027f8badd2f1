"""What each channel looks like while the wearer moves: its level, its spread, and how it goes with the others."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from actdec.frontend.frames import Framing

_CELL_S = 2.0
_FINEST_STEP_S = 0.04
_LEAST_DEVIATIONS = (0.25, 0.25, 0.15)  # of the level, in spreads; of the log spread; of a correlation


@dataclass(frozen=True)
class Profile:
    level: np.ndarray  # (channels,)
    log_spread: np.ndarray  # (channels,)
    correlation: np.ndarray  # (channels, channels)


class ProfileSums:
    """Cells count by how much they move, so that hours of rest change little."""

    def __init__(self, framing: Framing, variances: np.ndarray) -> None:
        """`variances` are those of a typical cell."""
        self._step, self._variances = framing.count_frames(_FINEST_STEP_S), np.maximum(variances, 1e-30)
        self._cell_frames = max(4, framing.count_frames(_CELL_S) // self._step)
        self._held, self._skip = np.empty((0, len(variances))), 0
        self._weight, self._total, self._products = 0.0, np.zeros(len(variances)), np.zeros((len(variances),) * 2)
        self.seen_s = 0.0

    @property
    def moving_s(self) -> float:
        return self._weight * _CELL_S

    def add(self, raw: np.ndarray) -> None:
        width = len(self._variances)
        frames = np.concatenate([self._held, raw[self._skip :: self._step, :width]])
        self._skip = (self._skip - len(raw)) % self._step
        whole, self._held = np.split(frames, [len(frames) - len(frames) % self._cell_frames])
        cells = whole.reshape(-1, self._cell_frames, width)
        cells = cells[np.isfinite(cells).all(axis=(1, 2))]
        if len(cells):
            means = cells.mean(axis=1)
            cells -= means[:, None]
            movement = np.median(np.einsum("ctd,ctd->cd", cells, cells) / self._variances, axis=1) / self._cell_frames
            weights = np.minimum(3 * movement, 1) ** 2 + 1e-12
            weighted = (cells * np.sqrt(weights)[:, None, None]).reshape(-1, width)
            self._products += np.einsum("ti,tj->ij", weighted, weighted) / self._cell_frames
            self._weight, self._total = self._weight + weights.sum(), self._total + weights @ means
            self.seen_s += len(cells) * _CELL_S

    def profile(self) -> Profile:
        covariance = self._products / self._weight
        spread = np.sqrt(np.maximum(np.diag(covariance), 1e-12 * self._variances))
        return Profile(self._total / self._weight, np.log(spread), covariance / np.outer(spread, spread))


@dataclass(frozen=True)
class Reference:
    """The usual profile, and how much recordings or subjects differ from it."""

    variances: np.ndarray
    usual: Profile
    deviation: Profile
    seen: np.ndarray  # (groups, 2, channels) the level and log spread of each

    @classmethod
    def fit(cls, framing: Framing, channel_count: int, groups: Sequence[Sequence[np.ndarray]]) -> "Reference | None":
        """Each group holds the raw frames of one recording or subject."""
        with warnings.catch_warnings(action="ignore"):  # of a channel that has no value in some part
            each = [[np.nanvar(raw[:, :channel_count], axis=0, dtype=float) for raw in parts] for parts in groups]
            variances = np.nan_to_num(np.nanmedian([np.nanmean(own, axis=0) for own in each], axis=0)) / 2
        profiles = [sums.profile() for parts in groups if (sums := sums_of(framing, variances, parts)).seen_s]
        if not profiles:
            return None
        values = [np.array(field) for field in zip(*(vars(profile).values() for profile in profiles), strict=True)]
        usual = Profile(*(np.median(field, axis=0) for field in values))
        # From the 75th percentile, which a few faulty subjects do not move.
        found = [np.percentile(abs(field - np.median(field, axis=0)), 75, axis=0) / 1.15 for field in values]
        floors = (_LEAST_DEVIATIONS[0] * np.exp(usual.log_spread), *_LEAST_DEVIATIONS[1:])
        return cls(variances, usual, Profile(*map(np.maximum, found, floors)), np.stack(values[:2], axis=1))

    def fits(self, channel_count: int) -> bool:
        arrays = (self.variances, *vars(self.usual).values(), *vars(self.deviation).values())
        return self.seen.shape[1:] == (2, channel_count) and [array.shape for array in arrays] == [
            (channel_count,) * rank for rank in (1, 1, 1, 2, 1, 1, 2)
        ]


def sums_of(framing: Framing, variances: np.ndarray, parts: Iterable[np.ndarray]) -> ProfileSums:
    sums = ProfileSums(framing, variances)
    for raw in parts:
        sums.add(raw)
    return sums
