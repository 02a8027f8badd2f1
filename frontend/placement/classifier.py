"""A small network that tells, from a window of one sensor, under which placements it would be a taught exercise."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from actdec.base.affine import Affine, layers_fit, through_layers
from actdec.frontend.placement.features import WindowFeatures

MISPLACED, NO_EXERCISE = -2, -1  # the outputs after those of the exercises
_LEAST_LOG_ODDS = 1.0  # that a window is exercise at all; below it, the placements are not tried
_WINDOWS_AT_ONCE = 16  # their features under all placements stay in the cache


class Evidence(NamedTuple):
    """Of one window, under each placement."""

    log_odds: np.ndarray  # that it is a taught exercise in this placement, and not ordinary movement
    exercises: np.ndarray  # the number of the likeliest

    def or_surer(self, other: "Evidence") -> "Evidence":
        """Under each placement, that with the higher log odds."""
        is_surer = self.log_odds > other.log_odds
        return Evidence(
            np.where(is_surer, self.log_odds, other.log_odds), np.where(is_surer, self.exercises, other.exercises)
        )


class Handedness(NamedTuple):
    """What a mirror does to the taught exercises."""

    mirror_pair: tuple[str, ...] = ()  # two of them, if one is the mirror image of the other
    own_mirror: int = 0  # the number of a placement that changes none of them, since they were done with either limb


@dataclass(frozen=True)
class PlacementClassifier:
    features: WindowFeatures
    bounds: np.ndarray  # (2, features): beyond them lies a broken sensor or other units, of which it knows nothing
    layers: tuple[Affine, ...]  # an output for each exercise as it was trained, one for any misplaced, one for none
    mirror_pair: tuple[str, ...] = ()  # this and the next as in Handedness
    own_mirror: int = 0
    habit: int = 0  # in one person's model, the number of the placement in which they showed their exercises
    personal: tuple["PlacementClassifier", ...] = ()  # and one for each visit that added exercises

    @property
    def exercise_count(self) -> int:
        return self._own_count + sum(each.exercise_count for each in self.personal)

    @property
    def _own_count(self) -> int:
        return len(self.layers[-1].offset) + MISPLACED

    def evidence(self, steps: np.ndarray, starts: np.ndarray) -> dict[int, Evidence]:
        """By its start, of each window that may be exercise. Under each placement, the surest classifier counts."""
        found, first = self._own_evidence(steps, starts), self._own_count
        for classifier in self.personal:
            for start, (log_odds, exercises) in classifier.evidence(steps, starts).items():
                own = Evidence(log_odds, first + exercises)
                found[start] = own.or_surer(found.get(start, own))
            first += classifier.exercise_count
        return dict(sorted(found.items()))

    def _own_evidence(self, steps: np.ndarray, starts: np.ndarray) -> dict[int, Evidence]:
        is_telling, features = self.features.of(steps, starts)
        # These two outputs were trained under all placements alike, so one look at them is enough.
        outputs = through_layers(self.layers, features)
        is_likely = outputs[:, MISPLACED] - outputs[:, NO_EXERCISE] > _LEAST_LOG_ODDS
        is_likely &= ((features >= self.bounds[0]) & (features <= self.bounds[1])).all(axis=1)
        starts, features, found = starts[is_telling][is_likely].tolist(), features[is_likely], []
        for first in range(0, len(features), _WINDOWS_AT_ONCE):
            found += self._under_each_placement(features[first : first + _WINDOWS_AT_ONCE])
        return dict(zip(starts, found, strict=True))

    def fits(self, channel_count: int, measure_count: int) -> bool:
        features = self.features
        return (
            features.sensor.fits(channel_count)
            and len(self.mirror_pair) in (0, 2)
            and all(type(n) is int and 0 <= n < len(features.sensor.placements) for n in (self.own_mirror, self.habit))
            and features.measure_count == measure_count
            and features.scales.shape == features.telling_triads(features.sensor).shape
            and bool(features.scales.min() > 0)
            and self.bounds.shape == (2, features.count)
            and len(self.layers) > 1
            and layers_fit(self.layers, features.count, max(self._own_count, 1) - MISPLACED)
            and all(each.features is features and each.fits(channel_count, measure_count) for each in self.personal)
        )

    def _under_each_placement(self, features: np.ndarray) -> list[Evidence]:
        hidden = self.features.rectified_under_each(self.layers[0], features)
        outputs = through_layers(self.layers[1:], hidden.reshape(-1, hidden.shape[2])).reshape(*hidden.shape[:2], -1)
        exercises, misplaced, none = outputs[..., :MISPLACED], outputs[..., MISPLACED], outputs[..., NO_EXERCISE]
        of_placement = exercises.max(axis=2) - np.logaddexp(misplaced, none) - np.log(hidden.shape[1])
        log_odds = of_placement + (misplaced - none).mean(axis=1, keepdims=True)
        log_odds[:, 0] = np.maximum(log_odds[:, 0], log_odds[:, self.own_mirror])
        return list(map(Evidence, log_odds.astype(float), exercises.argmax(axis=2)))
