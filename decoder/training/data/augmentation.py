"""Training frames as another person, with the sensors put on a little differently, would have made them."""

import numpy as np

from actdec.decoder.model.armband import rings_of
from actdec.decoder.training.data.examples import TrainingSet

# Deviations, at a strength of 1. Offsets are in the features' own deviations.
_ROTATION_RAD = 0.15
_FAR_SHARE, _FAR_FACTOR = 0.2, 3.0  # some people hold a limb quite differently, as the arms in a squat
_REDUCED_SHARE, _LEAST_RANGE = 0.6, 0.36  # patients move less far
_FASTEST_REDUCED_TEMPO = 1.25  # a set that is both small and quick would look like walking
_FIDGET_SIZES = (0.01, 0.08)  # of the movement that it is made from
_FIDGET_SWELL, _FIDGET_FRAMES = 0.8, 8  # how much the log of its size varies, and within about how many frames
_RING_SHIFT = 0.35  # of the spacing of an armband's electrodes
_FEW_SUBJECTS = 8.0  # with three subjects, this adds twice their variance in each dimension; with ten, a tenth
_OFFSET, _LOG_GAIN = 0.05, 0.1  # of each channel by itself, as sensors of one make differ
_SPARE_CHANNEL, _MOST_SLACK = 0.01, 0.12  # each channel beyond three lets all be augmented, and dropped, so much more


class Augmenter:
    def __init__(self, data: TrainingSet, between: np.ndarray, strength: float, random: np.random.Generator) -> None:
        """`between` is the covariance of the training subjects' own offsets."""
        self._data, self._strength, self._random = data, strength, random
        self._channel_count, self._width = len(data.frontend.channels), data.padded.shape[1]
        self._slack = float(np.clip(_SPARE_CHANNEL * (self._channel_count - 3), 0, _MOST_SLACK))
        # A few subjects' offsets span few directions, and the next subject's will lie in another.
        doubt = 1 / max(1, len(set(data.subjects.tolist())) - 1) ** 2
        variances, axes = np.linalg.eigh(between + _FEW_SUBJECTS * doubt * np.diag(np.diag(between)))
        self._subject_axes = (axes * np.sqrt(variances.clip(0))).T
        self._rings = rings_of(data.frontend)
        normalizer = data.frontend.normalizer
        is_log = np.arange(self._width) >= self._width - len(normalizer.log_floors)
        # What a dimension gains when the spread in its window grows by the factor e
        self._per_log_spread = (is_log / np.sqrt(normalizer.prior.variance + 1e-12)).clip(0, 3).astype(np.float32)
        is_axis = np.isin(np.arange(self._width) % self._channel_count, data.triads.columns)
        self._per_log_tempo = self._per_log_spread * is_axis

    def played(self, frames: np.ndarray, positions: np.ndarray, log_tempos: np.ndarray | float) -> np.ndarray:
        """The frames at fractional positions (..., n). A faster movement also spreads further within a window."""
        rows = positions.astype(int)
        values = frames.take(rows, axis=0, mode="clip")
        values += (positions - rows).astype(np.float32)[..., None] * (
            frames.take(rows + 1, axis=0, mode="clip") - values
        )
        if self._per_log_tempo.any():
            share = self._random.random((*positions.shape[:-1], 1))
            values += (share * log_tempos).astype(np.float32)[..., None] * self._per_log_tempo
        return values

    def log_ranges(self, log_tempos: np.ndarray) -> np.ndarray:
        """For sets (count, frames) at these tempos, the log of their range of motion over the recorded one."""
        is_reduced = self._random.random((len(log_tempos), 1)) < _REDUCED_SHARE
        log_ranges = self._strength * self._random.uniform(np.log(_LEAST_RANGE), 0, is_reduced.shape)
        return log_ranges * (is_reduced & (log_tempos < np.log(_FASTEST_REDUCED_TEMPO)))

    def with_range(self, frames: np.ndarray, pivots: np.ndarray, log_ranges: np.ndarray) -> np.ndarray:
        """The movement made smaller or larger around the poses `pivots`. Both broadcast against `frames`."""
        log_ranges = log_ranges.astype(np.float32)
        gains = np.exp(log_ranges * (self._per_log_spread == 0))
        return pivots + gains * (frames - pivots) + log_ranges * self._per_log_spread

    def with_fidgets(self, frames: np.ndarray, movements: np.ndarray) -> np.ndarray:
        """With a faint trace of other movements, which comes and goes. Both are (sequences, frames, width)."""
        from scipy.ndimage import gaussian_filter1d

        swell = gaussian_filter1d(self._random.normal(size=(*frames.shape[:2], 1)), _FIDGET_FRAMES, axis=1)
        sizes = self._random.uniform(*_FIDGET_SIZES, (len(frames), 1, 1))
        middles = movements.mean(axis=1, keepdims=True)
        faint = self.with_range(movements, middles, np.log(sizes) + _FIDGET_SWELL * swell / swell.std())
        return np.where(self._per_log_spread > 0, np.maximum(frames, faint), frames + faint - middles)

    def _random_maps(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Matrices (count, width, width) and offsets (count, 1, width)."""
        random, width, slack = self._random, self._width, self._slack
        matrices, offsets = np.tile(np.eye(width, dtype=np.float32), (count, 1, 1)), np.zeros((count, 1, width))
        self._rotate(matrices, offsets)
        for ring in self._rings:
            self._shift(matrices, ring)
        kept = random.random((count, 1, self._channel_count)) >= slack * self._strength
        gains = np.exp(self._normal(_LOG_GAIN + slack, count, 1, width)) * np.tile(kept, width // self._channel_count)
        offsets = offsets * gains + self._normal(_OFFSET + 2 * slack, count, 1, width)
        offsets += self._normal(1.0, count, 1, width) @ self._subject_axes
        return matrices * gains.astype(np.float32), offsets.astype(np.float32)

    def augmented(self, sequences: np.ndarray) -> np.ndarray:
        """Each of (sequences, frames, width) in a way of its own."""
        matrices, offsets = self._random_maps(len(sequences))
        return (sequences @ matrices + offsets) * self._data.frontend.normalizer.varies

    def _rotate(self, matrices: np.ndarray, offsets: np.ndarray) -> None:
        """The triads of one sensor turn together, and each sensor turns by itself."""
        from scipy.spatial.transform import Rotation

        triads, count = self._data.triads, len(matrices)
        for sensor in np.unique(triads.sensors):
            factors = np.where(self._random.random((count, 1)) < _FAR_SHARE, _FAR_FACTOR, 1.0)
            turns = Rotation.from_rotvec(self._normal(_ROTATION_RAD, count, 3) * factors).as_matrix()
            for index in np.flatnonzero(triads.sensors == sensor):
                columns, centre, deviation = triads.columns[index], triads.centres[index], triads.deviations[index]
                matrices[:, columns[:, None], columns] = own = turns * deviation[:, None] / deviation
                offsets[:, 0, columns] = centre @ own - centre

    def _shift(self, matrices: np.ndarray, ring: np.ndarray) -> None:
        """Each electrode reads a blend of itself and the neighbour that it has moved towards."""
        places, size = np.arange(len(ring)), len(ring)
        steps = places[:, None] - places + self._normal(_RING_SHIFT, len(matrices), 1, 1)
        blend = (1 - np.abs((steps + size / 2) % size - size / 2)).clip(0)
        for first in range(0, self._width, self._channel_count):
            matrices[:, first + ring[:, None], first + ring] = blend

    def _normal(self, deviation: float, *shape: int) -> np.ndarray:
        return self._random.normal(0, deviation * self._strength, shape)
