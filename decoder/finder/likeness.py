"""How unlike two sets are, by their mean repetitions."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from actdec.decoder.finder.repetitions import PHASES

SAME_EXERCISE = 0.84  # the greatest distance
_POSTURE_WEIGHT, _SIZE_WEIGHT, _TEMPO_WEIGHT = 0.7, 0.35, 0.15  # beside the shape's 1
_LEAST_VARIANCE_SHARE = 0.1  # a direction in which the sensor hardly moves is not magnified beyond this


@dataclass(frozen=True)
class Movements:
    """Of several sets that had the same sensors."""

    means: np.ndarray  # (sets, PHASES, 3 * sensors)
    periods_s: np.ndarray

    @classmethod
    def joined(cls, parts: Sequence["Movements"]) -> "Movements":
        return cls(np.concatenate([part.means for part in parts]), np.concatenate([part.periods_s for part in parts]))

    def __len__(self) -> int:
        return len(self.means)

    def __getitem__(self, rows: slice | np.ndarray) -> "Movements":
        return Movements(self.means[rows], self.periods_s[rows])

    def turned(self, rotation: np.ndarray) -> "Movements":
        return Movements(self.means @ rotation, self.periods_s)

    @cached_property
    def postures(self) -> np.ndarray:
        return self.means.mean(axis=1)

    @cached_property
    def swings(self) -> np.ndarray:
        return self.means - self.postures[:, None]

    @cached_property
    def sizes(self) -> np.ndarray:
        return np.sqrt((self.swings**2).sum(axis=2).mean(axis=1)) + 1e-6

    @cached_property
    def shapes(self) -> np.ndarray:
        """Of length 1, and partly whitened: nearly every exercise is a wave along its main direction."""
        left, singular, right = np.linalg.svd(self.swings / self.sizes[:, None, None], full_matrices=False)
        shapes = left * (singular / np.sqrt(singular**2 + _LEAST_VARIANCE_SHARE * PHASES))[:, None] @ right
        return shapes / (np.linalg.norm(shapes, axis=(1, 2), keepdims=True) + 1e-9)

    @cached_property
    def shifted_shapes(self) -> np.ndarray:
        return _from_each_phase(self.shapes)


def distances(some: Movements, others: Movements) -> np.ndarray:
    """(some, others). A repetition may begin at any phase."""
    flat = others.shapes.reshape(len(others), -1).T
    cosines = np.array([(own.reshape(PHASES, -1) @ flat).max(axis=0) for own in some.shifted_shapes])
    squares = (some.postures**2).sum(axis=1)[:, None] + (others.postures**2).sum(axis=1)
    postures = np.sqrt((squares - 2 * some.postures @ others.postures.T).clip(0) * 3 / some.postures.shape[1])
    return (
        np.sqrt((1 - cosines).clip(0))
        + _POSTURE_WEIGHT * postures
        + _SIZE_WEIGHT * np.abs(np.log(some.sizes[:, None] / others.sizes))
        + _TEMPO_WEIGHT * np.abs(np.log(some.periods_s[:, None] / others.periods_s))
    )


def in_phase(means: np.ndarray, like: np.ndarray) -> np.ndarray:
    """Each mean repetition, begun at the phase at which it is nearest to its own in `like`."""
    shifted = _from_each_phase(means)
    return shifted[np.arange(len(means)), ((shifted - like[..., None, :, :]) ** 2).sum(axis=(2, 3)).argmin(axis=1)]


def _from_each_phase(cycles: np.ndarray) -> np.ndarray:
    """(sets, PHASES, axes) -> (sets, PHASES, PHASES, axes)"""
    return cycles[:, (np.arange(PHASES) + np.arange(PHASES)[:, None]) % PHASES]
