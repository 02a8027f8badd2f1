"""The manifest: a table of the user's signal files, their subjects and their labels."""

import logging
import os.path
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any

from actdec.base import progress
from actdec.base.errors import ActdecError, did_you_mean
from actdec.base.names import folded
from actdec.base.options import declared, parse_values
from actdec.decoder.corpus.corrections import (
    SAVED_REMEDIES,
    check_identity,
    correction_files,
    saved_labels,
    with_other_unlabelled,
)
from actdec.decoder.corpus.label_checks import (
    PlacedSegment,
    checked_segments,
    common_spellings,
    trimmed,
    without_outsiders,
)
from actdec.decoder.corpus.labelfiles.column import read_label_column, row_clock, stamp_clock
from actdec.decoder.corpus.labelfiles.events import holds_events
from actdec.decoder.corpus.labelfiles.label_options import LabelOptions
from actdec.decoder.corpus.labelfiles.marks import Mark, Timeline
from actdec.decoder.corpus.labelfiles.reading import LabelFile, as_segments, of_tiers
from actdec.decoder.corpus.records import BACKGROUND, Entry, LoggedSet, Segment
from actdec.decoder.corpus.table import Row, find_header, read_table
from actdec.frontend.readers.read_options import DEFAULT_OPTIONS, ReadOptions, Source
from actdec.frontend.readers.signals import open_sources, recording_name, sources_of
from actdec.frontend.readers.text.cells import is_number
from actdec.frontend.readers.text.encodings import line_chunks
from actdec.frontend.recording import Recording, to_samples
from actdec.frontend.timing.fuse import part_of

logger = logging.getLogger(__name__)

_REQUIRED = ("recording", "subject", "signal")
_KNOWN = (*_REQUIRED, "labels", "label", "repetitions", "unlabelled", *declared(ReadOptions), *declared(LabelOptions))
_DEFAULT_LABELLING = LabelOptions()
_OPEN_LABEL_FILES = 256  # kept parsed, since one file may serve a whole study
_LABELLING = ("labels", "label", "label_column", "repetitions")
_YES, _NO = ("yes", "true", "1"), ("no", "false", "0", "")


def is_manifest(path: Path) -> bool:
    try:
        head = next(line_chunks(path), b"")[:4096].decode(errors="ignore")
    except ActdecError:
        return False
    return find_header(path, head, lambda names: set(_REQUIRED) <= set(names)) is not None


def read_manifest(
    path: Path | str,
    options: ReadOptions = DEFAULT_OPTIONS,
    labelling: LabelOptions = _DEFAULT_LABELLING,
    *,
    unlabelled: bool = False,
    measure_unlabelled: bool = True,
    corrections: Sequence[Path] = (),
) -> list[Entry]:
    """Open every recording and check its labels. The other arguments hold where a row's own cells are empty.

    Without `measure_unlabelled`, a recording that has no labels is not read through for its length.
    `corrections` are files that the page saved, or folders of them. Each replaces its recording's labels.
    """
    path = Path(path)
    by_recording = rows_by_recording(path)
    study = _Study(path.parent, by_recording, options, labelling)
    saved = correction_files(corrections, list(by_recording))
    read = (
        _corrected_entry(name, study, unlabelled, saved[name])
        if name in saved
        else _entry(name, study, unlabelled, measure_unlabelled)
        for name in by_recording
    )
    found = progress.collect(read, "Reading the recordings", len(by_recording))
    by_row = (_given(LabelOptions, row).get("spellings") for rows in by_recording.values() for row in rows)
    how = next(filter(None, by_row), labelling.spellings)
    spelled = common_spellings([label for _, labels in found for label in labels if label.segment.group is None], how)
    return [with_other_unlabelled(_respelled(entry, spelled)) for entry, _ in found]


def rows_by_recording(path: Path) -> dict[str, list[Row]]:
    if not (rows := read_table(path, _REQUIRED)):
        raise ActdecError(f"{path}: lists no recordings. Add a row for each signal file.")
    for column in sorted({column for row in rows for column in row.cells} - set(map(folded, _KNOWN))):
        logger.warning(f"{path}: the column `{column}` is not used. {did_you_mean(column, _KNOWN)}")
    by_recording: dict[str, list[Row]] = {}
    for row in rows:
        by_recording.setdefault(row.name("recording"), []).append(row)
    return by_recording


def open_entry(
    name: str, rows: Sequence[Row], folder: Path, options: ReadOptions, label_column: str | None = None
) -> Entry:
    """Without its labels, and without reading the signals through."""
    sources: list[Source] = []
    for row in rows:
        source = Source(_find_file(row, "signal", folder), replace(options, **_given(ReadOptions, row)))
        if (column := row.text("label_column") or label_column) and _labels_itself(row, folder, column):
            source = replace(source, options=replace(source.options, skip=(*(source.options.skip or ()), column)))
        if source in sources:
            raise ActdecError(f"{row.place}: {source.path} is listed twice for {name!r}. Remove one row.")
        sources.append(source)
    return Entry(open_sources(sources, name), _row_giving("subject", rows).name("subject"), unlabelled=True)


