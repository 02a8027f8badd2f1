"""C3D, by ezc3d: analog channels, the markers' coordinates, and events."""

from pathlib import Path

import numpy as np

from actdec.base.errors import ActdecError, optional_module
from actdec.frontend.readers.binary import loaded
from actdec.frontend.readers.binary.loaded import Contents
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.sheet import Sheet

_KIND = "C3D"
_AXES = (".X", ".Y", ".Z")


def open_sheet(path: Path, options: ReadOptions) -> Sheet:
    if options.dataset not in (None, "analog", "markers"):
        raise ActdecError(f"{path}: --dataset: there is no {options.dataset!r}. Choose from: analog, markers.")
    left_out = {"analog": True, "markers": False}.get(options.dataset or "")
    return loaded.sheet_of_columns(_load, path, _KIND, lambda name: name.endswith(_AXES) != left_out)


def read_events(path: Path, options: ReadOptions) -> list[tuple[float, str]]:
    return loaded.load(_load, path, _KIND).events


def _load(path: Path) -> Contents:
    file = optional_module("ezc3d", "devices").c3d(str(path))
    parameters, (points, analogs) = file["parameters"], (file["data"][key] for key in ("points", "analogs"))

    def texts(group: str, key: str, count: int) -> list[str]:
        """A list of over 255 goes on under the key with a 2, and so on."""
        found = (parameters.get(group, {}).get(f"{key}{part}", {}).get("value", ()) for part in ("", *range(2, 18)))
        return [*(str(text).strip() for own in found for text in own), *[""] * count][:count]

    point_hz, analog_hz = (float(file["header"][key]["frame_rate"]) for key in ("points", "analogs"))
    names = loaded.numbered(texts("ANALOG", "LABELS", analogs.shape[1]))
    contents = Contents(dict(zip(names, analogs[0], strict=True)), dict.fromkeys(names, analog_hz))
    for index, marker in enumerate(loaded.numbered(texts("POINT", "LABELS", points.shape[1]))):
        for axis, values in zip(_AXES, points[:3, index], strict=True):
            contents.arrays[marker + axis], contents.rates_hz[marker + axis] = values, point_hz
    minutes, seconds = np.reshape(parameters.get("EVENT", {}).get("TIMES", {}).get("value", ()), (2, -1))
    times_s = 60 * minutes + seconds - file["header"]["points"]["first_frame"] / (point_hz or 1)
    for time_s, *words in zip(
        times_s, *(texts("EVENT", key, len(times_s)) for key in ("CONTEXTS", "LABELS")), strict=True
    ):
        contents.events.append((float(time_s), " ".join(word for word in words if word not in ("", "General"))))
    return contents
