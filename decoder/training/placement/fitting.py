"""Trains a sensor's placement classifier, on its exercises as they were worn and as they were not."""

from collections.abc import Iterator, Sequence

import numpy as np

from actdec.decoder.training.network.descent import Batch, fit_plain_network
from actdec.decoder.training.placement.windows import Example, SensorExamples, standardization
from actdec.frontend.placement.classifier import MISPLACED, NO_EXERCISE, Handedness, PlacementClassifier

_WIDTH = 96
_WINDOWS_PER_EXAMPLE, _WINDOWS_RANGE = 30, (4000, 24_000)  # of exercise; half as many are drawn of pauses
_COLLAGE_SHARE = 0.2  # beside the pauses, since training data never holds all that people do, and may hold no pause
_ROUNDS = 22  # each window of exercise is seen about so many times as it was worn, and as often misplaced
_BATCH_EXERCISES, _BATCH_OTHERS = 192, 128
_NOISE = 0.2  # in deviations, so that it leans on no single feature
_WEIGHT_DECAY = 0.2
_MARGIN_SHARE = 0.2  # of the range that a feature had in training, under all placements
_AT_ONCE = 2000  # bounds the memory


def fit_classifier(examples: SensorExamples, handedness: Handedness, seed: int) -> PlacementClassifier | None:
    """None if the sensor hardly moves in any exercise."""
    random, features = np.random.default_rng([seed, 5]), examples.features
    count = int(np.clip(_WINDOWS_PER_EXAMPLE * len(examples.exercises), *_WINDOWS_RANGE))
    labels, numbers = np.unique([each.label for each in examples.exercises], return_inverse=True)
    chosen = _drawn(1 / np.bincount(numbers)[numbers], count, random)
    is_telling, exercises = _described(examples, [examples.exercises[index] for index in chosen], random)
    classes, others = numbers[chosen][is_telling], _no_exercise(examples, count, random)
    if not len(exercises) or not len(others):
        return None
    mean, gain = standardization(features, exercises)
    output_count = len(labels) - MISPLACED
    negatives = np.repeat([output_count + MISPLACED, output_count + NO_EXERCISE], [_BATCH_EXERCISES, _BATCH_OTHERS])

    def batches() -> Iterator[Batch]:
        while True:
            worn, misplaced = random.integers(len(exercises), size=(2, _BATCH_EXERCISES))
            turned = np.vstack([exercises[misplaced], others[random.integers(len(others), size=_BATCH_OTHERS)]])
            turned = features.turned(turned, random.integers(len(features.sensor.placements), size=len(turned)))
            yield (np.vstack([exercises[worn], turned]),), np.append(classes[worn], negatives).astype(np.int32)

    step_count = _ROUNDS * count // _BATCH_EXERCISES
    sizes = (_WIDTH, _WIDTH, output_count)
    layers = fit_plain_network(batches(), mean, gain, sizes, step_count, _NOISE, _WEIGHT_DECAY, random)
    extremes = features.turned(np.array([exercises.min(axis=0), exercises.max(axis=0)])).reshape(-1, features.count)
    margin = _MARGIN_SHARE * np.ptp(extremes, axis=0)
    bounds = np.array([extremes.min(axis=0) - margin, extremes.max(axis=0) + margin])
    return PlacementClassifier(features, bounds, layers, *handedness)


def _no_exercise(examples: SensorExamples, count: int, random: np.random.Generator) -> np.ndarray:
    """The features of pauses, and of collages, in which each axis comes from another window of exercise."""
    drawn = random.integers(len(examples.exercises), size=round(_COLLAGE_SHARE * count))
    collages = examples.augmented_windows([examples.exercises[index] for index in drawn], random)
    for axis in range(3):
        collages[..., axis] = np.roll(collages[..., axis], axis, axis=0)
    parts = [examples.describe(collages)[1]]
    if examples.pauses:
        chosen = _drawn(np.array([each.stop - each.start for each in examples.pauses]), count // 2, random)
        parts.append(_described(examples, [examples.pauses[index] for index in chosen], random)[1])
    return np.concatenate(parts)


def _drawn(weights: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
    return random.choice(len(weights), count, p=weights / weights.sum())


def _described(
    examples: SensorExamples, chosen: Sequence[Example], random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    parts = (chosen[first : first + _AT_ONCE] for first in range(0, len(chosen), _AT_ONCE))
    is_telling, features = zip(
        *(examples.describe(examples.augmented_windows(own, random)) for own in parts), strict=True
    )
    return np.concatenate(is_telling), np.concatenate(features)
