"""How much an accelerometer's signal differs from itself a while later, for each of many lags.

At a set's period the difference is small beside the signal's variation, as in the YIN pitch tracker:

    difference[t, lag] = mean over u near t of |x[u + lag] - x[u]|^2  /  (2 * variance of x from there to t + lag)

No turning or mirroring of the sensor changes any feature, and neither does its unit, since the signal is first divided
by its own mean length. Sums over time are of whole numbers, so they are exact wherever a part of the stream begins.
"""

import numba
import numpy as np

from actdec.base.compiled import kernel
from actdec.frontend.features.frames import Framing

FRAMING = Framing(rate_hz=32.0, window_samples=4, hop_samples=2)
MEASURES = ("mean", "logstd")
STEP_FRAMES = 4  # that give one row of features
STEP_S = STEP_FRAMES * FRAMING.hop_s
_LAGS = np.unique(np.rint(np.geomspace(4, 352, 58)).astype(np.int64))  # in frames, up to 22 s
_SPANS = np.array([1, 2, 4, 8, 16, 32])  # in steps on either side, over which the variation is also given by itself
WIDTH = 3 * len(_LAGS) + 3 * len(_SPANS) + 2 * STEP_FRAMES + 1
_LEVEL_STEPS = 40  # on either side, for the mean length
_MARGIN_STEPS = 3 * int(_LAGS[-1]) // (2 * STEP_FRAMES) + 2
REACH_STEPS = _MARGIN_STEPS + _LEVEL_STEPS
_UNIT, _MOST_LEVELS = 256.0, 8.0  # whole numbers in the mean length, and how many of those a value may reach
_NOISE = 3e-4 * _UNIT**2  # a variance below this shows no rhythm


