"""Band-limited interpolation with a Kaiser-windowed sinc."""

import math
from fractions import Fraction

import numpy as np

from actdec.base.compiled import inexact_kernel, kernel

HALF_WIDTH = 16  # of the filter, in samples of the lower rate
_POINTS_PER_SAMPLE = 512  # of the filter's table, which is interpolated linearly
_KAISER_BETA = 7.0  # about 70 dB of rejection
_DOWNWARD_CUTOFF = 0.86  # of the new Nyquist frequency, so that the transition band ends there


def filter_table(step: float) -> np.ndarray:
    """The right half of the filter, for `step` input samples to each output sample."""
    count = HALF_WIDTH * _POINTS_PER_SAMPLE
    cutoff = _DOWNWARD_CUTOFF if step > 1 else 1.0
    half = np.sinc(cutoff * np.arange(count + 1) / _POINTS_PER_SAMPLE) * np.kaiser(2 * count + 1, _KAISER_BETA)[count:]
    return np.append(half, 0.0)


def interpolate(
    samples: np.ndarray, first_input: int, first_output: int, count: int, step: Fraction, table: np.ndarray
) -> np.ndarray:
    """`count` output rows, from `samples` (n, channels), whose first and last rows are held beyond their ends.

    Positions are counted from the recording's start, so a row does not depend on the block that it falls in.
    """
    margin = math.ceil(HALF_WIDTH * max(float(step), 1.0)) + 1
    centre, phase = divmod(first_output * step.numerator, step.denominator)
    rows = np.arange(centre - margin, math.floor((first_output + count) * step) + margin + 1) - first_input
    channels = np.ascontiguousarray(samples.take(rows, axis=0, mode="clip").T)
    output = np.empty((count, samples.shape[1]), np.float32)
    _filter(channels, margin, first_output, centre, phase, step.numerator, step.denominator, table, output)
    return output


@kernel
def _filter(
    channels: np.ndarray,
    margin: int,
    first_output: int,
    first_centre: int,
    first_phase: int,
    inputs: int,
    outputs: int,
    table: np.ndarray,
    output: np.ndarray,
) -> None:
    """A polyphase filter: so many `inputs` give so many `outputs`, and then the weights repeat.

    Output 0 lies `first_phase / outputs` after the input `first_centre`, which is column `margin` of `channels`.
    """
    # y[k] = sum_i h(i - k * step) x[i] / sum_i h(i - k * step)
    step = inputs / outputs
    reach, points_per_input = HALF_WIDTH * max(step, 1.0), _POINTS_PER_SAMPLE / max(step, 1.0)
    weights, sums_before = np.empty(2 * margin + 1), np.zeros(2 * margin + 2)
    for first in range(min(outputs, len(output))):
        column, phase = divmod(first_phase + first * inputs, outputs)
        for tap in range(len(weights)):
            point = abs(tap - margin - phase / outputs) * points_per_input
            below = min(int(point), len(table) - 2)
            weights[tap] = table[below] + (point - below) * (table[below + 1] - table[below])
            sums_before[tap + 1] = sums_before[tap] + weights[tap]
        for k in range(first, len(output), outputs):
            centre, origin = (first_output + k) * step, first_centre + column - margin
            start, stop = math.ceil(centre - reach) - origin, math.floor(centre + reach) + 1 - origin
            for channel in range(len(channels)):
                total = _dot(weights, channels, channel, column, start, stop)
                output[k, channel] = total / (sums_before[stop] - sums_before[start])
            column += inputs


@inexact_kernel
def _dot(weights: np.ndarray, channels: np.ndarray, channel: int, column: int, start: int, stop: int) -> float:
    total = 0.0
    for tap in range(np.uint64(start), np.uint64(stop)):  # an unsigned index needs no check for wrapping
        total += weights[tap] * channels[channel, np.uint64(column) + tap]
    return total
