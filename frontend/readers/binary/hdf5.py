"""Datasets of an HDF5 file. Attributes on them, or on the groups above them, may give the rate and the names."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

import h5py
import numpy as np

from actdec.base.errors import ActdecError
from actdec.frontend.readers.binary.stored_arrays import (
    StoredArray,
    as_own_rate,
    as_texts,
    choose_arrays,
    is_metadata,
    stored_sheet,
)
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.sheet import MAX_COLUMNS, Sheet
from actdec.frontend.readers.times.dates import parse_date
from actdec.frontend.recording import block_length

_MOST_TEXT = 1 << 18
_APDM_UNITS = {r"/Sensors/\d+/Accelerometer": "m/s2", r"/Sensors/\d+/Gyroscope": "rad/s"}


def open_sheet(path: Path, options: ReadOptions) -> Sheet:
    arrays, metadata = {}, {}

    def note(name: str, node: h5py.HLObject) -> None:
        if not isinstance(node, h5py.Dataset):
            return
        if node.external or node.is_virtual:
            raise ActdecError(
                f"{path}: {name} is stored in other files, which are never opened. Save it within this one."
            )
        if options.guesses.reads_matlab_text and _is_matlab_text(name, node):
            if is_metadata(name) and node.size <= _MOST_TEXT:
                metadata[name] = _matlab_texts(node)
        elif options.guesses.finds_rates_beside_arrays and node.size == 1 and (key := as_own_rate(name)):
            metadata[key] = node[()]
        elif is_metadata(name) and node.shape is not None and node.size <= MAX_COLUMNS:
            metadata[name] = node[()]
        else:
            arrays[name] = StoredArray(node.shape or (), node.dtype, partial(_slices, path, name), _units(node))

    with _opened(path) as file:
        file.visititems(note)
        devices = [name for name in _own_members(file) if f"{name}/raw/nSeq" in arrays]
        if devices and not options.dataset:
            return _open_signals_sheet(path, file, devices, arrays)
        for name in choose_arrays(path, arrays, options.dataset):
            for place in (PurePosixPath(name), *PurePosixPath(name).parents):
                metadata |= {str(place / key): value for key, value in _attributes(file[str(place)])}
            if options.guesses.finds_rates_beside_arrays:
                for group in _groups_beside(file, name):
                    metadata |= {f"{group}/{key}": value for key, value in _attributes(file[group])}
    return stored_sheet(path, arrays, metadata, options)


def _is_matlab_text(name: str, node: h5py.Dataset) -> bool:
    """MATLAB 7.3 keeps the contents of its cells under #refs#."""
    return name.startswith("#") or node.attrs.get("MATLAB_class") in (b"char", b"cell")


def _own_members(group: h5py.Group) -> list[str]:
    """Without links, which may lead into other files."""
    return [name for name in group if isinstance(group.get(name, getlink=True), h5py.HardLink)]


def _attributes(node: h5py.HLObject) -> list[tuple[str, Any]]:
    """Those that may tell of a signal."""
    return [(key, node.attrs[key]) for key in node.attrs if is_metadata(key)]


def _units(node: h5py.Dataset) -> tuple[str, ...]:
    for key in node.attrs:
        if key.lower() in ("unit", "units"):
            return as_texts(np.ravel(node.attrs[key]))
    return tuple(unit for name, unit in _APDM_UNITS.items() if re.fullmatch(name, node.name))


def _groups_beside(file: h5py.File, name: str) -> list[str]:
    """Such as the one with a sensor's configuration."""
    above = name.rpartition("/")[0]
    parent = file[above or "/"]
    return [f"{above}/{key}".lstrip("/") for key in _own_members(parent) if isinstance(parent[key], h5py.Group)]


def _matlab_texts(node: h5py.Dataset) -> np.ndarray:
    """Of MATLAB 7.3's characters, or of a cell array of them."""
    if node.dtype == object:
        cells = (node.file[reference] for reference in np.ravel(node[()]))
        are_texts = (cell for cell in cells if cell.attrs.get("MATLAB_class") == b"char" and cell.size <= _MOST_TEXT)
        return np.array([" ".join(_matlab_texts(cell)) for cell in are_texts if cell.dtype != object])
    return np.array([row.astype("<u2").tobytes().decode("utf-16-le", "replace").strip("\0 ") for row in node[()].T])


def _open_signals_sheet(path: Path, file: h5py.File, devices: list[str], arrays: dict[str, StoredArray]) -> Sheet:
    """A group for each device, and in it a dataset for each port. The channels are named as in the text export."""
    channels = {}
    for number, device in enumerate(devices, start=1):
        for name in sorted(
            (name for name in arrays if name.startswith(f"{device}/raw/channel_")), key=lambda n: (len(n), n)
        ):
            label = file[name].attrs.get("label", f"CH{name.rpartition('_')[2]}")
            label = label.decode(errors="replace") if isinstance(label, bytes) else str(label)
            channels[name] = f"device{number}.{label}" if len(devices) > 1 else label
    facts = file[devices[0]].attrs
    sheet = stored_sheet(
        path, {name: arrays[name] for name in channels}, {"rate": facts.get("sampling rate", 0)}, ReadOptions()
    )
    start_time = parse_date(f"{facts.get('date')} {facts.get('time')}")
    assumption = "It is read as an export of OpenSignals: the raw channels, without the counter and the digital ones."
    return replace(sheet, header=tuple(channels.values()), start_time=start_time, assumptions=(assumption,))


def _slices(path: Path, name: str, time_axis: int) -> Iterator[np.ndarray]:
    with _opened(path) as file:
        dataset = file[name]
        count = dataset.shape[time_axis]
        length = block_length(dataset.size // count)
        if dataset.chunks:  # whole chunks, so that none is unpacked twice
            length += -length % dataset.chunks[time_axis]
        for start in range(0, count, length):
            yield dataset[:, start : start + length].T if time_axis else dataset[start : start + length]


@contextmanager
def _opened(path: Path) -> Iterator[h5py.File]:
    try:
        with h5py.File(path, "r") as file:
            yield file
    except (OSError, KeyError, RuntimeError) as error:
        raise ActdecError(f"{path}: cannot be read as HDF5: {error}. Export or copy it again.") from None
