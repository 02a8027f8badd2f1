"""Samples that are already in memory."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from actdec.base.errors import ActdecError
from actdec.base.names import default_names, repeated
from actdec.frontend.readers.binary.stored_arrays import NUMERIC_KINDS
from actdec.frontend.readers.sheet import MAX_COLUMNS, as_samples
from actdec.frontend.recording import Block, Recording, block_length


def array_recording(
    samples: ArrayLike, rate_hz: float, channels: Sequence[str] | None = None, name: str = "recording"
) -> Recording:
    """A recording of `samples`, (n, channels) or (n,). They are converted block by block, never copied whole."""
    values = np.asarray(samples)
    if values.ndim == 1:
        values = values[:, None]
    if values.dtype.kind not in NUMERIC_KINDS or values.ndim != 2 or not 0 < values.shape[1] <= MAX_COLUMNS:
        raise ActdecError(f"{name}: got {values.dtype} {values.shape}; give numbers in the shape (samples, channels).")
    if not 0 < rate_hz < math.inf:
        raise ActdecError(f"{name}: got a rate of {rate_hz}; give the samples per second, above 0.")
    names = default_names(values.shape[1]) if channels is None else tuple(map(str, channels))
    if len(names) != values.shape[1] or repeated(names):
        raise ActdecError(f"{name}: got the names {names} for {values.shape[1]} columns; give each a name of its own.")
    return Recording(name, names, float(rate_hz), partial(_blocks, values), sample_count=len(values))


def _blocks(values: np.ndarray) -> Iterator[Block]:
    length = block_length(values.shape[1])
    for start in range(0, len(values), length):
        yield Block(start, as_samples(values[start : start + length]))
