"""C3D, by ezc3d: analog channels, the markers' coordinates, and events."""

import logging
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from actdec.base.errors import ActdecError, optional_module
from actdec.frontend.readers.binary import loaded
from actdec.frontend.readers.binary.loaded import Contents
from actdec.frontend.readers.files import open_binary
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.sheet import Sheet

logger = logging.getLogger(__name__)

_KIND = "C3D"
_ANALOG, _MARKERS = "analog", "markers"
_AXES = (".X", ".Y", ".Z")
_WORD = 1 << 16  # the header counts frames in 16 bits


def open_sheet(path: Path, options: ReadOptions) -> Sheet:
    if options.dataset not in (None, _ANALOG, _MARKERS):
        raise ActdecError(f"{path}: --dataset: there is no {options.dataset!r}. Choose from: analog, markers.")
    return loaded.sheet_of_columns(_Loader(options.dataset, options.guesses.trusts_c3d_parameters), path, _KIND)


def read_events(path: Path, options: ReadOptions) -> list[tuple[float, str]]:
    return loaded.load(_Loader(), path, _KIND).events


@dataclass(frozen=True)
class _Loader:
    dataset: str | None = None
    trusts_parameters: bool = True  # else a name tells a marker from an analog channel, and only the header gives rates

    def __call__(self, path: Path) -> Contents:
        file = optional_module("ezc3d", "devices").c3d(str(path))
        parameters, (points, analogs) = file["parameters"], (file["data"][key] for key in ("points", "analogs"))
        point_hz, analog_hz = (float(file["header"][key]["frame_rate"]) for key in ("points", "analogs"))
        frame_count, (first_frame, last_frame) = points.shape[2], _stated_frames(path, parameters)
        if not point_hz and analogs.size and self.trusts_parameters:  # as in a file without markers
            analog_hz = float(next(iter(_values(parameters, "ANALOG", "RATE")), 0.0))
            point_hz = analog_hz * frame_count / analogs.shape[2]
        if point_hz and frame_count <= last_frame - first_frame:
            extent = f"{frame_count / point_hz:g} of {(last_frame - first_frame + 1) / point_hz:g} s"
            logger.warning(f"{path}: is cut off; what is there is read, which is {extent}.")

        labels, units = (_texts(parameters, "ANALOG", key, analogs.shape[1]) for key in ("LABELS", "UNITS"))
        columns = [
            (_ANALOG, name, values, analog_hz, unit)
            for name, values, unit in zip(loaded.numbered(labels), analogs[0], units, strict=True)
        ]
        (point_unit,) = _texts(parameters, "POINT", "UNITS", 1)
        for index, marker in enumerate(loaded.numbered(_texts(parameters, "POINT", "LABELS", points.shape[1]))):
            columns += [
                (_MARKERS, marker + axis, points[n, index], point_hz, point_unit) for n, axis in enumerate(_AXES)
            ]
        contents = Contents({}, events=_events(parameters, (first_frame - 1) / (point_hz or 1)))
        for kind, name, values, rate_hz, unit in columns:
            if not self.trusts_parameters:
                kind = _MARKERS if name.endswith(_AXES) else _ANALOG
            elif name in contents.arrays:
                name = f"marker {name}"
            if self.dataset in (None, kind):
                contents.arrays[name], contents.rates_hz[name], contents.units[name] = values, rate_hz, unit
        return contents


def _stated_frames(path: Path, parameters: Any) -> tuple[int, int]:
    """The numbers of the first and the last, from 1. ezc3d gives those that it found, in only 16 bits."""
    with open_binary(path) as file:
        in_header = struct.unpack("<6xHH", file.read(10))
    fields = (_values(parameters, "TRIAL", f"ACTUAL_{edge}_FIELD") for edge in ("START", "END"))
    first, last = (int(own[0]) % _WORD + _WORD * int(own[1]) if len(own) == 2 else int(sum(own)) for own in fields)
    return (first, last) if last >= _WORD and first > 0 else in_header


def _events(parameters: Any, first_s: float) -> list[tuple[float, str]]:
    minutes, seconds = np.reshape(_values(parameters, "EVENT", "TIMES"), (2, -1))
    contexts, labels = (_texts(parameters, "EVENT", key, len(seconds)) for key in ("CONTEXTS", "LABELS"))
    return [
        (float(time_s), " ".join(word for word in words if word not in ("", "General")))
        for time_s, *words in zip(60 * minutes + seconds - first_s, contexts, labels, strict=True)
    ]


def _values(parameters: Any, group: str, key: str) -> Any:
    return parameters.get(group, {}).get(key, {}).get("value", ())


def _texts(parameters: Any, group: str, key: str, count: int) -> list[str]:
    """A list of over 255 goes on under the key with a 2, and so on."""
    found = (_values(parameters, group, f"{key}{part}") for part in ("", *range(2, 18)))
    return [*(str(text).strip() for own in found for text in own), *[""] * count][:count]
