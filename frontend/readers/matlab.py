"""MATLAB files up to version 7, whose variables can only be loaded whole. Version 7.3 is HDF5."""

import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from actdec.frontend.errors import ActdecError
from actdec.frontend.readers.options import ReadOptions
from actdec.frontend.readers.sheet import Sheet
from actdec.frontend.readers.stored import StoredArray, is_metadata, stored_sheet
from actdec.frontend.recording import block_length


def open_sheet(path: Path, options: ReadOptions) -> Sheet:
    arrays, metadata = {}, {}
    for name, value in _variables(path).items():
        if is_metadata(name):
            metadata[name] = np.char.strip(value) if value.dtype.kind == "U" else value
        else:
            arrays[name] = StoredArray(value.shape, value.dtype, partial(_slices, path, name))
    return stored_sheet(path, arrays, metadata, options)


def _variables(path: Path) -> dict[str, np.ndarray]:
    """A field of a structure is `structure/field`."""
    from scipy.io import loadmat
    from scipy.io.matlab import MatReadError

    def flat(name: str, value: Any) -> Iterator[tuple[str, np.ndarray]]:
        if isinstance(value, dict):
            for field, inner in value.items():
                yield from flat(f"{name}/{field}".lstrip("/"), inner)
        elif not name.startswith("__") and not isinstance(value, list):
            yield name, np.asarray(value)

    try:
        return dict(flat("", loadmat(path, simplify_cells=True, appendmat=False)))
    except (
        MatReadError,
        OSError,
        ValueError,
        TypeError,
        IndexError,
        NotImplementedError,
        MemoryError,
        zlib.error,
    ) as error:
        raise ActdecError(
            f"{path}: cannot be read as a MATLAB file: {error}. Save it again, as a numeric matrix."
        ) from None


def _slices(path: Path, name: str, time_axis: int) -> Iterator[np.ndarray]:
    values = np.moveaxis(_variables(path)[name], time_axis, 0)
    length = block_length(values.size // len(values))
    return (values[start : start + length] for start in range(0, len(values), length))
