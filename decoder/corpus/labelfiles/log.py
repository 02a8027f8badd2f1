"""Logs and prescriptions: tables of sets in their order, with no times."""

from collections.abc import Sequence
from pathlib import Path

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.labelfiles import tables
from actdec.decoder.corpus.labelfiles.marks import Mark
from actdec.decoder.corpus.table import find_table

_MOST_SETS = 1000  # of one row
_MOST_OTHER_COLUMNS = 2  # such as a weight and a remark; more would be the channels of a signal with labelled rows
_REMARKS = ("sets", "date", "day", "note", "notes", "comment", "comments")


def read_marks(path: Path, text: str, label_column: str | None) -> list[Mark] | None:
    """A mark for each set. None if the text is no such table."""
    if not (rows := find_table(path, text, lambda names: is_header(names, label_column))):
        return None if rows is None else []
    label, names = tables.label_column_of(path, rows, label_column), list(rows[0].cells)
    recording, subject, count = (
        tables.first_of(known, names) for known in (tables.RECORDINGS, tables.SUBJECTS, tables.COUNTS)
    )
    marks = []
    for row in rows:
        sets, repetitions = row.count("sets"), row.count(count)
        mark = Mark(0.0, 0.0, row.name(label), row.place, "", row.text(recording), repetitions, row.text(subject), True)
        marks += [mark] * count_sets(sets, repetitions, row.place)
    return marks


def count_sets(sets: int | None, repetitions: int | None, place: str) -> int:
    """How many sets a row stands for. One with 0 repetitions was not done."""
    if sets and sets > _MOST_SETS:
        raise ActdecError(f"{place}: `sets` is {sets}, and the limit is {_MOST_SETS}. Check the column.")
    return 0 if repetitions == 0 else 1 if sets is None else sets


def is_header(names: Sequence[str], label_column: str | None = None) -> bool:
    known = (*tables.LABELS, *tables.COUNTS, *tables.RECORDINGS, *tables.SUBJECTS, *_REMARKS, "")
    is_named = bool(label_column or tables.first_of(tables.LABELS, names))
    is_counted = bool(tables.first_of((*tables.COUNTS, "sets"), names))
    return is_named and is_counted and sum(name not in known for name in names) <= _MOST_OTHER_COLUMNS
