"""NumPy's .npy and .npz, by plain reads: nothing is unpickled, and no memory map grows the resident size."""

import logging
import math
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from tokenize import TokenError
from typing import IO

import numpy as np
from numpy.lib import format as npy_format

from actdec.base.errors import ActdecError
from actdec.frontend.readers.binary.stored_arrays import StoredArray, is_metadata, stored_sheet
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.sheet import MAX_COLUMNS, Sheet
from actdec.frontend.recording import block_length

logger = logging.getLogger(__name__)

_LONE_ARRAY = "array"


def open_sheet(path: Path, options: ReadOptions) -> Sheet:
    arrays, metadata = {}, {}
    with _members(path) as members:
        for name, open_member in members.items():
            shape, fortran_order, dtype = _read_header(file := open_member())
            if (
                len(members) == 1
                and path.suffix.lower() != ".npz"
                and shape
                and shape[0] >= shape[-1]
                and not fortran_order
                and not dtype.hasobject
            ):
                shape = _shape_present(path, shape, (path.stat().st_size - file.tell()) // max(dtype.itemsize, 1))
            if is_metadata(name) and len(shape) < 2 and math.prod(shape) <= MAX_COLUMNS and not dtype.hasobject:
                metadata[name] = npy_format.read_array(open_member(), allow_pickle=False)
            else:
                arrays[name] = StoredArray(shape, dtype, partial(_slices, path, name, shape))
    return stored_sheet(path, arrays, metadata, replace(options, dataset=None) if len(members) == 1 else options)


def _shape_present(path: Path, shape: tuple[int, ...], value_count: int) -> tuple[int, ...]:
    if value_count >= math.prod(shape):
        return shape
    logger.warning(f"{path}: is shorter than its header says; what is there is read.")
    return (value_count // math.prod(shape[1:]), *shape[1:])


def _slices(path: Path, name: str, shape: tuple[int, ...], time_axis: int) -> Iterator[np.ndarray]:
    with _members(path) as members:
        file = members[name]()
        _, fortran_order, dtype = _read_header(file)
        data_start, count = file.tell(), shape[time_axis]
        width = math.prod(shape) // count
        # Channels that are stored one after the other each get a cursor, as a zip member seeks back only slowly.
        cursors = [members[name]() for _ in range(width)] if fortran_order != bool(time_axis) else []
        for start in range(0, count, block_length(width)):
            length = min(block_length(width), count - start)
            if cursors:
                offsets = (data_start + (column * count + start) * dtype.itemsize for column in range(width))
                yield np.stack(
                    [_read_values(*place, dtype, length) for place in zip(cursors, offsets, strict=True)], axis=1
                )
            else:
                values = _read_values(file, data_start + start * width * dtype.itemsize, dtype, length * width)
                yield values if dtype.names else values.reshape(length, width)


def _read_header(file: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype]:
    file.seek(0)
    is_first_version = npy_format.read_magic(file) == (1, 0)
    return (npy_format.read_array_header_1_0 if is_first_version else npy_format.read_array_header_2_0)(file)


def _read_values(file: IO[bytes], offset: int, dtype: np.dtype, count: int) -> np.ndarray:
    file.seek(offset)
    data = bytearray(file.read(count * dtype.itemsize))  # so that the array can be written to
    if len(data) < count * dtype.itemsize:
        raise EOFError("it is cut off")
    return np.frombuffer(data, dtype)


@contextmanager
def _members(path: Path) -> Iterator[dict[str, Callable[[], IO[bytes]]]]:
    """For each array in the file, a function that opens its bytes."""
    try:
        with path.open("rb") as file, ExitStack() as stack:
            if file.read(2) != b"PK":
                yield {_LONE_ARRAY: lambda: file}
                return
            archive = stack.enter_context(zipfile.ZipFile(file))

            def open_member(name: str) -> IO[bytes]:
                return stack.enter_context(archive.open(name))

            yield {name[:-4]: partial(open_member, name) for name in archive.namelist() if name.endswith(".npy")}
    except (ValueError, EOFError, TokenError, zipfile.BadZipFile, zlib.error) as error:
        raise ActdecError(f"{path}: cannot be read as a NumPy file: {error}. Save or copy it again.") from None
