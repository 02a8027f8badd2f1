"""Checks a caller's arrays and labels, and turns them into a corpus."""

import itertools
import logging
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any, Protocol, cast

import numpy as np
from numpy.typing import ArrayLike

from actdec.base.errors import ActdecError
from actdec.base.names import folded
from actdec.base.options import integer
from actdec.decoder.corpus.corrections import with_other_unlabelled
from actdec.decoder.corpus.label_checks import PlacedSegment, Remedies, checked_segments
from actdec.decoder.corpus.labelfiles.log import count_sets
from actdec.decoder.corpus.records import Entry, LoggedSet, Segment
from actdec.frontend.readers.arrays import array_recording
from actdec.frontend.readers.columns import is_time_name
from actdec.frontend.recording import Recording


class _Frame(Protocol):
    @property
    def columns(self) -> Any: ...


Labels = str | Iterable[Segment | tuple[float, float, str]] | Iterable[tuple[str, int | None]] | _Frame
_REMEDIES = Remedies("Shorten or remove one of them.", "Give start and end in seconds, and check rate_hz.")

log = logging.getLogger(__name__)


def as_entries(
    signals: Sequence[ArrayLike],
    labels: Sequence[Labels],
    rate_hz: float,
    subjects: Sequence[object] | None,
    channels: Sequence[str] | None,
) -> list[Entry]:
    subjects = ["subject"] * len(signals) if subjects is None else subjects
    if not len(signals) == len(labels) == len(subjects):
        raise ActdecError(
            f"got {len(signals)} signals, {len(labels)} lists of labels and {len(subjects)} subjects. "
            "Give lists with one item for each recording, even for a single recording."
        )
    entries = []
    for index, (signal, own_labels, subject) in enumerate(zip(signals, labels, subjects, strict=True)):
        recording = as_recording(signal, rate_hz, channels, f"signal {index}")
        if log_of_sets := _as_log(own_labels, recording.name):
            entries.append(Entry(recording, str(subject), unlabelled=True, log=log_of_sets))
            continue
        segments = as_segments(own_labels, recording.measure_duration_s(), recording.name)
        entries.append(with_other_unlabelled(Entry(recording, str(subject), segments)))
    spellings: dict[str, str] = {}
    for name, label in ((entry.name, label) for entry in entries for label in entry.labels):
        if (usual := spellings.setdefault(folded(label), label)) != label:
            log.warning("%s: %r differs from %r only in case or spacing, and is another activity", name, label, usual)
    return entries


def as_recording(signal: ArrayLike, rate_hz: float, channels: Sequence[str] | None, name: str) -> Recording:
    """A data frame's columns name its channels."""
    columns = list(getattr(signal, "columns", ()))
    if channels is None and columns and all(isinstance(column, str) for column in columns):
        if clocks := [column for column in columns if is_time_name(column)]:
            raise ActdecError(f"{name}: its column {clocks[0]!r} is a clock, not a channel. Drop it, and give rate_hz.")
        channels = columns
    if hasattr(signal, "iloc") and np.asarray(signal.iloc[:1]).dtype == object:  # pandas' nullable numbers
        with suppress(TypeError, ValueError):
            signal = cast(Any, signal).to_numpy(float, na_value=np.nan)
    return array_recording(signal, rate_hz, channels, name)


def as_segments(labels: Labels, duration_s: float, origin: str) -> tuple[Segment, ...]:
    if isinstance(labels, str):
        return (Segment(0.0, duration_s, str(labels)),)
    try:
        rows: Any = _rows_of(labels) if hasattr(labels, "columns") else labels
        segments = [
            each
            if isinstance(each, Segment)
            else Segment(float(each[0]), float(each[1]) - float(each[0]), _text(each[2]))
            for each in rows
        ]
    except (TypeError, ValueError, LookupError):
        raise ActdecError(
            f"{origin}: give its labels as (start_s, end_s, label) triples, "
            "a data frame with the columns start, end and label, or one string."
        ) from None
    for segment in segments:
        if not segment.label.strip():
            raise ActdecError(f"{origin}: the label at {segment.onset_s:g} s is empty. Fill it in, or remove it.")
    placed = [PlacedSegment(each, f"{origin}, label {number}") for number, each in enumerate(segments, start=1)]
    return checked_segments(placed, duration_s, _REMEDIES)


def _as_log(labels: Any, origin: str) -> tuple[LoggedSet, ...]:
    """Of a list of (label, repetitions) pairs, or a data frame with no times. Empty for any other labels."""
    names = set(getattr(labels, "columns", ()))
    if {"label", "repetitions"} <= names and not {"start", "onset"} & names:
        set_counts = labels["sets"] if "sets" in names else itertools.repeat(1)
        rows = list(zip(labels["label"], labels["repetitions"], set_counts, strict=False))
    elif isinstance(labels, list | tuple) and all(map(_is_logged_set, labels)):
        rows = [(label, count, 1) for label, count in labels]
    else:
        return ()
    sets = []
    for number, (label, *cells) in enumerate(rows, start=1):
        try:
            repetitions, set_count = (integer(0)(f"{float(cell):g}") if _text(cell) else None for cell in cells)
        except (TypeError, ValueError):
            raise ActdecError(f"{origin}: in row {number} of its log, give each count as a whole number.") from None
        if not _text(label).strip():
            raise ActdecError(f"{origin}: the label in row {number} of its log is empty. Fill it in, or remove it.")
        sets += [LoggedSet(_text(label), repetitions)] * count_sets(set_count, repetitions, f"{origin}, row {number}")
    return tuple(sets)


def _is_logged_set(row: object) -> bool:
    return isinstance(row, tuple | list) and len(row) == 2 and isinstance(row[0], str)


def _text(cell: object) -> str:
    is_missing = not isinstance(cell, str) and str(cell) in ("None", "nan", "<NA>")
    return "" if is_missing else str(cell)


def _rows_of(frame: Any) -> list[Segment]:
    """Of a data frame of pandas or polars, with `start` and `end`, or `onset` and `duration`."""
    names, segments = list(frame.columns), []
    for row in (dict(zip(names, cells, strict=True)) for cells in zip(*(frame[name] for name in names), strict=True)):
        onset_s, count = float(row["onset" if "onset" in row else "start"]), row.get("repetitions")
        count = count if _text(count) else None
        duration_s = float(row["end"]) - onset_s if "end" in row else float(row["duration"])
        segments.append(Segment(onset_s, duration_s, _text(row["label"]), int(count) if count and count > 0 else None))
    return segments
