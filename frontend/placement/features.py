"""Features of a few seconds of one sensor's movement.

A placement only reorders them and changes their signs, so they are computed once, however many placements are tried.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from actdec.base.compiled import inexact_kernel, kernel
from actdec.frontend.features.frames import Framing
from actdec.frontend.placement.sensor import Sensor

WINDOW_STEPS = 80  # about 7.5 s: a few repetitions, or a single movement with its pauses
_STEP_S = 0.09
_LAGS = (0, 2, 5)  # in steps. Which axis leads which tells a movement from its mirror image
_LONGEST_PERIOD_STEPS = 50
# Variances, as shares of that of a lively exercise
_NOISE_VARIANCE, _STILL_VARIANCE = 4e-4, 3e-3
_QUIET_AXIS_SHARE = 0.05  # of its triad's variance: an axis that hardly moves goes with no other


def frames_in_step(framing: Framing) -> int:
    return framing.count_frames(_STEP_S)


@dataclass(frozen=True)
class WindowFeatures:
    """They are taken from rows: the x, y and z of an accelerometer and its length, and the same of a gyroscope."""

    sensor: Sensor
    measure_count: int
    scales: np.ndarray  # (triads,) the deviation of each in a lively exercise

    @staticmethod
    def telling_triads(sensor: Sensor) -> np.ndarray:
        """The first of either kind. More would only repeat them."""
        return np.unique(sensor.is_gyroscope, return_index=True)[1]

    def steps(self, raw: np.ndarray, step_frames: int) -> np.ndarray:
        """Raw frames -> (steps, triads, measures, 3), scaled. Frames after the last whole step are left out."""
        firsts = self.sensor.channel_count * np.arange(self.measure_count)
        columns = self.sensor.columns[self.telling_triads(self.sensor), None] + firsts[:, None]
        own = raw[: len(raw) // step_frames * step_frames].take(columns.ravel(), axis=1)
        gains = np.repeat(1 / (self.scales * step_frames), columns[0].size).astype(np.float32)
        return (own.reshape(-1, step_frames, columns.size).sum(axis=1) * gains).reshape(-1, *columns.shape)

    def of(self, steps: np.ndarray, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Which of the windows with these starts hold movement and lack no value, and the features of those."""
        features, is_telling = np.empty((len(starts), self.count), np.float32), np.ones(len(starts), bool)
        if not np.isfinite(steps.sum()):
            missing_before = np.append(0, np.cumsum(~np.isfinite(steps).all(axis=(1, 2, 3))))
            is_telling = missing_before[starts] == missing_before[starts + WINDOW_STEPS]
        _describe_all(np.ascontiguousarray(steps, np.float32), starts, features, is_telling)
        return is_telling, features[is_telling]

    @property
    def count(self) -> int:
        return self._symmetry[0].shape[1]

    def turned(self, features: np.ndarray, placements: np.ndarray | None = None) -> np.ndarray:
        """(n, features) -> (n, placements, features); or (n, features), given the number of a placement for each."""
        orders, signs = self._symmetry
        if placements is None:
            return _under_each(np.ascontiguousarray(features), orders, signs)
        return np.take_along_axis(features, orders[placements], axis=1) * signs[placements]

    @cached_property
    def _symmetry(self) -> tuple[np.ndarray, np.ndarray]:
        """(placements, features): where each feature comes from, and its sign. The parts are those of `_describe`."""
        telling, orders, signs = self.telling_triads(self.sensor), [], []
        for placement in self.sensor.placements:
            rows = (4 * np.arange(len(telling))[:, None] + [*placement.order, 3]).ravel()
            row_signs = np.column_stack([self.sensor.signs(placement)[telling], np.ones(len(telling))]).ravel()
            pairs, ones = (len(rows) * rows[:, None] + rows).ravel(), np.ones(len(rows))
            parts = [
                (rows, row_signs),
                *[(rows, ones)] * self.measure_count,
                *[(pairs, np.outer(row_signs, row_signs).ravel())] * len(_LAGS),
                (pairs, np.outer(ones, row_signs).ravel()),
                (np.arange(2), np.ones(2)),
            ]
            firsts = np.cumsum([0, *(len(order) for order, _ in parts[:-1])])
            orders.append(np.concatenate([first + order for first, (order, _) in zip(firsts, parts, strict=True)]))
            signs.append(np.concatenate([own for _, own in parts]))
        return np.array(orders, np.uint32), np.array(signs, np.float32)


