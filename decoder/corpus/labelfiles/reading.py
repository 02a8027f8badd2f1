"""Any label file in: its format is known by its content."""

import logging
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from actdec.base.errors import ActdecError, did_you_mean
from actdec.base.names import folded
from actdec.decoder.corpus.label_checks import PlacedSegment, between
from actdec.decoder.corpus.labelfiles import elan, events, label_studio, lines, tables, textgrid
from actdec.decoder.corpus.labelfiles.label_options import ALL_TIERS, LabelOptions
from actdec.decoder.corpus.labelfiles.log import StudyLog
from actdec.decoder.corpus.labelfiles.marks import Mark, Timeline
from actdec.decoder.corpus.labelfiles.study import StudyIndex
from actdec.decoder.corpus.labelfiles.tables import LabelTable
from actdec.decoder.corpus.logsheets.columns import REMEDY, UnclearLog
from actdec.decoder.corpus.logsheets.grid import ask_for_columns, find_grids, sheet_texts, unknown_titles
from actdec.decoder.corpus.logsheets.reader import read_sheets
from actdec.decoder.corpus.logsheets.rows import LogSheet
from actdec.decoder.corpus.table import HEADER_LINES, Row
from actdec.decoder.corpus.unnamed import placeholder
from actdec.frontend.readers.binary import edf
from actdec.frontend.readers.files import own_suffix
from actdec.frontend.readers.read_options import DEFAULT_OPTIONS, ReadOptions
from actdec.frontend.readers.text.cells import is_number
from actdec.frontend.readers.text.table_lines import TableLines
from actdec.frontend.readers.text.workbook import is_workbook

logger = logging.getLogger(__name__)

_LABEL_SUFFIXES = (".eaf", ".textgrid", ".ctm", ".rttm", ".jsonl")
_NEVER_EMPTY = (".eaf", ".textgrid", ".json")  # an empty one is a failed export, not a recording with no exercise


class LabelFile:
    """It is read once, however many recordings it serves."""

    def __init__(self, path: Path, options: LabelOptions, reading: ReadOptions = DEFAULT_OPTIONS) -> None:
        self._path, self._options, self._reading = path, options, reading
        texts = {} if events.holds_events(path) else sheet_texts(path, options.log_sheet)
        self._text = next(iter(texts.values()), None)
        self._found = None if self._text is None else _table_in(path, self._text, options)
        could_be_log = self._found is None and not elan.is_eaf(self._text or "")
        self._grids = find_grids(path, texts, options) if could_be_log else {}
        self._index: StudyIndex[Any] | None = None
        self._log: StudyLog | None = None

    @property
    def is_log(self) -> bool:
        return bool(self._grids)

    @property
    def recording_names(self) -> list[str]:
        """Of a table that has a column for them."""
        rows = self._found.rows if isinstance(self._found, LabelTable) else []
        return list(dict.fromkeys(row.name("recording") for row in rows))

    def log_sheet(self, timeline: Timeline) -> LogSheet:
        recorded_days = None if timeline.duration_s is None else timeline.days
        return read_sheets(self._path, self._grids, self._options, timeline.date_order, recorded_days)

    def study_log(self, timeline: Timeline, subjects: Collection[str]) -> StudyLog:
        self._log = self._log or StudyLog(self.log_sheet(timeline), subjects)
        return self._log

    def all_marks(self, timeline: Timeline, signal_names: Sequence[str] = ()) -> list[Mark]:
        path, text, found = self._path, self._text, self._found
        if found is not None:
            return found.marks(found.rows, timeline) if isinstance(found, LabelTable) else found
        if text is None:
            return events.read_marks(path, self._reading, timeline)
        if elan.is_eaf(text):
            return elan.read_marks(path, text, signal_names)
        if not self._options.label_unit and (titles := unknown_titles(text)):
            raise ActdecError(f"{ask_for_columns(path, titles)} If they hold times, call them start, end and label.")
        if (marks := lines.read_marks(path, text, self._options, timeline)) is None:
            raise ActdecError(
                f"{path}: is no known kind of label file. Write a table of start, end and label, in seconds, "
                f"or a log of exercise, sets and repetitions. For other titles of a log, give {REMEDY}."
            )
        self._found = marks if any(mark.recording for mark in marks) else None  # those formats are in seconds
        return marks

    def rows_of(self, subject: str, name: str, file_stems: Sequence[str]) -> list[Row]:
        """Empty unless the file is a table."""
        if not isinstance(table := self._found, LabelTable):
            return []
        keyed = ((row.text(table.subject), row.text(table.recording), row) for row in table.rows)
        self._index = self._index or StudyIndex(self._path, keyed)
        return self._index.of(subject, name, file_stems)

    def marks_of(self, subject: str, name: str, file_stems: Sequence[str], timeline: Timeline) -> list[Mark]:
        if isinstance(table := self._found, LabelTable):
            return table.marks(self.rows_of(subject, name, file_stems), timeline)
        if not self._index or self._found is None:
            marks = self.all_marks(timeline, file_stems)
            self._index = StudyIndex(self._path, ((mark.subject, mark.recording, mark) for mark in marks))
        return self._index.of(subject, name, file_stems)


