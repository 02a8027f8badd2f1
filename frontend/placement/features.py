"""Features of a few seconds of one sensor's movement.

A placement only reorders them and changes their signs, so they are computed once, however many placements are tried.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from actdec.base.affine import Affine
from actdec.base.compiled import inexact_kernel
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
            return features.take(orders, axis=1) * signs
        return np.take_along_axis(features, orders[placements], axis=1) * signs[placements]

    def rectified_under_each(self, layer: Affine, features: np.ndarray) -> np.ndarray:
        """`max(0, layer(turned(features)))` for a fraction of the work, since few orders and signs make up all."""
        hidden = np.empty((len(features), len(self.sensor.placements), len(layer.offset)), np.float32)
        matrix, offset = (np.ascontiguousarray(each, np.float32) for each in (layer.matrix, layer.offset))
        _rectify_under_each(np.ascontiguousarray(features), matrix, offset, *self._factored_symmetry, hidden)
        return hidden

    @cached_property
    def _factored_symmetry(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The distinct orders and each placement's; the signs of each kind of feature, and each feature's kind."""
        orders, signs = self._symmetry
        order_of, firsts = _kinds(orders)
        kind_of, first_features = _kinds(signs.T)
        return orders[firsts], order_of, np.ascontiguousarray(signs[:, first_features]), kind_of

    @cached_property
    def _symmetry(self) -> tuple[np.ndarray, np.ndarray]:
        """(placements, features): where each feature comes from, and its sign. The parts are those of `_describe`."""
        telling, placements = self.telling_triads(self.sensor), self.sensor.placements
        rows = np.hstack(
            [4 * triad + np.array([(*each.order, 3) for each in placements]) for triad in range(len(telling))]
        )
        axis_signs = np.array([self.sensor.signs(each)[telling] for each in placements])
        row_signs = np.pad(axis_signs, ((0, 0), (0, 0), (0, 1)), constant_values=1).reshape(rows.shape)
        pairs, ones = rows.shape[1] * rows[:, :, None] + rows[:, None], np.ones(rows.shape)
        parts = [
            (rows, row_signs),
            *[(rows, ones)] * self.measure_count,
            *[(pairs, row_signs[:, :, None] * row_signs[:, None])] * len(_LAGS),
            (pairs, ones[:, :, None] * row_signs[:, None]),
            (np.tile([0, 1], (len(rows), 1)), ones[:, :2]),
        ]
        orders, signs = ([each.reshape(len(rows), -1) for each in side] for side in zip(*parts, strict=True))
        firsts = np.cumsum([0, *(order.shape[1] for order in orders[:-1])])
        sources = [first + order for first, order in zip(firsts, orders, strict=True)]
        return np.hstack(sources), np.hstack(signs, dtype=np.float32)


def _kinds(rows: np.ndarray) -> tuple[np.ndarray, list[int]]:
    """A number for each row, which equal rows share, and the first row with each number."""
    firsts: dict[bytes, int] = {}
    first_of = [firsts.setdefault(row.tobytes(), number) for number, row in enumerate(rows)]
    return np.searchsorted(list(firsts.values()), first_of), list(firsts.values())


@inexact_kernel
def _rectify_under_each(
    features: np.ndarray,
    matrix: np.ndarray,
    offset: np.ndarray,
    orders: np.ndarray,
    order_of: np.ndarray,
    kind_signs: np.ndarray,
    kind_of: np.ndarray,
    hidden: np.ndarray,
) -> None:
    """Features of one kind change their signs together, so their share of the product is summed once for each order."""
    shares, total = np.empty((len(orders), kind_signs.shape[1], len(offset)), np.float32), np.empty_like(offset)
    for window in range(len(features)):
        shares[:] = 0.0
        for k in range(len(matrix)):
            for order in range(len(orders)):
                value, kind = features[window, orders[order, k]], kind_of[k]
                for unit in range(len(offset)):
                    shares[order, kind, unit] += value * matrix[k, unit]
        for placement in range(len(order_of)):
            order = order_of[placement]
            for unit in range(len(offset)):
                total[unit] = offset[unit]
            for kind in range(kind_signs.shape[1]):
                sign = kind_signs[placement, kind]
                for unit in range(len(offset)):
                    total[unit] += sign * shares[order, kind, unit]
            for unit in range(len(offset)):
                hidden[window, placement, unit] = max(total[unit], np.float32(0.0))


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
