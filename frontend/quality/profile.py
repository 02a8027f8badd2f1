"""Epochs of two seconds, and their profiles: each channel's level and spread, and how the channels go together."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from actdec.frontend.features.frames import Frames, Framing

_EPOCH_S = 2.0  # about one repetition
_FINEST_STEP_S = 0.04  # so that profiles are alike at any frame rate
_MOST_SAMPLED = 128  # bounds the memory and the time, however long the recording


def _epoch_shape(framing: Framing) -> tuple[int, int]:
    """How many frames an epoch holds, and how many frames apart they lie."""
    step = framing.count_frames(_FINEST_STEP_S)
    return max(4, framing.count_frames(_EPOCH_S) // step), step


def cut_epochs(framing: Framing, channel_count: int, raw: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The epochs in which no value is missing, (epochs, frames, channels), and the middle frame of each."""
    length, step = _epoch_shape(framing)
    count = len(raw) // (length * step)
    epochs = raw[: count * length * step : step, :channel_count].reshape(count, length, channel_count)
    whole = np.flatnonzero(np.isfinite(epochs.sum(axis=(1, 2))))
    return epochs[whole], whole * length * step + length * step // 2


def mean_log_spread(epochs: np.ndarray) -> np.ndarray:
    """How much the wearer moves in each. No change of units changes the order."""
    offsets = epochs - epochs[:, :1]  # so that a constant channel has no spread at all
    variances = np.einsum("gtc,gtc->gc", offsets, offsets) / offsets.shape[1] - offsets.mean(axis=1) ** 2
    return np.log(np.maximum(variances, 1e-30)).mean(axis=1) / 2


class EpochCutter:
    """The same epochs, however the stream is cut."""

    def __init__(self, framing: Framing, channel_count: int) -> None:
        self._framing, self._frames_each = framing, math.prod(_epoch_shape(framing))
        self._held = np.empty((0, channel_count), np.float32)

    def push(self, frames: Frames) -> tuple[np.ndarray, np.ndarray]:
        """The epochs that are complete, and the time of each."""
        first_frame, width = frames.first_frame - len(self._held), self._held.shape[1]
        raw = np.concatenate([self._held, frames.values[:, :width]])
        self._held = raw[len(raw) - len(raw) % self._frames_each :] if frames.end_sample is None else raw[:0]
        epochs, middles = cut_epochs(self._framing, width, raw)
        return epochs, self._framing.onset_s(frames.stretch, first_frame) + middles * self._framing.hop_s


class EpochSample:
    """A stream's liveliest epoch in each of a bounded number of equal spans, so that hours of rest change little."""

    def __init__(self) -> None:
        self._best: dict[int, tuple[float, np.ndarray]] = {}
        self._count, self._span = 0, 1

    def add(self, epochs: np.ndarray) -> None:
        for score, epoch in zip(mean_log_spread(epochs).tolist(), epochs, strict=True):
            if self._count == self._span * _MOST_SAMPLED:
                earlier, self._best, self._span = self._best, {}, 2 * self._span
                for place, best in earlier.items():
                    self._offer(place // 2, *best)
            self._offer(self._count // self._span, score, epoch)
            self._count += 1

    def epochs(self) -> np.ndarray:
        return np.array([epoch for _, epoch in self._best.values()])

    def _offer(self, place: int, score: float, epoch: np.ndarray) -> None:
        if place not in self._best or score > self._best[place][0]:
            self._best[place] = (score, epoch.copy())


def stratified_sample(kinds: Sequence[object], count: int) -> np.ndarray:
    """The indices of at most `count` items: as many of one kind as of another, where there are enough."""
    seen: Counter[object] = Counter()
    order, ranks = np.random.default_rng(0).permutation(len(kinds)), []
    for index in order:
        seen[kinds[index]] += 1
        ranks.append(seen[kinds[index]])
    return np.sort(order[np.argsort(ranks, kind="stable")[:count]])


@dataclass(frozen=True)
class Profiles:
    levels: np.ndarray  # (epochs, channels)
    spreads: np.ndarray  # (epochs, channels)
    correlations: np.ndarray  # (epochs, channels, channels)

    @classmethod
    def of(cls, epochs: np.ndarray) -> "Profiles":
        levels = epochs.mean(axis=1, dtype=float)
        spreads = np.where(np.ptp(epochs, axis=1) > 0, epochs.std(axis=1, dtype=float), 0)
        units = (epochs - levels[:, None]) / np.where(spreads > 0, spreads, np.inf)[:, None]
        correlations = units.transpose(0, 2, 1) @ units / epochs.shape[1]
        return cls(*(field.astype(np.float32) for field in (levels, spreads, correlations)))
