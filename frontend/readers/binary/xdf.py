"""Lab Streaming Layer's XDF, by pyxdf, which brings its streams to one clock. Streams of no fixed rate are events."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from actdec.base.errors import ActdecError, optional_module
from actdec.base.names import matching
from actdec.frontend.readers.binary import loaded
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.sheet import Rows, Sheet, as_samples, take_columns
from actdec.frontend.recording import block_length


@dataclass
class _Streams(loaded.Contents):
    """Its events are on the file's own clock."""

    stamps_s: dict[str, np.ndarray] = field(default_factory=dict)
    channels: dict[str, list[str]] = field(default_factory=dict)


def open_sheet(path: Path, options: ReadOptions) -> Sheet:
    streams = _streams(path)
    names, sheets = _chosen(path, streams, options), []
    for name in names:
        header = [f"{name}.{each}" if len(names) > 1 else each for each in streams.channels[name]]
        read = partial(_read, path, name)
        sheets.append(Sheet(path, (*header, "time"), read, row_word="sample", clock=(len(header), "s"), is_even=True))
    return replace(sheets[0], parts=tuple(sheets)) if len(sheets) > 1 else sheets[0]


def read_events(path: Path, options: ReadOptions) -> list[tuple[float, str]]:
    streams = _streams(path)
    first_s = min(streams.stamps_s[name][0] for name in _chosen(path, streams, options))
    return [(float(time_s - first_s), text) for time_s, text in streams.events]


def _streams(path: Path) -> _Streams:
    streams = loaded.load(_load, path, "XDF")
    assert isinstance(streams, _Streams)
    return streams


def _chosen(path: Path, streams: _Streams, options: ReadOptions) -> list[str]:
    if not streams.arrays:
        raise ActdecError(f"{path}: holds no stream of samples at a fixed rate. Check what was recorded.")
    return matching((options.dataset or "*").split(","), list(streams.arrays), f"{path}: --dataset")


def _load(path: Path) -> _Streams:
    loaded.quiet("pyxdf")
    found, streams = optional_module("pyxdf", "devices").load_xdf(str(path))[0], _Streams({})
    for name, stream in zip(loaded.numbered([each["info"]["name"][0] or "" for each in found]), found, strict=True):
        info, stamps_s, values = stream["info"], stream["time_stamps"], stream["time_series"]
        if info["channel_format"][0] == "string" or not float(info["nominal_srate"][0]):
            is_marker = int(info["channel_count"][0]) == 1
            streams.events += [(time_s, str(row[0])) for time_s, row in zip(stamps_s, values, strict=True) if is_marker]
        elif len(stamps_s) > 1:
            streams.arrays[name], streams.stamps_s[name] = values, stamps_s
            streams.channels[name] = loaded.numbered([*_labels(info), *[""] * values.shape[1]][: values.shape[1]])
    return streams


def _labels(info: Any) -> list[str]:
    try:
        return [str(each["label"][0] or "") for each in info["desc"][0]["channels"][0]["channel"]]
    except (TypeError, LookupError):
        return []


def _read(path: Path, name: str, columns: Sequence[int], time_column: int | None) -> Iterator[Rows]:
    streams = _streams(path)
    values, stamps_s = streams.arrays[name], streams.stamps_s[name]
    for start in range(0, len(values), length := block_length(values.shape[1])):
        rows = slice(start, start + length)
        yield Rows(as_samples(take_columns(values[rows], columns)), range(1, len(values) + 1)[rows], stamps_s[rows])
