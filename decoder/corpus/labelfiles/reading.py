"""Any label file in: its format is known by its content."""

import logging
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path, PureWindowsPath

from actdec.decoder.corpus.labelfiles import elan, lines, log, tables, textgrid
from actdec.decoder.corpus.labelfiles.marks import Mark, Timeline
from actdec.decoder.corpus.labelfiles.options import ALL_TIERS, LabelOptions
from actdec.decoder.corpus.labels import PlacedSegment, between
from actdec.decoder.corpus.records import LoggedSet
from actdec.decoder.corpus.table import find_header, table_text
from actdec.frontend.errors import ActdecError, did_you_mean
from actdec.frontend.names import folded
from actdec.frontend.readers import edf
from actdec.frontend.readers.cells import is_number
from actdec.frontend.readers.text import line_chunks

logger = logging.getLogger(__name__)

_LABEL_SUFFIXES = (".eaf", ".textgrid", ".ctm", ".rttm", ".jsonl", ".xlsx")


def read_marks(path: Path, options: LabelOptions, timeline: Timeline) -> list[Mark]:
    if edf.is_edf(path):
        annotations = enumerate(edf.read_annotations(path), start=1)
        return [
            Mark(onset_s, onset_s + length_s, text, f"{path}, annotation {n}")
            for n, (onset_s, length_s, text) in annotations
        ]
    if (marks := _marks_in(path, table_text(path), options, timeline)) is None:
        raise ActdecError(
            f"{path}: is no known kind of label file. Write a table with the columns start, end and label, in seconds."
        )
    return marks


def holds_only_labels(path: Path) -> bool:
    """For a file of which nothing is said. Only its beginning is read."""
    if edf.is_edf(path):
        header = edf.read_header(path)
        return len(header.annotation_columns) == len(header.labels)
    if path.suffix.lower() in _LABEL_SUFFIXES:
        return True
    try:
        head = b"\n".join(next(line_chunks(path), b"").split(b"\n", 200)[:200]).decode()
    except ActdecError:
        return False
    if (
        "<ANNOTATION_DOCUMENT" in head
        or "ooTextFile" in head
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


def _marks_in(path: Path, text: str, options: LabelOptions, timeline: Timeline) -> list[Mark] | None:
    if "<ANNOTATION_DOCUMENT" in text[:2000]:
        return elan.read_marks(path, text)
    if "ooTextFile" in text[:200]:
        return textgrid.read_marks(path, text)
    marks = tables.read_marks(path, text, options, timeline)
    marks = log.read_marks(path, text, options.label_column) if marks is None else marks
    return lines.read_marks(path, text, options, timeline) if marks is None else marks


def of_tiers(path: Path, marks: list[Mark], wanted: Sequence[str] | None) -> list[Mark]:
    tiers = list(dict.fromkeys(mark.tier for mark in marks if mark.end_s != mark.start_s))
    if len(tiers) > 1 and not wanted:
        raise ActdecError(f"{path}: has the tiers {', '.join(tiers)}. Choose with --tier, or give --tier {ALL_TIERS}.")
    if not wanted or ALL_TIERS in wanted or not any(tiers):
        return marks
    if not (chosen := [mark for mark in marks if folded(mark.tier) in map(folded, wanted)]):
        raise ActdecError(f"{path}: --tier: has no labels in a tier {wanted[0]!r}. {did_you_mean(wanted[0], tiers)}")
    return chosen


def of_recording(path: Path, marks: list[Mark], name: str, file_stems: Sequence[str] = ()) -> list[Mark]:
    """A table may name the recording, or one of its files."""
    names = list(dict.fromkeys(mark.recording for mark in marks))
    wanted = {folded(each) for each in (name, *file_stems)}
    alike = [each for each in names if folded(each) in wanted or folded(PureWindowsPath(each).stem) in wanted]
    own = [name] if name in names else alike
    if not own and len(names) > 1:
        raise ActdecError(f"{path}: labels several recordings, but none called {name!r}. {did_you_mean(name, names)}")
    if not own and any(names):
        logger.warning(f"{path}: names the recording {names[0]!r}, and is used for {name!r}.")
    return [mark for mark in marks if not own or mark.recording in own]


def of_subject(path: Path, marks: list[Mark], subject: str) -> list[Mark]:
    if len(subjects := {mark.subject for mark in marks} - {""}) < 2:
        return marks
    if own := [mark for mark in marks if folded(mark.subject).lstrip("0") == folded(subject).lstrip("0")]:
        return own
    if any(mark.recording for mark in marks):
        return marks
    raise ActdecError(
        f"{path}: labels several subjects, but none called {subject!r}. {did_you_mean(subject, sorted(subjects))}"
    )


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
