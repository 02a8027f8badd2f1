"""MATLAB files up to version 7, whose variables can only be loaded whole. Version 7.3 is HDF5."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from actdec.frontend.readers.binary.loaded import Contents, load
from actdec.frontend.readers.binary.stored_arrays import StoredArray, as_own_rate, is_metadata, stored_sheet
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.sheet import Sheet
from actdec.frontend.recording import block_length

_KIND = "a MATLAB file"


def open_sheet(path: Path, options: ReadOptions) -> Sheet:
    arrays, metadata = {}, {}
    for name, value in load(_variables, path, _KIND).arrays.items():
        if is_metadata(name):
            metadata[name] = np.char.strip(value) if value.dtype.kind == "U" else value
        elif value.size == 1 and options.guesses.finds_rates_beside_arrays and (key := as_own_rate(name)):
            metadata[key] = value
        else:
            arrays[name] = StoredArray(value.shape, value.dtype, partial(_slices, path, name))
    return stored_sheet(path, arrays, metadata, options)


def _variables(path: Path) -> Contents:
    """A field of a structure is `structure/field`."""
    from scipy.io import loadmat

    def flat(name: str, value: Any) -> Iterator[tuple[str, np.ndarray]]:
        if isinstance(value, dict):
            for field, inner in value.items():
                yield from flat(f"{name}/{field}".lstrip("/"), inner)
        elif not name.startswith("__") and not isinstance(value, list):
            yield name, np.asarray(value)

    return Contents(dict(flat("", loadmat(path, simplify_cells=True, appendmat=False))))


def _slices(path: Path, name: str, time_axis: int) -> Iterator[np.ndarray]:
    contents = load(_variables, path, _KIND)  # while it is held here, the other variables' readers share it
    values = np.moveaxis(contents.arrays[name], time_axis, 0)
    for start in range(0, len(values), length := block_length(values.size // len(values))):
        yield values[start : start + length]
