"""Epochs of healthy channels, and how far another epoch lies from each of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from actdec.base.compiled import inexact_kernel
from actdec.frontend.quality.profile import Profiles

MOST_EPOCHS = 1024  # bounds the model file
_PAIRS_PER_CHANNEL = 3  # only the strongest correlations tell a swap, and all pairs would be too many
_LEVEL_SPREADS = 0.5  # what counts as one deviation: of a level, in the channel's spreads
_LOG_SPREAD, _CORRELATION = 0.5, 0.4
_MOVING_SHARE = 0.25  # of a channel's usual spread
_LEAST_SPREAD_SHARE = 0.03  # below this share of the usual spread, all rest is alike


@dataclass(frozen=True)
class Reference:
    levels: np.ndarray  # (epochs, channels)
    spreads: np.ndarray  # (epochs, channels)
    correlations: np.ndarray  # (epochs, pairs)
    pairs: np.ndarray  # (pairs, 2) the channels that go together most

    @classmethod
    def of(cls, seen: Profiles) -> "Reference":
        width = seen.levels.shape[1]
        first, second = np.triu_indices(width, 1)
        correlations = seen.correlations[:, first, second]
        kept = np.argsort(-abs(correlations).mean(axis=0), kind="stable")[: _PAIRS_PER_CHANNEL * width]
        return cls(seen.levels, seen.spreads, correlations[:, kept], np.column_stack([first, second])[kept])

    @cached_property
    def usual_spreads(self) -> np.ndarray:
        """While moving. A channel that seldom varies, as a switch, has 0 and is not judged."""
        return np.percentile(self.spreads, 75, axis=0)

    def shares(self, spreads: np.ndarray) -> np.ndarray:
        """Spreads as shares of the usual ones."""
        return spreads / np.where(self.usual_spreads > 0, self.usual_spreads, np.inf)

    def are_moving(self, spreads: np.ndarray) -> np.ndarray:
        return self.shares(spreads).max(axis=1) > _MOVING_SHARE

    @cached_property
    def points(self) -> np.ndarray:
        return self._points(self.levels, self.spreads, self.correlations)

    def points_of(self, own: Profiles) -> np.ndarray:
        """(coordinates, epochs), in deviations: the levels, then the log spreads, then the correlations."""
        return self._points(own.levels, own.spreads, own.correlations[:, self.pairs[:, 0], self.pairs[:, 1]])

    def fits(self, channel_count: int) -> bool:
        count, pairs = len(self.levels), self.pairs
        return (
            self.levels.shape == self.spreads.shape == (max(count, 1), channel_count)
            and self.spreads.min() >= 0
            and self.correlations.shape == (count, len(pairs))
            and (pairs.shape[1:], pairs.dtype.kind) == ((2,), "i")
            and bool(((pairs >= 0) & (pairs < channel_count)).all())
        )

    @cached_property
    def _level_scale(self) -> tuple[np.ndarray, np.ndarray]:
        low, middle, high = np.percentile(self.levels, [16, 50, 84], axis=0)
        return middle, _LEVEL_SPREADS * np.maximum(self.usual_spreads, (high - low) / 2)

    def _points(self, levels: np.ndarray, spreads: np.ndarray, correlations: np.ndarray) -> np.ndarray:
        (centres, level_units), varies = self._level_scale, self.usual_spreads > 0
        parts = (
            (levels - centres) / np.where(varies, level_units, np.inf),
            np.log(self.shares(spreads) + _LEAST_SPREAD_SHARE) / _LOG_SPREAD,
            correlations / _CORRELATION,
        )
        return np.ascontiguousarray(np.hstack(parts).T, np.float32)


@inexact_kernel
def distances(own: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """(coordinates, n) and (coordinates, m) -> (n, m). The cost of a coordinate levels off, so that none rules."""
    costs = np.zeros((own.shape[1], seen.shape[1]), np.float32)
    for i in range(own.shape[1]):
        row = costs[i]
        for k in range(len(own)):
            value, others = own[k, i], seen[k]
            for j in range(len(row)):
                gap = value - others[j]
                square = min(gap * gap, np.float32(1e6))
                row[j] += square / (np.float32(1) + square / np.float32(16))
    return costs
