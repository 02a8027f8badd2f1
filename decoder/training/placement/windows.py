"""Windows of one sensor's labelled movement, as they were recorded or as other people would have made them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.training.data.excerpts import Excerpt
from actdec.frontend.placement.features import WINDOW_STEPS, WindowFeatures
from actdec.frontend.placement.sensor import Sensor

_LIVELY_PERCENTILE = 75  # of the examples, since many may be postures
_FARTHEST_ORIGIN = 3.0  # in deviations. If all three means lie further out, zero is no origin, as in ADC counts
_LOG_TEMPOS, _LOG_AMPLITUDE, _ROTATION_RAD = (-0.6, 0.45), (-0.15, 0.33), 0.2
_FAR_SHARE, _FAR_FACTOR = 0.2, 2.5


class Example(NamedTuple):
    """A labelled span, in steps."""

    subject: str
    recording: str
    label: str
    start: int
    stop: int
    first: int  # of its excerpt
    last: int


@dataclass(frozen=True)
class SensorExamples:
    features: WindowFeatures
    steps: np.ndarray  # of all excerpts, end to end
    exercises: list[Example]
    pauses: list[Example]  # those that fill a window

    @classmethod
    def of(
        cls, sensor: Sensor, excerpts: Sequence[Excerpt], measure_count: int, step_frames: int
    ) -> "SensorExamples | None":
        """None if the sensor cannot be turned, or never moves."""
        unscaled = WindowFeatures(sensor, measure_count, np.ones(len(WindowFeatures.telling_triads(sensor))))
        plain = cls.seen_by(unscaled, excerpts, step_frames)
        vectors, exercises = np.nan_to_num(plain.steps[:, :, 0]), plain.exercises
        if not exercises or (abs(vectors.mean(axis=0)) > _FARTHEST_ORIGIN * vectors.std(axis=0)).all(axis=1).any():
            return None
        variances = [vectors[each.start : each.stop].var(axis=0).sum(axis=1) for each in exercises]
        scales = np.sqrt(np.percentile(variances, _LIVELY_PERCENTILE, axis=0))
        if not scales.all():
            return None
        steps = plain.steps / scales[:, None, None].astype(np.float32)
        return cls(WindowFeatures(sensor, measure_count, scales), steps, exercises, plain.pauses)

    @classmethod
    def seen_by(cls, features: WindowFeatures, excerpts: Sequence[Excerpt], step_frames: int) -> "SensorExamples":
        parts, examples, first = [features.steps(each.piece.raw, step_frames) for each in excerpts], [], 0
        for excerpt, part in zip(excerpts, parts, strict=True):
            for span in excerpt.spans():
                start, stop = first + span.start // step_frames, first + span.stop // step_frames
                where = (start, stop, first, first + len(part) - 1)
                examples += [Example(excerpt.subject, excerpt.trial[0], span.label, *where)] if stop > start else []
            first += len(part)
        pauses = [each for each in examples if each.label == BACKGROUND and each.stop - each.start >= WINDOW_STEPS]
        return cls(features, np.concatenate(parts), [each for each in examples if each.label != BACKGROUND], pauses)

    def windows(self, examples: Sequence[Example], places: np.ndarray, tempos: np.ndarray) -> np.ndarray:
        """(examples, steps, triads, measures, 3). Each lies at a place from 0 to 1 in its example, or around it."""
        starts, stops, firsts, lasts = np.array([each[3:] for each in examples]).T[..., None]
        lengths = WINDOW_STEPS * tempos[:, None]
        positions = starts + places[:, None] * (stops - starts - lengths) + tempos[:, None] * np.arange(WINDOW_STEPS)
        positions = positions.clip(firsts, lasts)
        rows, shares = positions.astype(int), (positions % 1).astype(np.float32)[..., None, None, None]
        return self.steps[rows] * (1 - shares) + self.steps[np.minimum(rows + 1, lasts)] * shares

    def augmented_windows(self, examples: Sequence[Example], random: np.random.Generator) -> np.ndarray:
        """At another tempo and size, and with the sensor turned a little."""
        from scipy.spatial.transform import Rotation

        count = len(examples)
        windows = self.windows(examples, random.random(count), np.exp(random.uniform(*_LOG_TEMPOS, count)))
        vectors, spreads = windows[:, :, :, :1], windows[:, :, :, 1:]
        gains = np.exp(random.normal(*_LOG_AMPLITUDE, (count, 1, 1, 1, 1))).astype(np.float32)
        means = vectors.mean(axis=1, keepdims=True)
        # A smaller movement keeps its middle, or a pose that it passes through.
        pivots = means + (gains < 1) * random.random(gains.shape, np.float32) * (vectors[:, :1] - means)
        factors = np.where(random.random((count, 1)) < _FAR_SHARE, _FAR_FACTOR, 1.0)
        turns = Rotation.from_rotvec(random.normal(0, _ROTATION_RAD, (count, 3)) * factors).as_matrix()
        vectors = _times(pivots + gains * (vectors - pivots), turns)
        return np.concatenate([vectors, gains * np.sqrt(_times(spreads**2, turns**2))], axis=3)

    def describe(self, windows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Which of them hold movement, and the features of those."""
        return self.features.of(windows.reshape(-1, *windows.shape[2:]), WINDOW_STEPS * np.arange(len(windows)))


def _times(windows: np.ndarray, matrices: np.ndarray) -> np.ndarray:
    flat = windows.reshape(len(windows), windows[0].size // 3, 3)
    return (flat @ matrices.astype(np.float32)).reshape(windows.shape)


def standardization(features: WindowFeatures, sample: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A mean and a gain for each feature, which are the same under every placement."""
    turned = features.turned(sample[:: 1 + len(sample) // 200]).reshape(-1, features.count)
    return turned.mean(axis=0), 1 / np.maximum(turned.std(axis=0), np.float32(0.05))
