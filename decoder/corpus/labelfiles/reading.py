"""Any label file in: its format is known by its content."""

import logging
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from actdec.base.errors import ActdecError, did_you_mean
from actdec.base.names import folded
from actdec.decoder.corpus.label_checks import PlacedSegment, between
from actdec.decoder.corpus.labelfiles import elan, events, label_studio, lines, log, tables, textgrid
from actdec.decoder.corpus.labelfiles.label_options import ALL_TIERS, LabelOptions
from actdec.decoder.corpus.labelfiles.marks import Mark, Timeline
from actdec.decoder.corpus.labelfiles.study import StudyIndex
from actdec.decoder.corpus.labelfiles.tables import LabelTable
from actdec.decoder.corpus.records import LoggedSet
from actdec.decoder.corpus.table import find_header, table_text
from actdec.frontend.readers.binary import edf
from actdec.frontend.readers.read_options import DEFAULT_OPTIONS, ReadOptions
from actdec.frontend.readers.text.cells import is_number
from actdec.frontend.readers.text.table_lines import TableLines

logger = logging.getLogger(__name__)

_LABEL_SUFFIXES = (".eaf", ".textgrid", ".ctm", ".rttm", ".jsonl")
_NEVER_EMPTY = (".eaf", ".textgrid", ".json")  # an empty one is a failed export, not a recording with no exercise


class LabelFile:
    """It is read once, however many recordings it serves."""

    def __init__(self, path: Path, options: LabelOptions, reading: ReadOptions = DEFAULT_OPTIONS) -> None:
        self._path, self._options, self._reading = path, options, reading
        self._text = None if events.holds_events(path) else table_text(path)
        self._found = None if self._text is None else _table_in(path, self._text, options)
        self._index: StudyIndex[Any] | None = None

    def all_marks(self, timeline: Timeline, signal_names: Sequence[str] = ()) -> list[Mark]:
        path, text, found = self._path, self._text, self._found
        if found is not None:
            return found.marks(found.rows, timeline) if isinstance(found, LabelTable) else found
        if text is None:
            return events.read_marks(path, self._reading, timeline)
        if "<ANNOTATION_DOCUMENT" in text[:2000]:
            return elan.read_marks(path, text, signal_names)
        if (marks := lines.read_marks(path, text, self._options, timeline)) is None:
            raise ActdecError(
                f"{path}: is no known kind of label file. Write a table of start, end and label, in seconds."
            )
        self._found = marks if any(mark.recording for mark in marks) else None  # those formats are in seconds
        return marks

    def marks_of(self, subject: str, name: str, file_stems: Sequence[str], timeline: Timeline) -> list[Mark]:
        if isinstance(table := self._found, LabelTable):
            keyed = ((row.text(table.subject), row.text(table.recording), row) for row in table.rows)
            self._index = self._index or StudyIndex(self._path, keyed)
            return table.marks(self._index.of(subject, name, file_stems), timeline)
        if not self._index or self._found is None:
            marks = self.all_marks(timeline, file_stems)
            self._index = StudyIndex(self._path, ((mark.subject, mark.recording, mark) for mark in marks))
        return self._index.of(subject, name, file_stems)


def read_marks(path: Path, options: LabelOptions, timeline: Timeline) -> list[Mark]:
    return LabelFile(path, options).all_marks(timeline)


def holds_only_labels(path: Path) -> bool:
    """For a file of which nothing is said. Only its beginning is read."""
    if edf.is_edf(path):
        header = edf.read_header(path)
        return len(header.annotation_columns) == len(header.labels)
    if path.suffix.lower() in _LABEL_SUFFIXES or events.holds_events(path):
        return path.suffix.lower() in _LABEL_SUFFIXES
    try:
        head = b"\n".join(
            next(TableLines(path, "" if path.suffix.lower() == ".xlsx" else None).chunks(), b"").split(b"\n", 200)[:200]
        ).decode()
    except ActdecError:
        return False
    if (
        "<ANNOTATION_DOCUMENT" in head
        or textgrid.is_textgrid(head)
        or label_studio.SIGN in head
        or tables.has_header(path, head)
        or find_header(path, head, log.is_header)
    ):
        return True
    try:
        marks = lines.read_marks(path, head, LabelOptions(), Timeline())
    except ActdecError:
        return False
    # Three columns of samples look like start, end and label, but do not follow each other in time.
    return bool(marks) and all(0 <= m.start_s <= m.end_s for m in marks or ()) and not _look_like_samples(marks or [])


def _look_like_samples(marks: Sequence[Mark]) -> bool:
    if not all(is_number(mark.label) or not mark.label for mark in marks):
        return False
    overlaps = sum(later.start_s < (earlier.start_s + earlier.end_s) / 2 for earlier, later in pairwise(marks))
    return overlaps > 0 or any(not mark.label.isdecimal() for mark in marks)


def _table_in(path: Path, text: str, options: LabelOptions) -> LabelTable | list[Mark] | None:
    if not text.strip() and path.suffix.lower() in _NEVER_EMPTY:
        raise ActdecError(f"{path}: is empty, which such a file never is, even with no labels. Export it again.")
    if "<ANNOTATION_DOCUMENT" in text[:2000]:
        return None
    if textgrid.is_textgrid(text):
        return textgrid.read_marks(path, text)
    if label_studio.SIGN in text:
        rows = label_studio.read_rows(path, text)
        return LabelTable.of(path, rows, replace(options, label_column=None)) if rows else []
    found = tables.read_table(path, text, options)
    return log.read_marks(path, text, options.label_column) if found is None else found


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
    renamed = _new_names(options)
    spans = [replace(mark, label=_plain(mark.label)) for mark in marks if mark.end_s != mark.start_s]
    if unnamed := [mark for mark in spans if not mark.label]:
        raise ActdecError(f"{unnamed[0].place}: the label is empty. Fill it in, or remove it.")
    return [
        PlacedSegment(between(m.start_s, m.end_s, renamed.get(m.label, m.label), m.repetitions), m.place) for m in spans
    ]


def as_log(marks: Sequence[Mark], options: LabelOptions) -> list[tuple[LoggedSet, str]]:
    """Each set with its place in the file."""
    renamed = _new_names(options)
    return [(LoggedSet(renamed.get(_plain(m.label), _plain(m.label)), m.repetitions), m.place) for m in marks]


def _new_names(options: LabelOptions) -> dict[str, str]:
    return {_plain(old): new.strip() for old, _, new in (pair.partition("=") for pair in options.rename)}


def _plain(label: str) -> str:
    return "".join(
        " " if unicodedata.category(c) in ("Cc", "Zs", "Zl", "Zp") else c for c in unicodedata.normalize("NFC", label)
    ).strip()
