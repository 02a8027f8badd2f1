"""Lab Streaming Layer's XDF, by pyxdf, which brings its streams to one clock."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from actdec.base.errors import ActdecError, optional_module
from actdec.base.names import matching
from actdec.frontend.readers.binary import loaded
from actdec.frontend.readers.binary.xdf_streams import EVENTS, READINGS, SIGNAL, Stream, kinds_of
from actdec.frontend.readers.files import is_gzipped, open_unpacked
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.sheet import Rows, Sheet, as_samples, take_columns
from actdec.frontend.recording import block_length
from actdec.frontend.timing.arrivals import even_rate_hz, show_many_losses


@dataclass
class _Streams(loaded.Contents):
    """Its events are on the file's own clock."""

    streams: dict[str, Stream] = field(default_factory=dict)
    kinds: dict[str, str] = field(default_factory=dict)

    def named(self, *kinds: str) -> list[str]:
        return [name for name, kind in self.kinds.items() if kind in kinds]


def open_sheet(path: Path, options: ReadOptions) -> Sheet:
    contents = _contents(path, options)
    names, sheets = _chosen(path, contents, options), []
    assumptions = [f"Its stream {name!r} holds markers, which can serve as labels." for name in contents.named(EVENTS)]
    assumptions += [
        f"Its stream {name!r} is left out: it holds a reading now and then, and no signal. See --dataset."
        for name in contents.named(READINGS)
        if name not in names
    ]
    for name in names:
        stream = contents.streams[name]
        header = [f"{name}.{each}" if len(names) > 1 else each for each in stream.channels]
        sheet = Sheet(
            *(path, (*header, "time"), partial(_read, path, options, name)),
            row_word="sample",
            assumptions=tuple(assumptions),
            units=(*stream.units, "s"),
            clock=(len(header), "s"),
            is_even=not (options.guesses.judges_xdf_stamps and show_many_losses(stream.stamps_s)),
        )
        if sheet.is_even and options.guesses.judges_xdf_stamps:
            sheet = replace(sheet, rate_hz=even_rate_hz(stream.stamps_s - stream.stamps_s[0], stream.likely_rate_hz))
        sheets.append(sheet)
    return replace(sheets[0], parts=tuple(sheets)) if len(sheets) > 1 else sheets[0]


def read_events(path: Path, options: ReadOptions) -> list[tuple[float, str]]:
    contents = _contents(path, options)
    first_s = min(contents.streams[name].stamps_s[0] for name in _chosen(path, contents, options))
    events = (event for name in contents.named(EVENTS) for event in contents.streams[name].events())
    return [(float(time_s - first_s), text) for time_s, text in events]


def _contents(path: Path, options: ReadOptions) -> _Streams:
    contents = loaded.load(_Loader(options.guesses.judges_xdf_stamps), path, "XDF")
    assert isinstance(contents, _Streams)
    return contents


def _chosen(path: Path, contents: _Streams, options: ReadOptions) -> list[str]:
    names = contents.named(SIGNAL, READINGS) if options.dataset else contents.named(SIGNAL)
    if not names:
        raise ActdecError(f"{path}: holds no stream of steady samples. Check what was recorded.")
    return matching((options.dataset or "*").split(","), names, f"{path}: --dataset")


@dataclass(frozen=True)
class _Loader:
    judges_stamps: bool  # else pyxdf evens them, and so smears short dropouts; and nominal rates tell the signals

    def __call__(self, path: Path) -> _Streams:
        loaded.quiet("pyxdf")
        load = partial(optional_module("pyxdf", "devices").load_xdf, dejitter_timestamps=not self.judges_stamps)
        with open_unpacked(path) as file:
            found = load(file if is_gzipped(path) and path.suffix != ".xdfz" else str(path))[0]
        names = loaded.numbered([each["info"]["name"][0] or "" for each in found])
        streams = {name: _stream(name, each) for name, each in zip(names, found, strict=True)}
        if not self.judges_stamps:
            rated = (name for name, s in streams.items() if s.nominal_hz and not s.is_text and len(s.stamps_s) > 1)
            return _Streams({}, streams=streams, kinds=dict.fromkeys(rated, SIGNAL))
        return _Streams({}, streams=streams, kinds=kinds_of(streams))


def _stream(name: str, found: Any) -> Stream:
    info = found["info"]
    count = int(info["channel_count"][0])
    return Stream(
        title=f"{name} {(info.get('type') or [''])[0] or ''}",
        nominal_hz=float(info["nominal_srate"][0]),
        is_text=info["channel_format"][0] == "string",
        stamps_s=found["time_stamps"],
        values=found["time_series"],
        channels=loaded.numbered(_of_channels(info, "label", count)),
        units=_of_channels(info, "unit", count),
    )


def _of_channels(info: Any, key: str, count: int) -> list[str]:
    try:
        texts = [str(each[key][0] or "") for each in info["desc"][0]["channels"][0]["channel"]]
    except (TypeError, LookupError):
        texts = []
    return [*texts, *[""] * count][:count]


def _read(
    path: Path, options: ReadOptions, name: str, columns: Sequence[int], time_column: int | None
) -> Iterator[Rows]:
    contents = _contents(path, options)
    values, stamps_s = contents.streams[name].values, contents.streams[name].stamps_s
    for start in range(0, len(values), length := block_length(values.shape[1])):
        rows = slice(start, start + length)
        yield Rows(as_samples(take_columns(values[rows], columns)), range(1, len(values) + 1)[rows], stamps_s[rows])