def holds_only_labels(path: Path, options: LabelOptions, reading: ReadOptions) -> bool:
    """For a file of which nothing is said. Only its beginning is read."""
    if edf.is_edf(path):
        header = edf.read_header(path)
        return len(header.annotation_columns) == len(header.labels)
    if own_suffix(path) in _LABEL_SUFFIXES or events.holds_events(path):
        return own_suffix(path) in _LABEL_SUFFIXES
    try:
        head = b"\n".join(
            next(TableLines(path, "" if own_suffix(path) == ".xlsx" else None).chunks(), b"").split(b"\n", 200)[:200]
        ).decode()
    except ActdecError:
        return False
    if (
        elan.is_eaf(head)
        or textgrid.is_textgrid(head)
        or label_studio.SIGN in head
        or tables.has_header(path, head)
        or _is_log(path, head, options)
        or (reading == replace(DEFAULT_OPTIONS, date_order=reading.date_order) and unknown_titles(head))
    ):
        return True
    try:
        marks = lines.read_marks(path, head, LabelOptions(), Timeline())
    except ActdecError:
        return False
    # Three columns of samples look like start, end and label, but do not follow each other in time.
    return bool(marks) and all(0 <= m.start_s <= m.end_s for m in marks or ()) and not _look_like_samples(marks or [])


def _is_log(path: Path, head: str, options: LabelOptions) -> bool:
    """A workbook's log need not be on its first sheet."""
    if options.log_columns or options.log_sheet:
        return True
    is_short = head.count("\n") < HEADER_LINES
    try:
        return bool(find_grids(path, sheet_texts(path) if is_short and is_workbook(path) else {"": head}, options))
    except UnclearLog:
        return True
    except ActdecError:
        return False


def _look_like_samples(marks: Sequence[Mark]) -> bool:
    if not all(is_number(mark.label) or not mark.label for mark in marks):
        return False
    overlaps = sum(later.start_s < (earlier.start_s + earlier.end_s) / 2 for earlier, later in pairwise(marks))
    return overlaps > 0 or any(not mark.label.isdecimal() for mark in marks)


def _table_in(path: Path, text: str, options: LabelOptions) -> LabelTable | list[Mark] | None:
    if not text.strip() and own_suffix(path) in _NEVER_EMPTY:
        raise ActdecError(f"{path}: is empty, which such a file never is, even with no labels. Export it again.")
    if elan.is_eaf(text):
        return None
    if textgrid.is_textgrid(text):
        return textgrid.read_marks(path, text)
    if label_studio.SIGN in text:
        rows = label_studio.read_rows(path, text)
        table = rows and LabelTable.of(path, rows, replace(options, label_column=None))
        return replace(table, is_on_signals_clock=True) if table else []
    return tables.read_table(path, text, options)


def of_tiers(path: Path, marks: list[Mark], wanted: Sequence[str] | None) -> list[Mark]:
    tiers = list(dict.fromkeys(mark.tier for mark in marks if mark.end_s != mark.start_s))
    if len(tiers) > 1 and not wanted:
        raise ActdecError(f"{path}: has the tiers {', '.join(tiers)}. Choose with --tier, or give --tier {ALL_TIERS}.")
    if not wanted or ALL_TIERS in wanted or not any(tiers):
        return marks
    if not (chosen := [mark for mark in marks if folded(mark.tier) in map(folded, wanted)]):
        raise ActdecError(f"{path}: --tier: has no labels in a tier {wanted[0]!r}. {did_you_mean(wanted[0], tiers)}")
    return chosen


def as_segments(marks: Sequence[Mark], options: LabelOptions) -> list[PlacedSegment]:
    """Without the points, and with each label in one spelling of its accents and blanks."""
    if points := [mark for mark in marks if mark.end_s == mark.start_s]:
        logger.warning(f"{points[0].place}: marks a moment, not a stretch of time; {len(points)} such are left out.")
    return [_placed(mark, options.renamed(mark.label)) for mark in marks if mark.end_s != mark.start_s]


def _placed(mark: Mark, label: str) -> PlacedSegment:
    if not label:
        raise ActdecError(f"{mark.place}: the label is empty. Fill it in, or remove it.")
    segment = between(mark.start_s, mark.end_s, label, mark.repetitions)
    if mark.group is not None and (in_place_of_name := placeholder(label)):  # unless --rename has given it one
        segment = replace(segment, label=in_place_of_name, group=mark.group)
    return PlacedSegment(segment, mark.place)
