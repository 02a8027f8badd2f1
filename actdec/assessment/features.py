"""The named features of one segment. docs/assessment.md defines each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

WHOLE = "all"  # in place of a channel, for a feature of all together


@dataclass(frozen=True)
class Trial:
    x: np.ndarray  # (samples, channels) float64
    rate_hz: float
    full_range: float

    @cached_property
    def centred(self) -> np.ndarray:
        return self.x - self.x.mean(axis=0)

    @cached_property
    def frequencies_hz(self) -> np.ndarray:
        return np.fft.rfftfreq(len(self.x), 1 / self.rate_hz)

    @cached_property
    def magnitudes(self) -> np.ndarray:
        return np.abs(np.fft.rfft(self.centred, axis=0))

    @cached_property
    def density(self) -> np.ndarray:
        """The one-sided periodogram, without the mean."""
        density = self.magnitudes**2 / (self.rate_hz * len(self.x))
        density[1 : (len(self.x) + 1) // 2] *= 2
        return density

    @cached_property
    def fifths(self) -> np.ndarray:
        """(5, channels): the means over equal parts of the time."""
        return self.x.repeat(5, axis=0).reshape(5, *self.x.shape).mean(axis=1)

    def moment(self, order: int) -> np.ndarray:
        return _ratio((self.centred**order).mean(axis=0), self.x.std(axis=0) ** order)


def _ratio(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    """0 where the whole is, as for a constant channel."""
    return np.divide(part, whole, out=np.zeros(np.shape(whole)), where=whole != 0)


def _median_frequency(trial: Trial) -> np.ndarray:
    sums = trial.density.cumsum(axis=0)
    return trial.frequencies_hz[(sums >= sums[-1] / 2).argmax(axis=0)]


def _symmetry(trial: Trial) -> np.ndarray:
    """The way out ends at the sample that is farthest from the first; both ways include it."""
    turns, sizes, rows = np.abs(trial.x - trial.x[0]).argmax(axis=0), np.abs(trial.x), np.arange(len(trial.x))[:, None]
    return _ratio(sizes.mean(axis=0, where=rows <= turns), sizes.mean(axis=0, where=rows >= turns))


def _time_above(trial: Trial) -> np.ndarray:
    """The longest run above the 20th percentile, in seconds."""
    rows, is_above = np.arange(1, len(trial.x) + 1)[:, None], trial.x > np.percentile(trial.x, 20, axis=0)
    return (rows - np.maximum.accumulate(np.where(is_above, 0, rows))).max(axis=0) / trial.rate_hz


def _fifth(index: int, trial: Trial) -> np.ndarray:
    return trial.fifths[index]


def _entropy(trial: Trial) -> np.ndarray:
    squares = trial.x**2
    return -(squares * np.log2(np.where(squares > 0, squares, 1))).sum(axis=0)


def _harmonic_mean(trial: Trial) -> np.ndarray:
    return _ratio((trial.x != 0).all(axis=0), _ratio(np.ones_like(trial.x), trial.x).mean(axis=0))


_OF_EACH_CHANNEL: dict[str, Callable[[Trial], np.ndarray]] = {
    "mean": lambda t: t.x.mean(axis=0),
    "std": lambda t: np.sqrt((t.centred**2).sum(axis=0) / max(len(t.x) - 1, 1)),
    "max": lambda t: t.x.max(axis=0),
    "min": lambda t: t.x.min(axis=0),
    "kurtosis": lambda t: t.moment(4),
    "skewness": lambda t: t.moment(3),
    "iqr": lambda t: np.subtract(*np.percentile(t.x, [75, 25], axis=0)),
    "power": lambda t: (t.x**2).mean(axis=0),
    "mean-frequency": lambda t: _ratio(t.frequencies_hz @ t.density, t.density.sum(axis=0)),
    "median-frequency": _median_frequency,
    "mav": lambda t: np.abs(t.x).mean(axis=0),
    "rms": lambda t: np.sqrt((t.x**2).mean(axis=0)),
    "variance": lambda t: t.x.var(axis=0),
    "symmetry": _symmetry,
    "completion": lambda t: np.minimum(np.ptp(t.x, axis=0) / t.full_range, 1),
    "entropy": _entropy,
    "harmonic-mean": _harmonic_mean,
    "magnitude-frequency": lambda t: _ratio(t.frequencies_hz @ t.magnitudes, t.magnitudes.sum(axis=0)),
    "time-above": _time_above,
    "energy": lambda t: (t.x**2).sum(axis=0),
    "peak-power": lambda t: t.density.max(axis=0),
    "peak-frequency": lambda t: t.frequencies_hz[t.density.argmax(axis=0)],
    "mean-density": lambda t: t.density.mean(axis=0),
    **{f"fifth-{index + 1}": partial(_fifth, index) for index in range(5)},
}
_OF_ALL_CHANNELS: dict[str, Callable[[Trial], float]] = {
    "length": lambda t: len(t.x) / t.rate_hz,
    "excursion": lambda t: float(np.linalg.norm(np.subtract(*np.percentile(t.x, [90, 10], axis=0)))),
}


_AMPLITUDES = ("std", "iqr", "power", "mav", "rms", "variance", "energy", "peak-power", "mean-density")


def with_log_amplitudes(values: np.ndarray, names: Sequence[str]) -> np.ndarray:
    """A gain then shifts them instead of stretching them. A flat channel has no logarithm, and counts as missing."""
    is_amplitude = np.array([name.rpartition(":")[2] in _AMPLITUDES for name in names])
    return np.where(is_amplitude, np.log(np.where(values > 0, values, np.nan)), values)


def feature_names(channels: Sequence[str], features: Sequence[str]) -> list[str]:
    return [f"{channel}:{name}" for name in features for channel in ([WHOLE] if name in _OF_ALL_CHANNELS else channels)]


def feature_values(trial: Trial, features: Sequence[str]) -> np.ndarray:
    """In the order of `feature_names`. Rows with a missing value are left out; a dead channel gives NaN."""
    is_dead = np.isnan(trial.x).all(axis=0)
    x = np.where(is_dead, 0.0, trial.x)
    x = x[~np.isnan(x).any(axis=1)]
    if not len(x):
        return np.full(len(feature_names(list(map(str, is_dead)), features)), np.nan)
    trial = Trial(x, trial.rate_hz, trial.full_range)
    return np.hstack(
        [
            _OF_ALL_CHANNELS[name](trial)
            if name in _OF_ALL_CHANNELS
            else np.where(is_dead, np.nan, _OF_EACH_CHANNEL[name](trial))
            for name in features
        ]
    )
