"""Brings raw measures to a common scale: the same steps in training, on files and on live streams."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from actdec.base.affine import Affine
from actdec.base.compiled import kernel
from actdec.frontend.features.frames import Frames, Framing
from actdec.frontend.features.imputation import fit_covariance, impute
from actdec.frontend.features.moments import (
    CELL_S,
    Moments,
    MomentSums,
    fit_movement_gauge,
    moments_from,
    plain_moments,
)
from actdec.frontend.settings import FrontendSettings

_LOG_FLOOR_SHARE = 0.03  # of a spread's mean: keeps the log finite, and a very still sensor close to ordinary rest
_PRIOR_S = 3.0  # a subject's moments lean on the training subjects' as if those had been seen for this long
_LEAST_VARIANCE_SHARE = 1e-4  # of the training set's; a channel that is idle in one trial is not blown up
_COVARIANCE_FRAMES = 20_000  # ample for a covariance of channels
_LIMIT = 12.0  # in deviations: one spike must not outweigh the seconds around it


class Piece(NamedTuple):
    """Raw frames, as they count towards moments."""

    raw: np.ndarray
    ends: bool = True  # whether the next piece starts afresh
    weight: float = 1.0  # above 1 for a sample that stands for more of its kind


@dataclass(frozen=True)
class Normalizer:
    mode: str  # as FrontendSettings.normalize
    log_floors: np.ndarray  # one for each of a frame's last dimensions, which are the ones whose log is taken
    gauge: np.ndarray  # see fit_movement_gauge
    cell_frames: int
    prior: Moments  # the training set's, or the average training subject's
    covariance: np.ndarray  # of the normalised training frames, to fill in a missing channel

    @classmethod
    def fit(
        cls, settings: FrontendSettings, framing: Framing, subjects: list[list[Piece]], is_used: ArrayLike = True
    ) -> "Normalizer":
        """A dimension that is not used is taken never to vary."""
        raw_parts = [piece.raw for pieces in subjects for piece in pieces]
        width = raw_parts[0].shape[1]
        channel_count = width // len(settings.measures)
        log_width = channel_count * sum(name.startswith("log") for name in settings.measures)
        raw_moments = plain_moments(raw_parts)
        floors = np.maximum(_LOG_FLOOR_SHARE * raw_moments.mean[width - log_width :], 1e-30).astype(np.float32)
        cell_frames = max(4, framing.count_frames(CELL_S))
        normalizer = cls(settings.normalize, floors, np.zeros(width), cell_frames, raw_moments, np.eye(width))
        parts = [normalizer.take_logs(part) for part in raw_parts] if log_width else raw_parts
        normalizer = replace(normalizer, prior=plain_moments(parts) if log_width else raw_moments)
        if settings.normalize == "subject":
            normalizer = replace(normalizer, gauge=fit_movement_gauge(parts, channel_count, cell_frames))
        each = [normalizer.measure(pieces) for pieces in subjects]
        if settings.normalize == "subject":
            mean, variance = np.mean([(own.mean, own.variance) for own in each], axis=0)
            normalizer = replace(normalizer, prior=Moments(mean, variance))
        normalizer = replace(normalizer, prior=replace(normalizer.prior, variance=normalizer.prior.variance * is_used))
        step = 1 + sum(map(len, parts)) // _COVARIANCE_FRAMES
        sample = [
            normalizer.scale(normalizer.take_logs(np.concatenate([piece.raw[::step] for piece in pieces])), moments)
            for pieces, moments in zip(subjects, each, strict=True)
        ]
        return replace(normalizer, covariance=fit_covariance(np.concatenate(sample)))

    @property
    def varies(self) -> np.ndarray:
        """A dimension that never varied in training says nothing, whatever it does later."""
        return np.sqrt(self.prior.variance) > 1e-6 * np.abs(self.prior.mean)

    def take_logs(self, raw: np.ndarray) -> np.ndarray:
        if not len(self.log_floors):
            return raw
        split = raw.shape[1] - len(self.log_floors)
        return np.concatenate([raw[:, :split], np.log(raw[:, split:] + self.log_floors)], axis=1)

    def measure(self, pieces: Iterable[Piece]) -> Moments:
        """The moments of one subject or trial."""
        return self.prior if self.mode == "train" else self.moments(self.totals(pieces))

    def totals(self, pieces: Iterable[Piece]) -> np.ndarray:
        """Sums from which moments follow. Those of a subject's recordings add up."""
        sums = MomentSums(self.gauge, self.cell_frames, self.prior)
        for raw, ends, weight in pieces:
            sums.add(self.take_logs(raw), ends=ends, weight=weight)
        return sums.totals

    def moments(self, totals: np.ndarray, *, so_far: bool = False) -> Moments:
        leans = so_far or self.mode == "subject"
        return moments_from(totals, self.prior, leans * _PRIOR_S / CELL_S * self.cell_frames)

    def scale(self, logged: np.ndarray, moments: Moments) -> np.ndarray:
        deviation = np.sqrt(np.maximum(moments.variance, _LEAST_VARIANCE_SHARE * self.prior.variance))
        gain = np.divide(1.0, deviation, out=np.zeros_like(deviation), where=self.varies)
        scaled = impute(_scale(logged, moments.mean.astype(np.float32), gain.astype(np.float32)), self.covariance)
        if moments.transform is None:
            return scaled
        return Affine(moments.transform[:-1], moments.transform[-1]).apply(scaled)


class Scaler:
    """Normalises a stream by known moments or, where there are none, by those of the stream so far."""

    def __init__(self, normalizer: Normalizer, moments: Moments | None) -> None:
        self._normalizer = normalizer
        self._moments = moments or normalizer.prior
        learns = moments is None and normalizer.mode != "train"
        self._sums = MomentSums(normalizer.gauge, normalizer.cell_frames, normalizer.prior) if learns else None

    def push(self, frames: Frames) -> Frames:
        values = self._normalizer.take_logs(frames.values)
        if self._sums is None:
            return replace(frames, values=self._normalizer.scale(values, self._moments))
        scaled = [values[:0]]
        while len(values):  # the moments change only where a cell ends, so the block size has no effect
            cell, values = np.split(values, [self._sums.frames_to_next_cell])
            moments = self._normalizer.moments(self._sums.totals, so_far=True)
            scaled.append(self._normalizer.scale(cell, moments))
            self._sums.add(cell)
        return replace(frames, values=np.concatenate(scaled))


@kernel
def _scale(values: np.ndarray, mean: np.ndarray, gain: np.ndarray) -> np.ndarray:
    scaled = np.empty_like(values)
    limit = np.float32(_LIMIT)
    for t in range(len(values)):
        row, out = values[t], scaled[t]
        for d in range(len(row)):
            value = (row[d] - mean[d]) * gain[d]
            out[d] = -limit if value < -limit else limit if value > limit else value  # NaN stays
    return scaled
