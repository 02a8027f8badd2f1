"""An affine map of frames, such as LDA's or a network's layer, computed with frames along the vector lanes.

Every lane does the same arithmetic, so a frame's result is the same to the last bit however the stream is cut.
BLAS gives no such promise, and is slower on matrices this thin.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numba
import numpy as np

from actdec.base.compiled import kernel
from actdec.base.lanes import LANES, load, spread, store

PANEL_ROWS = 6  # six running sums of two vectors each fill the registers of AVX2


@dataclass(frozen=True)
class Affine:
    matrix: np.ndarray  # (inputs, outputs)
    offset: np.ndarray  # (outputs,)

    def apply(self, frames: np.ndarray) -> np.ndarray:
        """Columns of `frames` beyond the inputs are ignored."""
        mapped = np.empty((len(frames), len(self.offset)), np.float32)
        apply_affine(np.ascontiguousarray(frames, np.float32), self.panels, mapped)
        return mapped

    @cached_property
    def panels(self) -> np.ndarray:
        return pack_panels(np.column_stack([self.matrix.T, self.offset]))


def through_layers(layers: Sequence[Affine], values: np.ndarray) -> np.ndarray:
    """The output of a plain network, which has ReLU between its layers."""
    for layer in layers[:-1]:
        values = np.maximum(layer.apply(values), 0)
    return layers[-1].apply(values)


def layers_fit(layers: Sequence[Affine], input_count: int, output_count: int) -> bool:
    sizes = [input_count, *(len(layer.offset) for layer in layers[:-1]), output_count]
    return bool(layers) and all(
        (layer.matrix.shape, layer.offset.shape) == ((sizes[i], sizes[i + 1]), (sizes[i + 1],))
        for i, layer in enumerate(layers)
    )


def pack_panels(matrix: np.ndarray) -> np.ndarray:
    """(outputs, inputs + 1), the last column a constant -> (panels, inputs + 1, 6), in the order of use."""
    padded = np.pad(matrix.astype(np.float32), ((0, -len(matrix) % PANEL_ROWS), (0, 0)))
    return np.ascontiguousarray(padded.reshape(-1, PANEL_ROWS, matrix.shape[1]).transpose(0, 2, 1))


@kernel
def apply_affine(frames: np.ndarray, panels: np.ndarray, out: np.ndarray) -> None:
    """out[t] = matrix . [frames[t], 1]"""
    inputs = np.zeros((panels.shape[1] - 1, LANES), np.float32)
    products = np.empty((len(panels) * PANEL_ROWS, LANES), np.float32)
    for first in range(0, len(frames), LANES):
        to_lanes(frames, first, len(inputs), inputs)
        multiply(panels, inputs, products)
        from_lanes(products, out, first)


@numba.njit(inline="always")
def multiply(panels: np.ndarray, inputs: np.ndarray, products: np.ndarray) -> None:
    count = np.uint64(len(inputs))
    for p in range(len(panels)):
        a, b, c = spread(panels[p, count, 0]), spread(panels[p, count, 1]), spread(panels[p, count, 2])
        d, e, f = spread(panels[p, count, 3]), spread(panels[p, count, 4]), spread(panels[p, count, 5])
        for k in range(len(inputs)):
            x = load(inputs, k * LANES)
            a, b, c = a + x * panels[p, k, 0], b + x * panels[p, k, 1], c + x * panels[p, k, 2]
            d, e, f = d + x * panels[p, k, 3], e + x * panels[p, k, 4], f + x * panels[p, k, 5]
        for row, sums in enumerate((a, b, c, d, e, f)):
            store(products, (p * PANEL_ROWS + row) * LANES, sums)


@numba.njit(inline="always")
def to_lanes(frames: np.ndarray, first: int, dimensions: int, lanes: np.ndarray) -> None:
    for t in range(min(LANES, len(frames) - first)):
        row = np.uint64(first + t)  # an unsigned index needs no check for wrapping
        for d in range(dimensions):
            lanes[d, t] = frames[row, d]


@numba.njit(inline="always")
def from_lanes(lanes: np.ndarray, frames: np.ndarray, first: int) -> None:
    for t in range(min(LANES, len(frames) - first)):
        row = np.uint64(first + t)
        for d in range(frames.shape[1]):
            frames[row, d] = lanes[d, t]
