"""How a limb of two segments moves on a trunk, and the curves from which all its movements are drawn.

A pose is six angles in radians: the rotation vector of the upper segment, and that of the lower one relative to it. At
zero the limb hangs down, along -z. The person faces +y.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import TypeVar

import numpy as np
from numpy.random import Generator

T = TypeVar("T")
RATE_HZ = 32
GRAVITY_M_S2 = 9.81
UPPER, LOWER = slice(0, 3), slice(3, 6)


@dataclass(frozen=True)
class Motion:
    poses: np.ndarray  # (samples, 6)
    trunk_g: np.ndarray  # (samples, 3) the trunk's acceleration, without gravity
    impacts_g: np.ndarray  # (samples,) of heels, weights and things that are put down
    is_planted: np.ndarray  # (samples,) the hand or foot stays where it is, as in a push-up, while the limb tilts
    sets: list[np.ndarray] = field(default_factory=list)  # each (repetitions, 2): their onsets and ends in seconds

    @classmethod
    def of(cls, poses: np.ndarray, trunk_g: np.ndarray | None = None, impacts_g: np.ndarray | None = None) -> "Motion":
        count = len(poses)
        trunk_g = np.zeros((count, 3)) if trunk_g is None else trunk_g
        return cls(poses, trunk_g, np.zeros(count) if impacts_g is None else impacts_g, np.zeros(count, bool))

    @classmethod
    def joined(cls, parts: Sequence["Motion"]) -> "Motion":
        onsets_s = accumulate((part.duration_s for part in parts), initial=0.0)
        return cls(
            np.concatenate([part.poses for part in parts]),
            np.concatenate([part.trunk_g for part in parts]),
            np.concatenate([part.impacts_g for part in parts]),
            np.concatenate([part.is_planted for part in parts]),
            [spans_s + onset_s for part, onset_s in zip(parts, onsets_s, strict=False) for spans_s in part.sets],
        )

    @property
    def duration_s(self) -> float:
        return len(self.poses) / RATE_HZ

    def cut(self, start: int, stop: int) -> "Motion":
        """The sets keep their repetitions outside of it."""
        sets = [spans_s - start / RATE_HZ for spans_s in self.sets]
        own = slice(start, stop)
        return Motion(self.poses[own], self.trunk_g[own], self.impacts_g[own], self.is_planted[own], sets)


def samples_in(duration_s: float) -> int:
    return max(4, round(duration_s * RATE_HZ))


def log_uniform(random: Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** random.random())


def chance(random: Generator, probability: float) -> bool:
    return bool(random.random() < probability)


def one_of(random: Generator, shares: Mapping[T, float]) -> T:
    return list(shares)[random.choice(len(shares), p=list(shares.values()))]


def direction(random: Generator, weights: Sequence[float] | np.ndarray = (1, 1, 1)) -> np.ndarray:
    vector = random.normal(size=len(weights)) * weights
    return vector / np.linalg.norm(vector)


def any_pose(random: Generator, spread_rad: float = 0.7) -> np.ndarray:
    return random.normal(0, spread_rad, 6)


def wander(random: Generator, count: int, time_scale_s: float, width: int = 1) -> np.ndarray:
    """Smooth noise of deviation 1, (count, width): a cubic B-spline through random knots, so it can be accelerated."""
    knot, u = np.divmod(np.arange(count) / (time_scale_s * RATE_HZ) + random.random(), 1)
    knots = random.normal(0, 1.44, (int(knot[-1]) + 4, width))
    weights = (1 - u) ** 3, 4 - 3 * u * u * (2 - u), 4 - 3 * (1 - u) ** 2 * (1 + u), u**3
    return np.sum([weight[:, None] / 6 * knots[knot.astype(int) + i] for i, weight in enumerate(weights)], axis=0)


def glide(durations_s: Sequence[float], keys: Sequence[np.ndarray], roundness: float = 0.0) -> np.ndarray:
    """From each key to the next in its time. A `roundness` of 0 is the course of least jerk, and 1 a cosine."""
    edges_s, values = np.cumsum([0.0, *durations_s]), np.array(keys)
    place = np.interp(np.arange(samples_in(edges_s[-1])) / RATE_HZ, edges_s, np.arange(len(edges_s)))
    index = np.minimum(place.astype(int), len(values) - 2)
    u = place - index
    share = roundness * np.sin(np.pi / 2 * u) ** 2 + (1 - roundness) * u**3 * (10 + u * (6 * u - 15))
    return values[index] + share[:, None] * (values[index + 1] - values[index])


def acceleration_g(positions_m: np.ndarray) -> np.ndarray:
    inner = np.diff(positions_m, 2, axis=0) * RATE_HZ**2 / GRAVITY_M_S2
    return np.concatenate([inner[:1], inner, inner[-1:]])


def bounces_g(phases: np.ndarray, contact_share: float) -> np.ndarray:
    """A body that leaves the ground once in each turn of `phases`: it falls freely, and is then pushed up again."""
    return np.pi / 2 / contact_share * np.sin(np.pi * np.minimum(phases % 1 / contact_share, 1)) - 1


def at_each_turn(phases: np.ndarray) -> np.ndarray:
    """1 where the phase completes a turn, and 0 elsewhere."""
    return np.diff(np.floor(phases), prepend=np.floor(phases[0]))
