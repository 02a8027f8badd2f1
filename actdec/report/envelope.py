"""A signal of any length in a fixed number of bytes: each channel's lowest and highest value in each bin."""

import base64
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from actdec.frontend.recording import Recording

_FINEST_BIN_S = 0.02
_LEVELS = 254  # of one byte; 255 stands for "no value"
_SHORTEST_GAP_S = 0.25


def signal_envelope(recording: Recording, columns: Sequence[int], most_bytes: int) -> dict[str, Any]:
    """In one pass: whenever the bins become too many, neighbours are joined."""
    capacity = max(64, most_bytes // (2 * len(columns)) // 2 * 2)
    bin_samples = max(1, round(_FINEST_BIN_S * recording.rate_hz), -(-(recording.sample_count or 0) // capacity))
    extremes = np.full((2, capacity, len(columns)), np.nan, np.float32)
    gaps, end = [], 0
    for block in recording.blocks():
        start, samples = block.start_sample, block.samples[:, columns]
        if start - end > _SHORTEST_GAP_S * recording.rate_hz:
            gaps.append([end / recording.rate_hz, start / recording.rate_hz])
        end = start + len(samples)
        while end > capacity * bin_samples:
            joined = [np.fmin(extremes[0, ::2], extremes[0, 1::2]), np.fmax(extremes[1, ::2], extremes[1, 1::2])]
            extremes[:, : capacity // 2], extremes[:, capacity // 2 :], bin_samples = joined, np.nan, 2 * bin_samples
        bins = np.arange(start // bin_samples, (end - 1) // bin_samples + 1)
        for side, extreme in enumerate((np.fmin, np.fmax)) if len(samples) else ():
            extremes[side, bins] = extreme(
                extremes[side, bins], extreme.reduceat(samples, np.maximum(bins * bin_samples - start, 0))
            )
    extremes = extremes[:, : -(-end // bin_samples)]
    return {
        "duration": end / recording.rate_hz,
        "bin": bin_samples / recording.rate_hz,
        "gaps": gaps,
        "channels": [_packed(recording.channels[column], extremes[:, :, i]) for i, column in enumerate(columns)],
    }


def _packed(name: str, extremes: np.ndarray) -> dict[str, Any]:
    known = extremes[np.isfinite(extremes)]
    low, high = map(float, np.percentile(known, [0.01, 99.99])) if len(known) else (0.0, 1.0)
    levels = np.nan_to_num(np.clip((extremes - low) / (high - low or 1), 0, 1) * _LEVELS + 0.5, nan=255).astype(
        np.uint8
    )
    return {
        "name": name,
        "low": low,
        "high": high,
        "bytes": base64.b64encode(zlib.compress(levels.tobytes(), 3)).decode(),
    }
