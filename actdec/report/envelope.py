"""A signal of any length, packed for the page in a fixed number of bytes."""

import base64
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from actdec.base.errors import ActdecError
from actdec.frontend.recording import Recording
from actdec.report.extremes import binned_extremes

_FINEST_BIN_S = 0.02  # the eye gains nothing from more, in a movement
_LEVELS, _NO_VALUE = 254, 255  # of one byte


def signal_envelope(
    recording: Recording, columns: Sequence[int], most_bytes: int, span_s: tuple[float, float] | None = None
) -> dict[str, Any]:
    most_bins, finest_bin_s = most_bytes // (2 * len(columns)), max(_FINEST_BIN_S, 1 / recording.rate_hz)
    if recording.sample_count and not span_s:
        most_bins = min(most_bins, int(recording.sample_count / recording.rate_hz / finest_bin_s) + 2)
    extremes = binned_extremes(recording, columns, max(64, most_bins), span_s)
    if span_s and not extremes.values.size:
        raise ActdecError(f"--span: {recording.name} has no sample there. `actdec info` shows its start and length.")
    return {
        "first": extremes.start_s,
        "last": extremes.end_s,
        "isCoarse": extremes.bin_s > 1.5 * finest_bin_s,
        "bin": extremes.bin_s,
        "gaps": extremes.gaps_s,
        "channels": [_packed(recording.channels[column], extremes.values[:, :, i]) for i, column in enumerate(columns)],
    }


def _packed(name: str, extremes: np.ndarray) -> dict[str, Any]:
    known = extremes[np.isfinite(extremes)]
    low, high = map(float, np.percentile(known, [0.01, 99.99])) if len(known) else (0.0, 1.0)
    shares = np.clip((extremes - low) / (high - low or 1), 0, 1)
    levels = np.nan_to_num(shares * _LEVELS + 0.5, nan=_NO_VALUE).astype(np.uint8)
    return {
        "name": name,
        "low": low,
        "high": high,
        "bytes": base64.b64encode(zlib.compress(levels.tobytes(), 3)).decode(),
    }
