"""Band-limited interpolation with a Kaiser-windowed sinc."""

import math

import numpy as np

from actdec.base.compiled import kernel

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


@kernel
def interpolate(
    samples: np.ndarray, first_input: int, first_output: int, count: int, step: float, table: np.ndarray
) -> np.ndarray:
    """`count` output rows, from `samples` (n, channels), whose first and last rows are held beyond their ends.

    Positions are counted from the recording's start, so a row does not depend on the block that it falls in.
    """
    # y[k] = sum_i h(i - k * step) x[i] / sum_i h(i - k * step)
    stretch = max(step, 1.0)
    reach, points_per_input = HALF_WIDTH * stretch, _POINTS_PER_SAMPLE / stretch
    output = np.empty((count, samples.shape[1]), np.float32)
    total = np.empty(samples.shape[1])
    for k in range(count):
        centre = (first_output + k) * step
        total[:] = 0.0
        weight_sum = 0.0
        for i in range(math.ceil(centre - reach), math.floor(centre + reach) + 1):
            point = abs(i - centre) * points_per_input
            below = int(point)
            weight = table[below] + (point - below) * (table[below + 1] - table[below])
            row = min(max(i - first_input, 0), len(samples) - 1)
            weight_sum += weight
            for channel in range(len(total)):
                total[channel] += weight * samples[row, channel]
        for channel in range(len(total)):
            output[k, channel] = total[channel] / weight_sum
    return output
