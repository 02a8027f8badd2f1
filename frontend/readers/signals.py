"""Opening a signal file of any family."""

import importlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from actdec.frontend.errors import ActdecError
from actdec.frontend.fuse import FusedBlocks, fuse
from actdec.frontend.readers.columns import choose_columns
from actdec.frontend.readers.counted import counted_recording
from actdec.frontend.readers.edf import is_edf
from actdec.frontend.readers.options import DEFAULT_OPTIONS, ReadOptions, Source
from actdec.frontend.readers.sheet import Sheet
from actdec.frontend.readers.text import STANDARD_INPUT, open_binary
from actdec.frontend.readers.timing import fit_timing, timed_blocks
from actdec.frontend.recording import Block, Recording

# Each family is a module with `open_sheet(path, options)`. A file that none claims is read as text.
_FAMILY_BY_FIRST_BYTES = {
    (b"RIFF", b"RIFX", b"RF64", b"riff", b"fLaC"): "audio",
    (b"\x89HDF", b"MATLAB 7.3"): "hdf5",
    (b"MATLAB",): "matlab",
    (b"PAR1",): "parquet",
    (b"\x93NUMPY",): "npy",
}
_FAMILY_BY_SUFFIX = {
    (".wav", ".rf64", ".w64", ".flac"): "audio",
    (".h5", ".hdf5"): "hdf5",
    (".npy", ".npz"): "npy",
    (".mat",): "matlab",
    (".parquet",): "parquet",
    (".edf", ".bdf"): "edf",
}
_NOT_READ = {
    ".cwa": "In Axivity's OmGui, choose Export Raw CSV or Export Resampled WAV, and give that file.",
    ".gt3x": "In ActiLife, export the raw data as CSV, and give that file.",
    ".mtb": "In Xsens MT Manager, export it as text, and give that file.",
    ".hpf": "Export it as CSV with the Delsys File Utility, and give that file.",
    ".c3d": "Export it as CSV from your capture software, and give that file.",
    ".xlsx": "Save the sheet as CSV, and give that file.",
    ".xls": "Save the sheet as CSV, and give that file.",
    ".zip": "Unpack it, and give its sensors' files with --fuse, or in a manifest.",
}


@dataclass(frozen=True)
class SourceBlocks:
    """A recording's `blocks` that remembers its files, so that a data directory can refer to them."""

    sources: tuple[Source, ...]
    read: Callable[[], Iterator[Block]]

    def __call__(self) -> Iterator[Block]:
        return self.read()


def open_sheet(path: Path, options: ReadOptions) -> Sheet:
    return importlib.import_module(f"actdec.frontend.readers.{_family_of(path)}").open_sheet(path, options)


def open_signal(
    path: Path | str, options: ReadOptions = DEFAULT_OPTIONS, usual_rate_hz: float | None = None
) -> Recording:
    """The recording in a file, named after its stem. Only the file's beginning is read here."""
    sheet = open_sheet(path := Path(path), options)
    columns = choose_columns(sheet, options)
    if columns.time_column is not None:
        timing = fit_timing(sheet, columns.time_column, columns.time_name, options)
        blocks = partial(timed_blocks, sheet, tuple(columns.channels), timing)
        names = tuple(columns.channels.values())
        recording = Recording(
            "", names, timing.grid.rate_hz, blocks, None, timing.start_time, (path,), timing.assumptions
        )
        if not timing.start_time:
            recording = replace(recording, first_stamp_s=timing.kind.first_s + timing.lead_s)
    else:
        recording = counted_recording(sheet, columns.channels, options, usual_rate_hz)
    return replace(
        recording,
        name=recording_name(path),
        blocks=SourceBlocks((Source(path, options),), _scaled(recording, options.scale)),
        paths=(path,),
        assumptions=sheet.assumptions + columns.assumptions + recording.assumptions,
        zone=options.zone,
    )


def recording_name(path: Path) -> str:
    return Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem


def open_sources(sources: Sequence[Source], name: str) -> Recording:
    """One recording from the files of its sensors."""
    return fuse([open_signal(source.path, source.options) for source in sources], name)


def sources_of(recording: Recording) -> tuple[Source, ...]:
    """What `open_sources` needs to give the same samples again."""
    if isinstance(recording.blocks, SourceBlocks):
        return recording.blocks.sources
    if isinstance(recording.blocks, FusedBlocks):
        return tuple(source for part in recording.blocks.parts for source in sources_of(part))
    raise ActdecError(f"{recording.name}: its samples are not those of a file. Save them, and use open_signal.")


def _family_of(path: Path) -> str:
    if path == STANDARD_INPUT:
        return "delimited"
    with open_binary(path) as file:
        first_bytes = file.read(10)
    if advice := _NOT_READ.get(path.suffix.lower()):
        raise ActdecError(f"{path}: this format is not read as a signal. {advice}")
    families = [family for marks, family in _FAMILY_BY_FIRST_BYTES.items() if first_bytes.startswith(marks)]
    families += [family for suffixes, family in _FAMILY_BY_SUFFIX.items() if path.suffix.lower() in suffixes]
    return families[0] if families else "edf" if is_edf(path) else "delimited"


def _scaled(recording: Recording, scale: tuple[float, ...] | None) -> Callable[[], Iterator[Block]]:
    if scale and len(scale) not in (1, len(recording.channels)):
        raise ActdecError(
            f"{recording.origin}: has {len(recording.channels)} channels, but --scale gives {len(scale)} factors. "
            "Give one, or one for each channel."
        )
    return partial(_scaled_blocks, recording.blocks, np.array(scale, np.float32)) if scale else recording.blocks


def _scaled_blocks(blocks: Callable[[], Iterator[Block]], factors: np.ndarray) -> Iterator[Block]:
    return (replace(block, samples=block.samples * factors) for block in blocks())
