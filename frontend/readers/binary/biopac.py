"""Biopac's .acq, by bioread."""

from pathlib import Path

from actdec.base.errors import optional_module
from actdec.frontend.readers.binary import loaded
from actdec.frontend.readers.binary.loaded import Contents
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.sheet import Sheet

_KIND = "a Biopac file"


def open_sheet(path: Path, options: ReadOptions) -> Sheet:
    return loaded.sheet_of_columns(_load, path, _KIND)


def read_events(path: Path, options: ReadOptions) -> list[tuple[float, str]]:
    return loaded.load(_load, path, _KIND).events


def _load(path: Path) -> Contents:
    file = optional_module("bioread", "devices").read_file(str(path))
    if file is None or any(channel.raw_data is None for channel in file.channels):
        raise ValueError("it is cut off or damaged")
    channels = dict(zip(loaded.numbered([each.name.strip() for each in file.channels]), file.channels, strict=True))
    return Contents(
        {name: each.data for name, each in channels.items()},
        {name: float(each.samples_per_second) for name, each in channels.items()},
        [(each.sample_index / file.samples_per_second, each.text) for each in file.event_markers or ()],
    )
