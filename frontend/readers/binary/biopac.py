"""Biopac's .acq, by bioread."""

import re
from pathlib import Path

from actdec.base.errors import optional_module
from actdec.frontend.readers.binary import loaded
from actdec.frontend.readers.binary.loaded import Contents
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.sheet import Sheet

_KIND = "a Biopac file"
_AUTOMATIC = re.compile(r"Segment \d+(,.*)?")  # AcqKnowledge sets one whenever it begins to record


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
        {name: each.units.strip() for name, each in channels.items()},
        [
            (_signed(each.sample_index) / file.samples_per_second, each.text)
            for each in file.event_markers or ()
            if not _AUTOMATIC.fullmatch(each.text.strip())
        ],
    )


def _signed(sample: int) -> int:
    """A marker may lie before the first sample, and bioread reads its 32 bits without their sign."""
    return sample - (1 << 32) if sample >= 1 << 31 else sample
