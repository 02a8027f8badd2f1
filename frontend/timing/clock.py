"""From samples with time stamps to samples on a regular grid."""

from dataclasses import dataclass

import numpy as np

from actdec.frontend.recording import Block

_GAP_SAMPLES = 5  # a step is a gap if it is longer than this and than _GAP_S
_GAP_S = 0.1  # little of a movement is lost by interpolating across less
_ROUNDING_SAMPLES = 0.25  # stamps this close to the grid were only rounded when they were written
_FLOAT_NOISE_SAMPLES = 1e-6
_MAX_RATE_ROUNDING = 0.005
_COARSE_STRAY_SAMPLES = 2.5


@dataclass(frozen=True)
class Grid:
    rate_hz: float
    regular: bool  # the samples already lie on it

    @classmethod
    def fit(cls, times_s: np.ndarray, rate_hz: float | None = None) -> "Grid":
        """The grid for at least two rising times that count from 0."""
        steps_s = np.diff(times_s)
        is_gap = steps_s > longest_step_s(float(np.median(steps_s)))
        rate_hz = rate_hz or _estimate_rate_hz(steps_s[~is_gap], run_count=int(is_gap.sum()) + 1)
        positions = times_s[: np.argmax(is_gap) + 1 if is_gap.any() else None] * rate_hz
        return cls(rate_hz, regular=bool(np.abs(positions - np.rint(positions)).max() <= _ROUNDING_SAMPLES))


class Regridder:
    """Stamped samples in, blocks out. Short steps are bridged linearly; a long one becomes a gap."""

    def __init__(self, grid: Grid) -> None:
        self._rate_hz = grid.rate_hz
        self._tolerance = _ROUNDING_SAMPLES if grid.regular else _FLOAT_NOISE_SAMPLES
        self._longest_step = longest_step_s(1 / grid.rate_hz) * grid.rate_hz + _FLOAT_NOISE_SAMPLES
        self._last: tuple[np.ndarray, np.ndarray] | None = None  # the last position and sample, to bridge from
        self._next_sample = 0

    def push(self, times_s: np.ndarray, samples: np.ndarray) -> list[Block]:
        """`times_s` (n,) float64 count from the recording's start and never fall; `samples` is (n, channels)."""
        if not len(times_s):
            return []
        positions = times_s * self._rate_hz
        nearest = np.rint(positions)
        positions = np.where(np.abs(positions - nearest) <= self._tolerance, nearest, positions)
        if self._last is not None:
            positions, samples = np.concatenate([self._last[0], positions]), np.concatenate([self._last[1], samples])
        if not (is_new := np.diff(positions, prepend=-1) > 0).all():
            positions, samples = positions[is_new], samples[is_new]
        self._last = positions[-1:], samples[-1:].copy()
        cuts = np.flatnonzero(np.diff(positions) > self._longest_step) + 1
        blocks = map(self._on_grid, np.split(positions, cuts), np.split(samples, cuts))
        return [block for block in blocks if len(block.samples)]

    def _on_grid(self, positions: np.ndarray, samples: np.ndarray) -> Block:
        start = max(int(np.ceil(positions[0])), self._next_sample)
        self._next_sample = int(positions[-1]) + 1
        grid = np.arange(start, self._next_sample)
        skipped = len(positions) - len(grid)
        if skipped >= 0 and np.array_equal(positions[skipped:], grid):
            return Block(start, samples[skipped:])
        before = np.searchsorted(positions, grid, side="right") - 1
        output = samples[before]
        between = positions[before] != grid  # a sample on the grid must not catch its neighbour's NaN
        before = before[between]
        share = (grid[between] - positions[before]) / (positions[before + 1] - positions[before])
        output[between] += share[:, None].astype(np.float32) * (samples[before + 1] - samples[before])
        return Block(start, output)


def longest_step_s(usual_step_s: float) -> float:
    return max(_GAP_SAMPLES * usual_step_s, _GAP_S)


def _estimate_rate_hz(steps_s: np.ndarray, run_count: int) -> float:
    """The roundest rate that the steps allow, so that one device's files get one rate."""
    periods = np.ones(len(steps_s))
    counted = np.maximum(np.rint(steps_s / np.median(steps_s)), 1)
    # Long steps that are many, and so evenly spread that the count never strays, come from a coarse clock.
    most_stray = _COARSE_STRAY_SAMPLES if counted.mean() > 1.1 else 1
    some_were_lost = np.ptp(np.cumsum(steps_s / steps_s.mean() - 1)) > most_stray
    if some_were_lost and counted.mean() < 2:  # or else the stamps come in bursts, and their median says nothing
        periods = counted
    rate_hz = float(periods.sum() / steps_s.sum())
    stamp_error_s = np.abs(steps_s - periods / rate_hz).max()
    slack_hz = rate_hz * (min(2 * run_count * stamp_error_s / steps_s.sum(), _MAX_RATE_ROUNDING) + 1e-9)
    roundings = (float(f"{rate_hz:.{digits}g}") for digits in range(1, 12))
    return next(rounded for rounded in roundings if abs(rounded - rate_hz) <= slack_hz)
