"""What HDF5, MATLAB and NumPy files share: choosing among the arrays, and seeing them as columns."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from actdec.base.errors import ActdecError, did_you_mean
from actdec.base.names import folded, repeated
from actdec.frontend.readers.columns import is_time_name
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.sheet import Rows, Sheet, as_samples, rows_of, take_columns

NUMERIC_KINDS = "biuf"
_RATE_KEYS = ("rate", "ratehz", "samplerate", "samplingrate", "fs", "srate", "samplingfrequency")
_NAME_KEYS = ("channels", "channelnames", "columns")


@dataclass(frozen=True)
class StoredArray:
    shape: tuple[int, ...]
    dtype: np.dtype
    slices: Callable[[int], Iterator[np.ndarray]]  # takes the time axis, and yields pieces with time first
    units: tuple[str, ...] = ()  # one for all columns, or one for each

    @property
    def could_be_signal(self) -> bool:
        if self.dtype.names:
            return len(self.shape) == 1 and not self.dtype.hasobject
        return self.dtype.kind in NUMERIC_KINDS and len(self.shape) in (1, 2) and math.prod(self.shape) > 1


def is_metadata(key: str) -> bool:
    return folded(key.rpartition("/")[2]) in _RATE_KEYS + _NAME_KEYS


def as_own_rate(key: str) -> str | None:
    """A structure of rates has a field for each signal beside it: `imu/Fs/Acc` is `imu/Acc/Fs`."""
    *above, group, signal = ["", *key.split("/")]
    return "/".join([*above[1:], signal, group]) if folded(group) in _RATE_KEYS else None


def choose_arrays(path: Path, arrays: Mapping[str, StoredArray], wanted: str | None) -> list[str]:
    usable = [name for name, array in arrays.items() if array.could_be_signal]
    if not usable:
        found = ", ".join(f"{name} {array.shape} {array.dtype}" for name, array in arrays.items()) or "nothing"
        raise ActdecError(f"{path}: holds no signal (found: {found}). Save numbers in the shape (samples, channels).")
    if wanted is None:
        # Vectors of one length are the columns of a table, and so is a matrix with its clock.
        others = [name for name in usable if not is_time_name(name.rpartition("/")[2])]
        is_table = len(others) == 1 or all(math.prod(arrays[name].shape) == max(arrays[name].shape) for name in usable)
        if not is_table or len({max(arrays[name].shape) for name in usable}) > 1:
            raise ActdecError(f"{path}: holds several arrays: {', '.join(usable)}. Choose with --dataset.")
        return usable
    names = [name.strip("/ ") for name in ([wanted] if wanted.strip("/") in usable else wanted.split(","))]
    for name in names:
        if name not in usable:
            raise ActdecError(f"{path}: --dataset: there is no signal {name!r}. {did_you_mean(name, usable)}")
    return names


def stored_sheet(
    path: Path, arrays: Mapping[str, StoredArray], metadata: Mapping[str, Any], options: ReadOptions
) -> Sheet:
    """The keys of `metadata` are paths, like those of `arrays`."""
    names = choose_arrays(path, arrays, options.dataset)
    sheets = [_array_sheet(path, arrays[name], _metadata_of(name, arrays, metadata), options) for name in names]
    if len(names) == 1:
        return sheets[0]
    rates_hz = {sheet.rate_hz for sheet in sheets if sheet.rate_hz}
    if len({sheet.row_count for sheet in sheets}) > 1 or len(rates_hz) > 1 or any(sheet.unusable for sheet in sheets):
        raise ActdecError(f"{path}: {', '.join(names)} differ in length or rate. Give each its own row of a manifest.")
    short = [name.rpartition("/")[2] for name in names]
    titles, header = names if repeated(short) else short, []
    for title, sheet in zip(titles, sheets, strict=True):
        is_lone = len(sheet.header) == 1
        header += [title] if is_lone else [own or f"{title}{n}" for n, own in enumerate(sheet.header, start=1)]
    return Sheet(
        path,
        tuple(header),
        partial(_read_beside, sheets),
        max(rates_hz, default=None),
        sheets[0].row_count,
        units=tuple(unit for sheet in sheets for unit in sheet.units),
        is_plain=True,
    )


def _metadata_of(name: str, arrays: Mapping[str, StoredArray], metadata: Mapping[str, Any]) -> dict[str, Any]:
    """The nearest rate and names. Those of another group count only if it has no signal, and no rival, of its own."""
    found = {}
    for keys in (_RATE_KEYS, _NAME_KEYS):
        groups = {key: f"/{key}".rpartition("/")[0] + "/" for key in metadata if folded(key.rpartition("/")[2]) in keys}
        above = sorted((key for key in groups if f"/{name}/".startswith(groups[key])), key=lambda key: len(groups[key]))
        signals = [f"/{other}/" for other, array in arrays.items() if array.could_be_signal]
        beside = [key for key in groups if not any(signal.startswith(groups[key]) for signal in signals)]
        within = [key for key in beside if f"/{name}".startswith(groups[key].rstrip("/").rpartition("/")[0] + "/")]
        beside = beside if len(beside) == 1 else within
        for key in above[-1:] or (beside if len(beside) == 1 else []):
            found[keys[0]] = metadata[key]
    return found


def _read_beside(sheets: Sequence[Sheet], columns: Sequence[int], time_column: int | None) -> Iterator[Rows]:
    places = [(sheet, column) for sheet in sheets for column in range(len(sheet.header))]
    streams: list[Iterator[Any]] = [(r.samples for r in sheet.read(range(len(sheet.header)), None)) for sheet in sheets]
    if time_column is not None:
        streams.append(rows.stamps for rows in places[time_column][0].read((), places[time_column][1]))
    held, first_row = [next(stream) for stream in streams], 1
    while count := min(map(len, held)):
        samples = take_columns(np.hstack([part[:count] for part in held[: len(sheets)]]), columns)
        yield Rows(
            as_samples(samples), range(first_row, first_row + count), None if time_column is None else held[-1][:count]
        )
        held = [
            part[count:] if len(part) > count else next(stream, part[:0])
            for part, stream in zip(held, streams, strict=True)
        ]
        first_row += count


def _array_sheet(path: Path, array: StoredArray, metadata: Mapping[str, Any], options: ReadOptions) -> Sheet:
    values = {folded(key): np.ravel(value) for key, value in metadata.items()}
    names = next((as_texts(values[key]) for key in _NAME_KEYS if key in values and values[key].dtype.kind in "OSU"), ())
    rate_hz = next((float(values[key][0]) for key in _RATE_KEYS if key in values and _is_rate(values[key])), None)
    length, width = (*array.shape, 1)[:2]
    unusable, time_axis, assumptions = {}, 0, []
    if fields := array.dtype.names:
        names, width = fields, len(fields)
        unusable = {
            index: "it holds no numbers" for index in range(width) if array.dtype[index].kind not in NUMERIC_KINDS
        }
    elif width > length and len(options.names or names) != width:
        length, width, time_axis = width, length, 1
        assumptions.append(f"The array has the shape {array.shape}, so each of its rows is taken as a channel.")
    if names and len(names) != width:
        assumptions.append(f"The file's {len(names)} channel names are not used: the array has {width} columns.")
    header = names if len(names) == width else ("",) * width
    read = partial(_read, path, array, time_axis, unusable)
    units = array.units if len(array.units) == width else (array.units if len(array.units) == 1 else ("",)) * width
    told = tuple(assumptions)
    return Sheet(path, header, read, rate_hz, length, unusable=unusable, assumptions=told, units=units, is_plain=True)


def _read(
    path: Path,
    array: StoredArray,
    time_axis: int,
    unusable: Mapping[int, str],
    columns: Sequence[int],
    time_column: int | None,
) -> Iterator[Rows]:
    for column in unusable:
        if column in columns or (column == time_column and array.dtype[column].kind != "M"):
            raise ActdecError(f"{path}: column {column + 1} holds no numbers. Use --channels or --time-column.")
    first_row = 0
    for values in array.slices(time_axis):
        yield rows_of(
            values if values.dtype.names else values.reshape(len(values), -1), first_row, columns, time_column
        )
        first_row += len(values)


def as_texts(values: np.ndarray) -> tuple[str, ...]:
    return tuple(value.decode(errors="replace") if isinstance(value, bytes) else str(value) for value in values)


def _is_rate(values: np.ndarray) -> bool:
    return values.size == 1 and values.dtype.kind in "iuf" and 0 < values[0] < math.inf