@kernel
def _under_each(features: np.ndarray, orders: np.ndarray, signs: np.ndarray) -> np.ndarray:
    turned = np.empty((len(features), *orders.shape), features.dtype)
    for window in range(len(features)):
        for placement in range(len(orders)):
            for k in range(orders.shape[1]):
                turned[window, placement, k] = features[window, orders[placement, k]] * signs[placement, k]
    return turned


@inexact_kernel
def _describe_all(steps: np.ndarray, starts: np.ndarray, features: np.ndarray, is_telling: np.ndarray) -> None:
    rows = np.empty((4 * steps.shape[1], WINDOW_STEPS), np.float32)
    for index, start in enumerate(starts):
        if is_telling[index]:
            is_telling[index] = _describe(steps[start : start + WINDOW_STEPS], rows, features[index])


@inexact_kernel
def _describe(window: np.ndarray, rows: np.ndarray, out: np.ndarray) -> bool:
    size, measure_count = len(rows), window.shape[2]
    means, variances = out[:size], np.empty(size, np.float32)
    _fill_rows(window, rows, means, variances)
    is_axis = np.arange(size) % 4 < 3
    if variances[is_axis].sum() < _STILL_VARIANCE:
        return False
    spreads = out[size : size * (1 + measure_count)].reshape(measure_count, size)
    spreads[0] = np.log(variances + _NOISE_VARIANCE) / 2
    for measure in range(1, measure_count):
        for triad in range(size // 4):
            totals = window[:, triad, measure].sum(axis=0) / WINDOW_STEPS + np.sqrt(_NOISE_VARIANCE) / 4
            spreads[measure, 4 * triad : 4 * triad + 3] = np.log(totals)
            spreads[measure, 4 * triad + 3] = np.log(totals.sum())
    out[-2], out[-1] = _rhythm(rows, variances[is_axis].sum())
    for row in range(size):
        of_triad = variances[row // 4 * 4 : row // 4 * 4 + 3].sum()
        rows[row] /= np.sqrt(variances[row] + _QUIET_AXIS_SHARE * of_triad + _NOISE_VARIANCE)
    _fill_correlations(rows, out[size * (1 + measure_count) : -2].reshape(len(_LAGS) + 1, size, size))
    return True


@inexact_kernel
def _fill_rows(window: np.ndarray, rows: np.ndarray, means: np.ndarray, variances: np.ndarray) -> None:
    """The rows come out centred."""
    for triad in range(window.shape[1]):
        for t in range(WINDOW_STEPS):
            x, y, z = window[t, triad, 0, 0], window[t, triad, 0, 1], window[t, triad, 0, 2]
            rows[4 * triad, t], rows[4 * triad + 1, t], rows[4 * triad + 2, t] = x, y, z
            rows[4 * triad + 3, t] = np.sqrt(x * x + y * y + z * z)
    for row in range(len(rows)):
        means[row] = rows[row].mean()
        rows[row] -= means[row]
        variances[row] = _mean_product(rows[row], rows[row], 0)


@inexact_kernel
def _rhythm(rows: np.ndarray, variance: float) -> tuple[float, float]:
    """How far the axes' autocorrelation rises again after it has fallen, and how low it falls."""
    rise, lowest = 0.0, 1.0
    for lag in range(1, _LONGEST_PERIOD_STEPS):
        correlation = 0.0
        for row in range(len(rows)):
            if row % 4 < 3:
                correlation += _mean_product(rows[row], rows[row], lag) / (variance + _NOISE_VARIANCE)
        lowest = min(lowest, correlation)
        rise = max(rise, correlation - lowest)
    return rise, lowest


@inexact_kernel
def _fill_correlations(rows: np.ndarray, out: np.ndarray) -> None:
    """Of each two rows at each lag, and last of the one's square with the other, which tells up from down."""
    for i in range(len(rows)):
        squares = rows[i] * rows[i]
        for j in range(len(rows)):
            for number, lag in enumerate(_LAGS):
                out[number, i, j] = _mean_product(rows[i], rows[j], lag)
            out[-1, i, j] = np.tanh(_mean_product(squares, rows[j], 0))


@inexact_kernel
def _mean_product(earlier: np.ndarray, later: np.ndarray, lag: int) -> float:
    total, later = np.float32(0.0), later[lag:]
    for t in range(len(later)):
        total += earlier[t] * later[t]
    return float(total) / len(later)
