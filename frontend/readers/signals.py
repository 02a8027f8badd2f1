"""Opening a signal file of any family."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from actdec.base.errors import ActdecError
from actdec.frontend.readers.columns import Columns, choose_columns, find_column
from actdec.frontend.readers.families import reader_of
from actdec.frontend.readers.long_form import sensor_sheets
from actdec.frontend.readers.read_options import DEFAULT_OPTIONS, ReadOptions, Source
from actdec.frontend.readers.sheet import Sheet
from actdec.frontend.readers.stated_units import units_as_read, units_of_columns
from actdec.frontend.readers.text.encodings import STANDARD_INPUT
from actdec.frontend.readers.times.beside import with_date_beside
from actdec.frontend.readers.times.counted import counted_recording
from actdec.frontend.readers.times.time_column import fit_timing
from actdec.frontend.readers.times.timed_rows import timed_blocks
from actdec.frontend.recording import Block, Counts, Recording, StatedUnit
from actdec.frontend.signal.channels import with_columns
from actdec.frontend.timing.fuse import FusedBlocks, fuse


@dataclass(frozen=True)
class SourceBlocks:
    """A recording's `blocks` that remembers its files, so that a data directory can refer to them."""

    sources: tuple[Source, ...]
    read: Callable[[], Iterator[Block]]

    def __call__(self) -> Iterator[Block]:
        return self.read()


def open_sheet(path: Path, options: ReadOptions) -> Sheet:
    return reader_of(path, refuses_known_kinds=options.guesses.refuses_known_kinds).open_sheet(path, options)


def open_signal(
    path: Path | str, options: ReadOptions = DEFAULT_OPTIONS, usual_rate_hz: float | None = None
) -> Recording:
    """The recording in a file, named after its stem. Only the file's beginning is read here."""
    sheet = open_sheet(path := Path(path), options)
    options = replace(options, timezone=options.timezone or sheet.zone_name)
    if parts := sheet.parts or _sensors_in_rows(sheet, options):
        each = replace(options, channels=None, skip=None, names=None)
        sensors = [_recording(part, choose_columns(part, each), each, None) for part in parts]
        recording = _chosen_channels(sheet, fuse(sensors, "", on_one_clock=True), options)
    else:
        recording = _recording(sheet, choose_columns(sheet, options), options, usual_rate_hz)
    blocks = SourceBlocks((Source(path, options),), _scaled(recording, options.scale, options.value_offset))
    recording = replace(recording, name=recording_name(path), blocks=blocks, paths=(path,), zone=options.zone)
    return replace(recording, units=units_as_read(recording, options))


def _recording(sheet: Sheet, columns: Columns, options: ReadOptions, usual_rate_hz: float | None) -> Recording:
    if columns.time_column is not None:
        timing = fit_timing(sheet, columns.time_column, columns.time_name, options)
        first_stamp_s = None if timing.start_time else timing.kind.first_s + timing.lead_s
        if not timing.start_time and options.guesses.finds_date_beside_clock:
            timing = with_date_beside(sheet, columns, timing, options)
        blocks = partial(timed_blocks, sheet, tuple(columns.channels), timing)
        names = tuple(columns.channels.values())
        recording = Recording(
            "", names, timing.grid.rate_hz, blocks, None, timing.start_time, (sheet.path,), timing.assumptions
        )
        recording = replace(recording, is_interpolated=not timing.grid.regular, first_stamp_s=first_stamp_s)
    else:
        recording = counted_recording(sheet, columns.channels, options, usual_rate_hz)
    assumptions = sheet.assumptions + columns.assumptions + recording.assumptions
    recording = replace(recording, assumptions=assumptions, units=units_of_columns(sheet, list(columns.channels)))
    if columns.channels.keys() <= sheet.counts.keys() and not (options.scale or options.value_offset):
        return _in_g(recording, sheet.counts[min(columns.channels)])
    return recording


def _sensors_in_rows(sheet: Sheet, options: ReadOptions) -> list[Sheet]:
    if not options.guesses.parts_sensors_in_rows or sheet.path == STANDARD_INPUT or not sheet.read_words:
        return []
    has_any_clock = options.time_column or sheet.clock or sheet.unusable or any(sheet.header)
    names = options.names if options.names and len(options.names) == len(sheet.header) else None
    each = replace(options, channels=None, skip=None, names=names)
    return sensor_sheets(sheet, choose_columns(sheet, each)) if has_any_clock else []


def _chosen_channels(sheet: Sheet, recording: Recording, options: ReadOptions) -> Recording:
    """For a file of several sensors, the options speak of all their channels together."""
    names = options.names if options.names and len(options.names) == len(recording.channels) else recording.channels
    skipped = {find_column(sheet, names, wanted, "--skip") for wanted in options.skip or ()}
    kept = [find_column(sheet, names, wanted, "--channels") for wanted in options.channels or ()]
    kept = kept or [column for column in range(len(names)) if column not in skipped]
    if not kept or (options.names and len(options.names) not in (len(names), len(sheet.header))):
        raise ActdecError(f"{sheet.path}: has the channels {', '.join(recording.channels)}. Check --names and --skip.")
    return with_columns(replace(recording, channels=names), kept)


def place_of_largest(recording: Recording, channel: str) -> str:
    """The file and the row that hold a channel's largest value, whatever its sign."""
    (source,) = sources_of(recording)
    sheet = open_sheet(source.path, source.options)
    columns = choose_columns(sheet, source.options)
    column, largest = list(columns.channels)[recording.channels.index(channel)], (0.0, recording.origin)
    for rows in sheet.read((column,), columns.time_column):
        if len(rows.numbers) and (sizes := np.nan_to_num(np.abs(rows.samples[:, 0]))).max() > largest[0]:
            largest = sizes.max(), sheet.place(rows, int(sizes.argmax()))
    return largest[1]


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


def _scaled(
    recording: Recording, scale: tuple[float, ...] | None, offset: tuple[float, ...] | None
) -> Callable[[], Iterator[Block]]:
    blocks = recording.blocks
    for flag, what, numbers, apply in (
        ("--scale", "factors", scale, np.multiply),
        ("--value-offset", "values", offset, np.add),
    ):
        if numbers and len(numbers) not in (1, len(recording.channels)):
            raise ActdecError(
                f"{recording.origin}: has {len(recording.channels)} channels, but {flag} gives {len(numbers)} {what}. "
                "Give one, or one for each channel."
            )
        blocks = partial(_changed_blocks, blocks, apply, np.array(numbers, np.float32)) if numbers else blocks
    return blocks


def _changed_blocks(blocks: Callable[[], Iterator[Block]], apply: np.ufunc, numbers: np.ndarray) -> Iterator[Block]:
    return (replace(block, samples=apply(block.samples, numbers)) for block in blocks())


def _in_g(recording: Recording, counts: Counts) -> Recording:
    scale, offset = 1 / counts.per_g, -counts.zero / counts.per_g
    assumption = f"Its values are counts, and g = count / {counts.per_g} - {-offset:g}. --scale 1 keeps the counts."
    return replace(
        recording,
        blocks=_scaled(recording, (scale,), (offset,)),
        assumptions=(*recording.assumptions, assumption),
        units=(StatedUnit("g"),) * len(recording.channels),
        counts=counts,
    )
