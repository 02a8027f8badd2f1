"""The mixtures' scores, with frames along the vector lanes, so that they are the same however a stream is cut."""

from typing import Any

import numba
import numpy as np

from actdec.base.affine import PANEL_ROWS, from_lanes, multiply, to_lanes
from actdec.base.compiled import kernel
from actdec.base.lanes import LANES, add_to_exponent, exponent_gap, load, maximum, store

_LOG_2 = np.log(2)
_ROUNDER = 1.5 * 2**23  # adding it to a float32 leaves the nearest integer in the low bits


@kernel
def score_mixtures(frames: np.ndarray, panels: np.ndarray, bounds: np.ndarray, scores: np.ndarray) -> None:
    """scores[t, s] = log of the sum, over g from bounds[s] to bounds[s + 1], of 2 ** (matrix[g] . [x, x², 1])"""
    dimensions, state_count = frames.shape[1], len(bounds) - 1
    expanded = np.zeros((2 * dimensions, LANES), np.float32)
    products = np.empty((len(panels) * PANEL_ROWS, LANES), np.float32)
    peaks, totals = np.empty((state_count, LANES), np.float32), np.empty((state_count, LANES), np.float32)
    for first in range(0, len(frames), LANES):
        to_lanes(frames, first, dimensions, expanded)
        for d in range(dimensions):
            values = load(expanded, d * LANES)
            store(expanded, (dimensions + d) * LANES, values * values)
        multiply(panels, expanded, products)
        # Three short loops, not one long one: the processor then overlaps one state's work with the next's.
        for state in range(state_count):
            peak = load(products, bounds[state] * LANES)
            for g in range(bounds[state] + 1, bounds[state + 1]):
                peak = maximum(peak, load(products, g * LANES))
            store(peaks, state * LANES, peak)
        for state in range(state_count):
            peak = load(peaks, state * LANES)
            total = _exp2(load(products, bounds[state] * LANES) - peak)
            for g in range(bounds[state] + 1, bounds[state + 1]):
                total = total + _exp2(load(products, g * LANES) - peak)
            store(totals, state * LANES, total)
        for index in range(0, state_count * LANES, LANES):
            store(totals, index, (load(peaks, index) + _log2(load(totals, index))) * _LOG_2)
        from_lanes(totals, scores, first)


@numba.njit(inline="always")
def _exp2(x: Any) -> Any:
    """2 ** x for x <= 0, with a relative error under 1.1e-4 down to 2 ** -60."""
    x = maximum(x, -60.0)
    rounded = x + _ROUNDER
    rest = x - (rounded - _ROUNDER)
    return add_to_exponent(1.0 + rest * (0.69328293 + rest * (0.24221097 + rest * 0.05500893)), rounded)


@numba.njit(inline="always")
def _log2(x: Any) -> Any:
    """With an error under 2e-5."""
    whole = exponent_gap(x, 1.0)
    rest = add_to_exponent(x, _ROUNDER - whole) - 1.0
    series = 0.41759580 + rest * (-0.19626966 + rest * 0.04638537)
    return whole + rest * (1.44196562 + rest * (-0.70966283 + rest * series))