class _Study:
    """What the recordings of a manifest share."""

    def __init__(self, folder: Path, rows: dict[str, list[Row]], options: ReadOptions, labelling: LabelOptions) -> None:
        self.folder, self.rows, self.labelling, self._options = folder, rows, labelling, options
        self.subjects = {name: _row_giving("subject", own).name("subject") for name, own in rows.items()}
        self.label_file = lru_cache(_OPEN_LABEL_FILES)(LabelFile)
        self.first_day = cache(self._first_day)

    def open(self, name: str) -> Entry:
        return open_entry(name, self.rows[name], self.folder, self._options, self.labelling.label_column)

    def _first_day(self, subject: str) -> date:
        own = (self.open(name).recording for name, each in self.subjects.items() if each == subject)
        return min(day for each in own for day in Timeline(start_time=each.start_time, zone=each.zone).days)


def _respelled(entry: Entry, spelled: Mapping[str, str]) -> Entry:
    return replace(
        entry,
        segments=tuple(replace(each, label=spelled.get(each.label, each.label)) for each in entry.segments),
        log=tuple(replace(each, label=spelled[each.label]) for each in entry.log if spelled[each.label] != BACKGROUND),
    )


def _measured(recording: Recording) -> tuple[Recording, float]:
    """With its length, so that it is read through only once."""
    duration_s = recording.measure_duration_s()
    return replace(recording, sample_count=to_samples(duration_s, recording.rate_hz)), duration_s


def _corrected_entry(name: str, study: _Study, unlabelled: bool, path: Path) -> tuple[Entry, list[PlacedSegment]]:
    entry = study.open(name)
    recording, duration_s = _measured(entry.recording)
    labels = saved_labels(path, entry, duration_s, study.labelling.rename)
    is_unlabelled = _is_unlabelled(_row_giving("unlabelled", study.rows[name]), default=unlabelled)
    return Entry(recording, entry.subject, checked_segments(labels, duration_s, SAVED_REMEDIES), is_unlabelled), labels


def _entry(name: str, study: _Study, unlabelled: bool, measure_unlabelled: bool) -> tuple[Entry, list[PlacedSegment]]:
    entry, rows = study.open(name), study.rows[name]
    is_labelled = study.labelling.label_column or any(row.text(column) for row in rows for column in _LABELLING)
    if not is_labelled and not measure_unlabelled:
        return replace(entry, unlabelled=_is_unlabelled(_row_giving("unlabelled", rows), default=True)), []
    recording, duration_s = _measured(entry.recording)
    files = _read_label_files(name, recording, duration_s, study)
    labels = _with_counts(rows, [label for own in files.labels.values() for label in own], duration_s)

    if logs := {path: log for path, log in files.logs.items() if log}:
        (path, log), *others = logs.items()
        if others or labels:
            raise ActdecError(
                f"{path}: is a log, and {name!r} has other labels too. Give a recording one or the other."
            )
        placed = [PlacedSegment(Segment(0.0, 0.0, each.label), place) for each, place in log]  # to check the spelling
        return Entry(recording, entry.subject, unlabelled=True, log=tuple(each for each, _ in log)), placed

    says_nothing = not labels and not files.say_no_exercise
    is_unlabelled = _is_unlabelled(_row_giving("unlabelled", rows), default=unlabelled or says_nothing)
    return Entry(recording, entry.subject, checked_segments(labels, duration_s), is_unlabelled), labels


@dataclass
class _LabelFiles:
    """What the label files of one recording hold for it, by their paths."""

    labels: dict[Path, list[PlacedSegment]] = field(default_factory=dict)
    logs: dict[Path, list[tuple[LoggedSet, str]] | None] = field(default_factory=dict)  # each set with its place
    mark_count: int = 0  # before any was left out

    @property
    def say_no_exercise(self) -> bool:
        """Only an empty label file or log says so. No file, or one whose marks were all left out, says nothing."""
        return not self.mark_count and (bool(self.labels) or [] in self.logs.values())


def _read_label_files(name: str, recording: Recording, duration_s: float, study: _Study) -> _LabelFiles:
    """Each of the recording's rows may name one. It may be the signal file itself."""
    found, subject = _LabelFiles(), study.subjects[name]
    stems = [recording_name(each) for each in recording.paths]
    for row, source in zip(study.rows[name], sources_of(recording), strict=True):
        options = replace(study.labelling, **_given(LabelOptions, row))
        if not _labels_itself(row, study.folder, options.label_column) and not row.has("labels"):
            continue
        path = _find_file(row, "labels", study.folder) if row.has("labels") else source.path
        timeline = _timeline(recording, source)
        if path == source.path:
            marks = _own_marks(recording, source, options)
        elif (file := study.label_file(path, options)).is_log:
            study_log = file.study_log(timeline, study.subjects.values())
            found.logs[path] = study_log.sets_of(subject, name, stems, timeline, partial(study.first_day, subject))
            continue
        else:
            check_identity(file.rows_of(subject, name, stems), recording)
            marks = of_tiers(path, file.marks_of(subject, name, stems, timeline), options.tier)
        found.labels[path] = _mended(as_segments(marks, options), options, duration_s)
        found.mark_count += len(marks)
    return found


