"""The x, y and z channels of each sensor, whose length does not change when the sensor sits turned."""

from dataclasses import dataclass, replace

import numpy as np

from actdec.base.compiled import kernel
from actdec.frontend.pipeline import Frontend
from actdec.frontend.signal.sensors import find_triads, triads_by_sensor

_LENGTH_DEVIATION = 1.5  # a little more than that of a frame's own dimensions


@dataclass(frozen=True)
class Triads:
    """A normalised frame's vector, in the sensor's own units, is (frame[columns] + centre) * deviation."""

    columns: np.ndarray  # (triads, 3)
    sensors: np.ndarray  # (triads,) a number for each one's sensor
    centres: np.ndarray  # (triads, 3)
    deviations: np.ndarray  # (triads, 3)
    usual_lengths: np.ndarray  # (triads,)
    length_gains: np.ndarray  # (triads,)

    @classmethod
    def fit(cls, frontend: Frontend, frames: np.ndarray) -> "Triads":
        """`frames` are a sample of the normalised training frames."""
        found = find_triads(frontend.channels) if frontend.settings.measures[0] == "mean" else []
        sensors = triads_by_sensor(found).values()
        columns = np.array([triad.columns for triads in sensors for triad in triads], int).reshape(-1, 3)
        prior, count = frontend.normalizer.prior, len(columns)
        deviations = np.sqrt(prior.variance[columns])
        deviations = np.maximum(deviations, 0.05 * deviations.max(axis=1, keepdims=True) + 1e-30)
        centres = prior.mean[columns] / deviations
        # Gravity turns too, unless each subject's mean is removed, or zero is not the origin, as in ADC counts.
        centres *= (np.abs(centres).min(axis=1, keepdims=True) < 3) & (frontend.normalizer.mode == "train")
        deviations /= deviations.max(axis=1, keepdims=True)
        plain = cls(
            columns,
            np.arange(len(sensors)).repeat([len(triads) for triads in sensors]),
            *(each.astype(np.float32) for each in (centres, deviations, np.zeros(count), np.ones(count))),
        )
        lengths = plain.lengths(frames)
        gains = _LENGTH_DEVIATION / np.maximum(lengths.std(axis=0), np.float32(0.1))
        return replace(plain, usual_lengths=lengths.mean(axis=0), length_gains=gains)

    def __len__(self) -> int:
        return len(self.columns)

    def lengths(self, frames: np.ndarray) -> np.ndarray:
        """(..., width) -> (..., triads), normalised."""
        rows = np.ascontiguousarray(frames, np.float32).reshape(-1, frames.shape[-1])
        lengths = _lengths(rows, self.columns, self.centres, self.deviations, self.usual_lengths, self.length_gains)
        return lengths.reshape(*frames.shape[:-1], len(self))

    def with_lengths(self, frames: np.ndarray) -> np.ndarray:
        return np.concatenate([frames, self.lengths(frames)], axis=-1) if len(self) else frames

    def fits(self, width: int) -> bool:
        shapes = [each.shape for each in vars(self).values()]
        count = len(self)
        return (
            shapes == [(count, 3), (count,), (count, 3), (count, 3), (count,), (count,)]
            and self.columns.dtype.kind == "i"
            and bool(((self.columns >= 0) & (self.columns < width)).all())
        )


@kernel
def _lengths(
    frames: np.ndarray,
    columns: np.ndarray,
    centres: np.ndarray,
    deviations: np.ndarray,
    usual_lengths: np.ndarray,
    gains: np.ndarray,
) -> np.ndarray:
    lengths = np.empty((len(frames), len(columns)), np.float32)
    for t in range(len(frames)):
        for triad in range(len(columns)):
            squares = np.float32(0.0)
            for axis in range(3):
                value = (frames[t, columns[triad, axis]] + centres[triad, axis]) * deviations[triad, axis]
                squares += value * value
            lengths[t, triad] = (np.sqrt(squares) - usual_lengths[triad]) * gains[triad]
    return lengths


NO_TRIADS = Triads(
    np.empty((0, 3), int), np.empty(0, int), np.empty((0, 3)), np.empty((0, 3)), np.empty(0), np.empty(0)
)
