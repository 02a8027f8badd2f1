"""Each channel's lowest and highest value in each bin of time, which is all that a picture of a signal needs."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from actdec.frontend.recording import Recording, to_samples

_SHORTEST_GAP_S = 0.25  # a shorter one would be too thin to see


class Extremes(NamedTuple):
    values: np.ndarray  # (lowest and highest, bins, channels); NaN where a bin holds no value
    start_s: float
    end_s: float
    bin_s: float
    gaps_s: list[tuple[float, float]]


def binned_extremes(
    recording: Recording, columns: Sequence[int], most_bins: int, span_s: tuple[float, float] | None = None
) -> Extremes:
    """In one pass, even if the length is not known: whenever the bins become too many, neighbours are joined."""
    rate_hz, capacity = recording.rate_hz, most_bins // 2 * 2
    first, stop = (to_samples(time_s, rate_hz) for time_s in span_s) if span_s else (0, recording.sample_count)
    bin_samples = max(1, math.ceil(((stop or 0) - first) / capacity))
    values = np.full((2, capacity, len(columns)), np.nan, np.float32)
    gaps_s, end = [], 0  # like `start` below, `end` counts samples from `first`
    for block in recording.blocks():
        skipped = max(0, first - block.start_sample)
        samples = block.samples[skipped : max(0, stop - block.start_sample) if span_s and stop else None][:, columns]
        if not len(samples):
            continue
        start = block.start_sample + skipped - first
        if start - end > _SHORTEST_GAP_S * rate_hz:
            gaps_s.append(((first + end) / rate_hz, (first + start) / rate_hz))
        end = start + len(samples)
        while end > capacity * bin_samples:
            values, bin_samples = _joined_in_pairs(values), 2 * bin_samples
        bins = np.arange(start // bin_samples, (end - 1) // bin_samples + 1)
        first_rows = np.maximum(bins * bin_samples - start, 0)
        for side, extreme in zip(values, (np.fmin, np.fmax), strict=True):
            side[bins] = extreme(side[bins], extreme.reduceat(samples, first_rows))
    used = values[:, : math.ceil(end / bin_samples)]
    return Extremes(used, first / rate_hz, (first + end) / rate_hz, bin_samples / rate_hz, gaps_s)


def _joined_in_pairs(values: np.ndarray) -> np.ndarray:
    """In the first half of an array of the same shape."""
    (low, high), joined = values, np.full_like(values, np.nan)
    joined[:, : len(low) // 2] = np.fmin(low[::2], low[1::2]), np.fmax(high[::2], high[1::2])
    return joined