def _labels_itself(row: Row, folder: Path, label_column: str | None) -> bool:
    if row.has("labels"):
        return _find_file(row, "labels", folder) == _find_file(row, "signal", folder)
    return bool(label_column) and not row.has("label")


def _timeline(recording: Recording, source: Source) -> Timeline:
    # One of several sensors may start later than the recording, and have a lower rate.
    own, delay_s = part_of(recording, sources_of(recording).index(source))
    return Timeline(
        own.rate_hz,
        recording.start_time,
        recording.measure_duration_s(),
        recording.zone,
        date_order=source.options.date_order,
        first_stamp_s=recording.first_stamp_s,
        row_time_s=row_clock(source, own.rate_hz, delay_s),
        stamp_time_s=stamp_clock(source, delay_s),
    )


def _own_marks(recording: Recording, source: Source, options: LabelOptions) -> list[Mark]:
    """Those in the signal file itself."""
    own, delay_s = part_of(recording, sources_of(recording).index(source))
    marks = (
        LabelFile(source.path, options, source.options).all_marks(Timeline())
        if holds_events(source.path)
        else read_label_column(source.path, source.options, options.label_column, own.rate_hz)
    )
    return [replace(mark, start_s=mark.start_s + delay_s, end_s=mark.end_s + delay_s) for mark in marks]


def _mended(labels: list[PlacedSegment], options: LabelOptions, duration_s: float) -> list[PlacedSegment]:
    labels = without_outsiders(labels, duration_s) if options.outside else labels
    return trimmed(labels) if options.overlaps else labels


def _with_counts(rows: Sequence[Row], labels: list[PlacedSegment], duration_s: float) -> list[PlacedSegment]:
    whole, counted = _row_giving("label", rows), _row_giving("repetitions", rows)
    repetitions = counted.count("repetitions")
    if whole.text("label"):
        if labels:
            raise ActdecError(f"{whole.place}: both `label` and `labels` are given. Keep one of them.")
        return [PlacedSegment(Segment(0.0, duration_s, whole.name("label"), repetitions), whole.place)]
    if repetitions is None:
        return labels
    if len(labels) != 1:
        raise ActdecError(
            f"{counted.place}: `repetitions` is the count of one label, but this recording has {len(labels)}. "
            "Put the counts in a column `repetitions` of its label file."
        )
    return [replace(labels[0], segment=replace(labels[0].segment, repetitions=repetitions))]


def _row_giving(column: str, rows: Sequence[Row]) -> Row:
    """The row that speaks for the whole recording. The others must agree or be empty."""
    first, *others = [row for row in rows if row.text(column)] or rows[:1]
    for other in others:
        if other.name(column) != first.name(column):
            raise ActdecError(
                f"{other.place}: `{column}` is {other.text(column)!r}, but {first.text(column)!r} for the same "
                f"recording ({first.place}). Rows with one name are the sensors of one recording; rename one."
            )
    return first


def _given(options_class: Any, row: Row) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, (_, option) in declared(options_class).items():
        cell = row.text(name)
        if name == "rate" and re.fullmatch(r"[1-9][.,]\d{3}", cell):
            raise ActdecError(f"{row.place}: `rate` {cell} could hold a thousands separator. Write it without one.")
        if name in ("rate", "scale", "value_offset") and is_number(cell):
            values[name] = row.number(name)
        elif cell:  # in a list, semicolons spare the quotes in a CSV file
            values[name] = cell.replace(";", ",") if "," in option.metavar else cell
    return parse_values(options_class, values, row.place)


def _is_unlabelled(row: Row, *, default: bool) -> bool:
    word = row.text("unlabelled").lower()
    if word not in _YES + _NO:
        raise ActdecError(f"{row.place}: `unlabelled` is {word!r}. Write yes or no.")
    return word in _YES if word else default


def _find_file(row: Row, column: str, folder: Path) -> Path:
    """The file that a cell names, also if it was written on Windows or macOS."""
    composed = row.name(column).replace("\\", "/")
    for spelling in (row.text(column), composed, unicodedata.normalize("NFD", composed)):
        if os.path.isfile(folder / spelling):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
            return folder / spelling
    raise ActdecError(f"{row.place}: there is no file {folder / row.text(column)}. Paths are relative to the manifest.")