def recurrence(means: np.ndarray, spreads: np.ndarray) -> np.ndarray:
    """Of one sensor's frames, each (frames, 3) -> (steps, WIDTH) float32. It lay still before and after them."""
    margin = _MARGIN_STEPS * STEP_FRAMES
    step_count = -(-len(means) // STEP_FRAMES)
    rows = np.arange(-margin, step_count * STEP_FRAMES + margin)
    features = np.empty((WIDTH, step_count), np.float32)
    _describe(_levelled(means.take(rows, axis=0, mode="clip"), spreads.take(rows, axis=0, mode="clip")), features)
    amounts = features[3 * len(_LAGS) : -STEP_FRAMES]
    amounts[:] = np.log(amounts / np.float32(_UNIT**2) + np.float32(_NOISE / _UNIT**2)) / 2 + 2.2
    return features.T


@kernel
def _levelled(means: np.ndarray, spreads: np.ndarray) -> np.ndarray:
    """x, y, z, their length and the spread within a frame, as whole numbers: (5, STEP_FRAMES, steps)."""
    steps = len(means) // STEP_FRAMES
    values, lengths = np.empty((5, STEP_FRAMES, steps), np.float32), np.zeros(steps + 2 * _LEVEL_STEPS, np.float32)
    for step in range(steps):
        for frame in range(STEP_FRAMES):
            x, y, z = means[step * STEP_FRAMES + frame]
            u, v, w = spreads[step * STEP_FRAMES + frame]
            values[0, frame, step], values[1, frame, step], values[2, frame, step] = x, y, z
            values[3, frame, step] = np.sqrt(x * x + y * y + z * z)
            values[4, frame, step] = np.sqrt(u * u + v * v + w * w)
            lengths[_LEVEL_STEPS + step] += values[3, frame, step]
    lengths[:_LEVEL_STEPS], lengths[-_LEVEL_STEPS:] = lengths[_LEVEL_STEPS], lengths[-_LEVEL_STEPS - 1]
    levels = np.full(steps, 1e-20, np.float32)
    for offset in range(2 * _LEVEL_STEPS + 1):
        levels += lengths[offset : offset + steps]
    gains, most = np.float32(_UNIT * STEP_FRAMES * (2 * _LEVEL_STEPS + 1)) / levels, np.float32(_UNIT * _MOST_LEVELS)
    for row in values.reshape(-1, steps):
        for step in range(steps):
            row[step] = np.rint(min(max(row[step] * gains[step], -most), most))
    return values


@kernel
def _describe(values: np.ndarray, features: np.ndarray) -> None:
    steps, count = values.shape[2], features.shape[1]
    totals = np.zeros((6, steps + 1))  # running sums of x, y, z, the length, and the squares of the vector and length
    for step in range(steps):
        totals[:, step + 1] = totals[:, step]
        for frame in range(STEP_FRAMES):
            for channel in range(4):
                value = np.float64(values[channel, frame, step])
                totals[channel, step + 1] += value
                totals[4 + channel // 3, step + 1] += value * value
    changes, ratios = np.zeros((2, steps + 1)), np.empty((2, steps), np.float32)
    for index, lag in enumerate(_LAGS):
        ahead, half = (lag + STEP_FRAMES // 2) // STEP_FRAMES, max(2, lag // (2 * STEP_FRAMES))
        first = _MARGIN_STEPS - ahead
        _sum_changes(values, lag, changes)
        _variances(totals, first - half, 2 * half + 1 + ahead, count + ahead, ratios)
        share = 1 / (STEP_FRAMES * (2 * half + 1))
        for kind in range(2):
            before, after, own = changes[kind, first - half :], changes[kind, first + half + 1 :], ratios[kind]
            for t in range(count + ahead):
                change = np.float32((after[t] - before[t]) * share + 2 * _NOISE)
                own[t] = _squashed(change, np.float32(2) * (own[t] + np.float32(_NOISE)))
        _copy(ratios[0, ahead:], features[3 * index])  # against what follows
        _copy(ratios[0], features[3 * index + 1])  # against what went before
        _copy(ratios[1, ahead // 2 :], features[3 * index + 2])
    row = 3 * len(_LAGS)
    for span in _SPANS:
        _variances(totals, _MARGIN_STEPS - span, 2 * span + 1, count, features[row : row + 2])
        _shifts(totals, 2 * span, features[row + 2])
        row += 3
    own_values = values[:, :, _MARGIN_STEPS : _MARGIN_STEPS + count]
    features[row : row + STEP_FRAMES + 1] = 0
    for frame in range(STEP_FRAMES):
        for t in range(count):
            features[row, t] += own_values[4, frame, t] ** 2 / STEP_FRAMES
            excess = np.float32(4 / _UNIT) * own_values[3, frame, t] - np.float32(4)
            features[row + 1 + STEP_FRAMES + frame, t] = np.float32(2) * excess / (np.float32(1) + abs(excess))
        for axis in range(3):
            later = values[axis, (frame + 1) % STEP_FRAMES, _MARGIN_STEPS + (frame + 1) // STEP_FRAMES :]
            for t in range(count):
                features[row + 1 + frame, t] += (later[t] - own_values[axis, frame, t]) ** 2


@numba.njit(inline="always", error_model="numpy")
def _squashed(change: np.float32, variation: np.float32) -> np.float32:
    """From -2 for a perfect repeat, through 0 for chance, to about 0.5 for the opposite."""
    return np.float32(0.8) - np.float32(2.8) * variation / (variation + np.float32(2.5) * change)


@numba.njit(inline="always")
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    for t in range(len(target)):
        target[t] = source[t]


@kernel
def _sum_changes(values: np.ndarray, lag: int, sums: np.ndarray) -> None:
    """Running sums over the steps of the squared change over `lag`: the vector's, and the length's."""
    count = values.shape[2] - lag // STEP_FRAMES - 1
    squares = np.zeros((2, count), np.float32)
    for channel in range(4):
        own = squares[channel // 3]
        for frame in range(STEP_FRAMES):
            now, later = (
                values[channel, frame],
                values[channel, (frame + lag) % STEP_FRAMES, (frame + lag) // STEP_FRAMES :],
            )
            for t in range(count):
                own[t] += (later[t] - now[t]) * (later[t] - now[t])
    of_vector = of_length = 0.0
    for t in range(count):
        of_vector, of_length = of_vector + squares[0, t], of_length + squares[1, t]
        sums[0, t + 1], sums[1, t + 1] = of_vector, of_length


@kernel
def _variances(totals: np.ndarray, first: int, length: int, count: int, out: np.ndarray) -> None:
    """The vector's and the length's, over `length` steps from each of `count` steps, beginning with `first`."""
    share, a, b = 1 / (length * STEP_FRAMES), np.uint64(first), np.uint64(first + length)
    x, y, z, norm, squares, norm_squares = totals[0], totals[1], totals[2], totals[3], totals[4], totals[5]
    for t in range(np.uint64(count)):
        mean_square = (x[b + t] - x[a + t]) ** 2 + (y[b + t] - y[a + t]) ** 2 + (z[b + t] - z[a + t]) ** 2
        out[0, t] = (squares[b + t] - squares[a + t] - mean_square * share) * share
    for t in range(np.uint64(count)):
        out[1, t] = (norm_squares[b + t] - norm_squares[a + t] - (norm[b + t] - norm[a + t]) ** 2 * share) * share


@kernel
def _shifts(totals: np.ndarray, length: int, out: np.ndarray) -> None:
    """The squared distance between the mean vectors of the `length` steps before each step, and of those after."""
    out[:] = 0
    for axis in range(3):
        before = totals[axis, _MARGIN_STEPS - length :]
        now, after = before[length:], before[2 * length :]
        for t in range(len(out)):
            out[t] += ((after[t] - 2 * now[t] + before[t]) / (length * STEP_FRAMES)) ** 2
