"""What the second pass sees of a candidate: its levels, its course, its rhythm, and how its channels go together.

Nothing here tells what came before or after, and the rhythm's traits stop growing after a few cycles.
"""

import numpy as np

from actdec.base.compiled import inexact_kernel, kernel
from actdec.decoder.model.triads import Triads

MOST_VIEW_FRAMES = 400  # a longer candidate is looked at in several views
_PARTS = 4  # a candidate's course is seen in quarters
_SHORTEST_PERIOD_FRAMES = 3  # a shorter lag shows noise, not a rhythm
_ENOUGH_CYCLES = 4.0  # more are not told apart, or the judge would learn the protocol's count
_NEAR_BEST = 0.8  # multiples of the period correlate about as well as the period itself; the shortest is meant
_TINY = 1e-3  # a variance, of frames that are scaled to about 1
_OF_A_DIMENSION, _OF_A_CHANNEL, _OF_A_MEASURE = 7 + _PARTS, 6, 9


def view_traits(frames: np.ndarray, channel_count: int, triads: Triads) -> np.ndarray:
    """Normalised frames (n, measures * channels) -> (views, trait_count)."""
    width, view_count = frames.shape[1], -(-len(frames) // MOST_VIEW_FRAMES)
    traits = np.zeros((view_count, trait_count(width, channel_count, len(triads))), np.float32)
    for index, own in enumerate(traits):
        view = frames[index * len(frames) // view_count : (index + 1) * len(frames) // view_count]
        _fill(np.array(view.T, np.float32, order="C"), channel_count, own[: _count(width, channel_count)])
        if len(triads):
            _fill(
                np.array(triads.lengths(view).T, np.float32, order="C"),
                len(triads),
                own[_count(width, channel_count) :],
            )
    return traits


def trait_count(width: int, channel_count: int, triad_count: int) -> int:
    return _count(width, channel_count) + (_count(triad_count, triad_count) if triad_count else 0)


def _count(width: int, channel_count: int) -> int:
    return _OF_A_DIMENSION * width + _OF_A_CHANNEL * channel_count + _OF_A_MEASURE * (width // channel_count) + 3


@kernel
def _fill(rows: np.ndarray, channel_count: int, traits: np.ndarray) -> None:
    """`rows` is (dimensions, n), and is centred in place."""
    width, length = rows.shape
    measure_count = width // channel_count
    for d in range(width):
        _describe_dimension(rows[d], traits[d * _OF_A_DIMENSION :])
    correlations = np.empty((measure_count, max(2, 2 * length // 3)), np.float32)
    period, strength = max(1, length // 2), 0.0
    for m in range(measure_count):
        _autocorrelate(rows[m * channel_count : (m + 1) * channel_count], correlations[m])
        own = _period_of(correlations[m, : length // 2 + 2])
        if own and correlations[m, own] > strength + 0.1 * m:  # a spread repeats twice in each cycle of its mean
            period, strength = own, correlations[m, own]
    at = width * _OF_A_DIMENSION
    for c in range(channel_count):
        _describe_channel(rows[:channel_count], c, period, traits[at + c * _OF_A_CHANNEL :])
    at += channel_count * _OF_A_CHANNEL
    for m in range(measure_count):
        own_rows = rows[m * channel_count : (m + 1) * channel_count]
        _describe_rhythm(own_rows, correlations[m], period, traits[at + m * _OF_A_MEASURE :])
    traits[-3], traits[-2], traits[-1] = np.log(length), np.log(period), min(length / period, _ENOUGH_CYCLES)


@inexact_kernel
def _dot(first: np.ndarray, second: np.ndarray) -> np.float32:
    total = np.float32(0.0)
    for t in range(len(first)):
        total += first[t] * second[t]
    return total


@kernel
def _describe_dimension(values: np.ndarray, out: np.ndarray) -> None:
    length, mean = len(values), np.float32(0.0)
    for value in values:
        mean += value
    mean /= np.float32(length)
    squares = cubes = steps = sizes = above = below = above_count = np.float32(0.0)
    for t in range(length):
        values[t] -= mean
        value = values[t]
        squares, cubes, sizes = squares + value * value, cubes + value * value * value, sizes + abs(value)
        steps += abs(value - values[max(t - 1, 0)])
        above, below = above + max(value, 0) ** 2, below + min(value, 0) ** 2
        above_count += value > 0
    deviation = np.sqrt(squares / length + _TINY)
    out[0], out[1], out[2] = mean, np.log(deviation), np.tanh(cubes / length / deviation**3 / 2)
    out[3], out[4] = sizes / length / deviation, np.log(steps / length + 0.1 * deviation)
    out[5], out[6] = mean + np.sqrt(above / (above_count + 1)), mean - np.sqrt(below / (length - above_count + 1))
    for part in range(_PARTS):
        start = part * length // _PARTS
        stop, total = max(start + 1, (part + 1) * length // _PARTS), 0.0
        for t in range(start, stop):
            total += values[t]
        out[7 + part] = total / (stop - start)


@kernel
def _autocorrelate(rows: np.ndarray, out: np.ndarray) -> None:
    """At each lag, the correlation of the two parts that overlap, so that it does not depend on the length."""
    length = rows.shape[1]
    energy = np.zeros(length + 1)
    for t in range(length):
        energy[t + 1] = energy[t] + _TINY * len(rows)
        for c in range(len(rows)):
            energy[t + 1] += rows[c, t] ** 2
    out[:] = 0.0
    for lag in range(min(len(out), length)):
        for c in range(len(rows)):
            out[lag] += _dot(rows[c, lag:], rows[c, : length - lag])
        out[lag] /= np.sqrt(energy[length - lag] * (energy[length] - energy[lag]))


@kernel
def _period_of(correlation: np.ndarray) -> int:
    """0 where there is none."""
    best, period = 0.0, 0
    for is_choosing in (False, True):
        lowest = 1.0
        for lag in range(1, len(correlation) - 1):
            value, lowest = correlation[lag], min(lowest, correlation[lag])
            is_peak = correlation[lag - 1] < value >= correlation[lag + 1] and lowest < min(value, 0.5) / 2
            if is_peak and value > 0 and lag >= _SHORTEST_PERIOD_FRAMES:
                best = max(best, value)
                if is_choosing and not period and value >= _NEAR_BEST * best:
                    period = lag
    return period


@kernel
def _describe_channel(rows: np.ndarray, channel: int, period: int, out: np.ndarray) -> None:
    """How it repeats, whether it rises as it falls, and how it goes with and ahead of the next two channels."""
    own, length = rows[channel], rows.shape[1]
    energy, lead = _dot(own, own) + _TINY * length, min(max(1, period // 6), length - 1)
    rest = length - lead
    out[0] = _dot(own[period:], own[: length - period]) / energy * length / max(length - period, 1)
    squares = cubes = _TINY
    for t in range(rest):
        step = own[t + lead] - own[t]
        squares, cubes = squares + step**2, cubes + step**3
    out[1] = np.tanh(cubes / squares**1.5 * np.sqrt(rest))
    for k in (1, 2):
        other = rows[(channel + k) % len(rows)]
        scale = np.sqrt(energy * (_dot(other, other) + _TINY * length))
        out[2 * k] = _dot(own, other) / scale
        out[2 * k + 1] = (_dot(own[lead:], other[:rest]) - _dot(own[:rest], other[lead:])) / scale


@kernel
def _describe_rhythm(rows: np.ndarray, correlation: np.ndarray, period: int, out: np.ndarray) -> None:
    """How well the frames repeat after a period, and whether they do so, and move as much, in each part."""
    length, last = rows.shape[1], len(correlation) - 1
    out[0], out[1], out[2] = correlation[min(period, last)], correlation[period // 2], correlation.min()
    out[3] = correlation[2 * period - 1 : 2 * period + 2].max() if 2 * period <= last else 0.0
    span = length - period
    likeness, energies = np.zeros(_PARTS), np.zeros(_PARTS)
    for part in range(_PARTS):
        start, stop = part * span // _PARTS, (part + 1) * span // _PARTS
        energy = _TINY * len(rows) * (stop - start + 1)
        for row in rows:
            early, late = row[start:stop], row[start + period : stop + period]
            likeness[part] += _dot(early, late)
            energy += (_dot(early, early) + _dot(late, late)) / 2
        likeness[part], energies[part] = likeness[part] / energy, np.log(energy / len(rows) / (stop - start + 1))
    out[4], out[5], out[6] = likeness.min(), likeness.max(), likeness.mean()
    out[7], out[8] = energies.mean(), energies.max() - energies.min()
