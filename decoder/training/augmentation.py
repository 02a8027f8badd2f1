"""Training frames as another person, with the sensors put on a little differently, would have made them."""

import re
from dataclasses import dataclass, fields

import numpy as np

from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.training.examples import TrainingSet

# Deviations, at a strength of 1. Offsets are in the features' own deviations.
_ROTATION_DEG = 12.0
_OFFSET = 0.2
_SUBJECT_OFFSETS = 1.5  # and this many times what the training subjects differ by
_LOG_GAIN = 0.15
_LOG_TEMPO = 0.15
_DROPOUT = 0.1


@dataclass(frozen=True)
class Batch:
    """Feature vectors in parts, each (examples, offsets, dimensions)."""

    near: np.ndarray
    slopes: np.ndarray
    far: np.ndarray
    far_spread: np.ndarray  # a dimension a channel

    def parts(self) -> list[np.ndarray]:
        return [getattr(self, each.name) for each in fields(self)]

    def features(self) -> np.ndarray:
        """In the order of `Stacking.features`."""
        near = np.concatenate([self.near, self.slopes], axis=2) if self.slopes.size else self.near
        halves = (near, np.concatenate([self.far, self.far_spread], axis=2))
        return np.concatenate([half.reshape(len(half), half.shape[1] * half.shape[2]) for half in halves], axis=1)


class Augmenter:
    def __init__(
        self,
        data: TrainingSet,
        strength: float,
        reordered_share: float,
        random: np.random.Generator,
        offsets: np.ndarray | float = 0.0,
    ) -> None:
        """In `reordered_share` of the examples, the neighbouring activities are swapped for any others."""
        self._data, self._strength, self._reordered_share, self._random = data, strength, reordered_share, random
        self._offsets = np.asarray(_OFFSET + _SUBJECT_OFFSETS * offsets, np.float32)
        self._stacking, self.channel_count = data.frontend.stacking, len(data.frontend.channels)
        self._summary = self._stacking.summarize(data.padded) if self._stacking.far_offsets else None
        events = [each for each in data.activities if each.label != BACKGROUND]
        self._firsts = np.sort(np.concatenate([each.rows[each.bounds[:-1]] for each in events]))
        self._lasts = np.sort(np.concatenate([each.rows[each.bounds[1:] - 1] for each in events]))
        has_means = data.frontend.settings.measures[0] == "mean"
        self._triads = find_triads(data.frontend.channels) if has_means else []

    def gather(self, rows: np.ndarray) -> Batch:
        """The frames around `rows`, at a random tempo."""
        padded, stacking, width = self._data.padded, self._stacking, self._data.padded.shape[1]
        tempo = np.exp(self._normal(_LOG_TEMPO, len(rows), 1))
        around = self._around(rows, np.rint(np.array(stacking.offsets + stacking.far_offsets) * tempo).astype(int))
        near, far = np.split(around, [len(stacking.offsets)], axis=1)
        slopes = np.empty((len(rows), 0, width), np.float32)
        if stacking.deltas:
            slopes = (padded.take(near + 1, axis=0, mode="clip") - padded.take(near - 1, axis=0, mode="clip")) / 2
        summary = np.empty((len(rows), 0, width + self.channel_count), np.float32)
        if self._summary is not None:
            summary = self._summary.take(far, axis=0)
        return Batch(padded.take(near, axis=0), slopes, summary[:, :, :width], summary[:, :, width:])

    def disturb(self, batch: Batch) -> Batch:
        """Rotate, scale, shift and drop the sensors, in place."""
        count, _, width = batch.near.shape
        self.rotate(batch, np.radians(_ROTATION_DEG) * self._strength)
        kept = self._random.random((count, 1, self.channel_count)) >= _DROPOUT * self._strength
        gains = np.exp(self._normal(_LOG_GAIN, count, 1, width)) * np.tile(kept, width // self.channel_count)
        offsets = self._normal(1.0, count, 1, width) * self._offsets
        for part in (batch.near, batch.slopes, batch.far):
            part *= gains
        for part in (batch.near, batch.far):
            part += offsets
        return batch

    def rotate(self, batch: Batch, deviation_rad: float) -> None:
        """All triads turn together, as those of one device do."""
        from scipy.spatial.transform import Rotation

        if not self._triads or not deviation_rad:
            return
        turns = Rotation.from_rotvec(self._random.normal(0, deviation_rad, (len(batch.near), 3))).as_matrix()
        normalizer = self._data.frontend.normalizer
        for triad in self._triads:
            deviation = np.sqrt(normalizer.prior.variance[triad])
            deviation = np.maximum(deviation, 0.05 * deviation.max() + 1e-30)
            centre = normalizer.prior.mean[triad] / deviation
            # Gravity turns too, unless each subject's mean is removed, or zero is not the origin, as in ADC counts.
            centre = centre * (normalizer.mode == "train" and np.abs(centre).min() < 3)
            matrices = (turns * deviation[:, None] / deviation).astype(np.float32)
            for part, shift in ((batch.near, centre), (batch.slopes, 0 * centre), (batch.far, centre)):
                part[:, :, triad] = (part[:, :, triad] + shift.astype(np.float32)) @ matrices - shift

    def _around(self, rows: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        """Wide context would otherwise learn the order of the training protocol."""
        bounds, random, rows = self._data.excerpt_bounds, self._random, rows[:, None]
        excerpt = np.searchsorted(bounds, rows, side="right")
        around = np.clip(rows + offsets, bounds[excerpt - 1], bounds[excerpt] - 1)
        swapped = random.random(rows.shape) < self._reordered_share
        following = np.append(self._firsts, bounds[-1])[np.searchsorted(self._firsts, rows, side="right")]
        preceding = np.append(-1, self._lasts)[np.searchsorted(self._lasts, rows)]
        later = around - following + random.choice(self._firsts, rows.shape)
        earlier = around - preceding + random.choice(self._lasts, rows.shape)
        moved = np.where(around >= following, later, np.where(around <= preceding, earlier, around))
        return np.where(swapped, moved, around).clip(0, bounds[-1] - 1)

    def _normal(self, deviation: float, *shape: int) -> np.ndarray:
        return self._random.standard_normal(shape, np.float32) * np.float32(deviation * self._strength)


def find_triads(channels: tuple[str, ...]) -> list[list[int]]:
    """The channels whose names differ only in an x, y or z."""
    names = [name.lower() for name in channels]
    triads: dict[int, list[int]] = {}
    for index, name in enumerate(names):
        for letter in re.finditer("x", name):
            siblings = [name[: letter.start()] + axis + name[letter.end() :] for axis in "xyz"]
            if set(siblings) <= set(names):
                triads.setdefault(index, [names.index(sibling) for sibling in siblings])
    return list(triads.values())
