"""Finds how a sensor was worn in each training recording, from its labels.

A recording gets the placement under which its examples lie nearest to other recordings' examples of the same exercises.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from actdec.decoder.training.placement.windows import SensorExamples, standardization
from actdec.frontend.placement.features import WindowFeatures

_PLACES = (0.15, 0.5, 0.85)  # of the windows that describe an example
_MOST_EXAMPLES = 4  # of one exercise in one recording
_PRIOR_EXAMPLES, _PRIOR_VARIANCE = 100.0, 0.3  # the covariance of examples leans on a sphere
_LEAD = 1.2  # by which another placement must lower the log squared distances, summed over the exercises
_LEAD_PER_EXERCISE = 0.1  # people differ, so many slight gains do not add up to a reason
_ROUNDS = 2
_STALE_SHARE = 0.05  # of the recordings; once more have been placed anew, the templates are made again


@dataclass(frozen=True)
class DescribedExamples:
    features: WindowFeatures
    values: np.ndarray  # (examples, features), standardised
    labels: np.ndarray  # (examples,) numbers
    recordings: np.ndarray  # (examples,) numbers
    label_names: list[str]
    recording_names: list[str]
    subjects: list[str]  # of each recording

    @classmethod
    def of(cls, examples: SensorExamples) -> "DescribedExamples | None":
        seen, chosen = Counter[tuple[str, str]](), []
        for each in examples.exercises:
            seen[each.recording, each.label] += 1
            chosen += [each] * (seen[each.recording, each.label] <= _MOST_EXAMPLES)
        totals, counts = np.zeros((len(chosen), examples.features.count), np.float32), np.zeros(len(chosen))
        for place in _PLACES:
            ones = np.ones(len(chosen))
            is_telling, values = examples.describe(examples.windows(chosen, place * ones, ones))
            totals[is_telling] += values
            counts += is_telling
        if not (moving := [each for each, count in zip(chosen, counts, strict=True) if count]):
            return None
        values = totals[counts > 0] / counts[counts > 0, None]
        mean, gain = standardization(examples.features, values)
        label_names, labels = np.unique([each.label for each in moving], return_inverse=True)
        names, firsts, recordings = np.unique([each.recording for each in moving], True, True)
        subjects = [moving[first].subject for first in firsts]
        return cls(
            examples.features,
            (values - mean) * gain,
            labels,
            recordings,
            label_names.tolist(),
            names.tolist(),
            subjects,
        )


@dataclass(frozen=True)
class Templates:
    """Each exercise's mean, and the covariance of examples around those, in some recordings."""

    examples: DescribedExamples
    values: np.ndarray  # of all examples, as they are placed
    is_placed: np.ndarray  # (examples,)
    whitening: np.ndarray

    @classmethod
    def of(cls, examples: DescribedExamples, placed: Mapping[int, int]) -> "Templates":
        numbers = np.array([placed.get(recording, 0) for recording in examples.recordings.tolist()])
        values, is_placed = (
            examples.features.turned(examples.values, numbers),
            np.isin(examples.recordings, list(placed)),
        )
        residuals = (values - _means(values, examples.labels, is_placed)[0][examples.labels])[is_placed]
        scatter = residuals.T @ residuals + _PRIOR_EXAMPLES * _PRIOR_VARIANCE * np.eye(values.shape[1])
        precision = np.linalg.inv(scatter / (len(residuals) + _PRIOR_EXAMPLES))
        return cls(examples, values, is_placed, np.linalg.cholesky(precision))

    def means(self) -> np.ndarray:
        return _means(self.values, self.examples.labels, self.is_placed)[0]

    def costs(self, recordings: Iterable[int]) -> tuple[np.ndarray, int]:
        """Of each placement for these recordings, held against the others; and how many exercises that rests on."""
        examples = self.examples
        is_own = np.isin(examples.recordings, list(recordings))
        means, counts = _means(self.values, examples.labels, self.is_placed & ~is_own)
        is_own &= counts[examples.labels] > 0
        labels = examples.labels[is_own]
        gaps = (examples.features.turned(examples.values[is_own]) - means[labels, None]) @ self.whitening
        return 1 / np.bincount(labels)[labels] @ np.log((gaps**2).sum(axis=2) + 1e-6), len(set(labels.tolist()))


def _means(values: np.ndarray, labels: np.ndarray, is_used: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    members = (labels == np.arange(labels.max() + 1)[:, None]) & is_used
    counts = members.sum(axis=1)
    return members @ values / np.maximum(counts, 1)[:, None], counts


def training_placements(examples: DescribedExamples, is_allowed: np.ndarray) -> dict[int, int]:
    """By recording, the number of its placement. The commonest way to wear the sensor becomes that of the model."""
    # At first with no lead for the axes as recorded, or two ways of wearing would both settle in the templates.
    placed = _placed(examples, is_allowed, {}, lead_share=0.01)
    ((commonest, _),) = Counter(placed.values()).most_common(1)
    placed = {recording: 0 for recording, placement in placed.items() if placement == commonest}
    for _ in range(_ROUNDS):
        placed = _placed(examples, is_allowed, placed, lead_share=1.0)
    return placed


def _placed(
    examples: DescribedExamples, is_allowed: np.ndarray, placed: Mapping[int, int], lead_share: float
) -> dict[int, int]:
    """One subject after another: first all their recordings alike, and then each that clearly differs."""

    def choice(recordings: list[int], usual: int) -> int:
        costs, exercise_count = templates.costs(recordings)
        costs[usual] -= lead_share * (_LEAD + _LEAD_PER_EXERCISE * exercise_count)
        return int(np.where(is_allowed, costs, np.inf).argmin())

    placed, templates, change_count = dict(placed), Templates.of(examples, placed), 0
    for subject in dict.fromkeys(examples.subjects):
        own = [recording for recording, each in enumerate(examples.subjects) if each == subject]
        usual = choice(own, 0)
        for recording in own:
            placement = choice([recording], usual)
            change_count += placed.get(recording) != placement
            placed[recording] = placement
            if change_count > _STALE_SHARE * len(placed):
                templates, change_count = Templates.of(examples, placed), 0
    return placed
