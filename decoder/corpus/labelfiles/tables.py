"""Labels in tables with a header: intervals, BIDS events, BORIS, and actdec's own segments.tsv."""

import logging
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from actdec.base.errors import ActdecError, did_you_mean
from actdec.base.names import folded
from actdec.decoder.corpus.labelfiles.label_options import LabelOptions
from actdec.decoder.corpus.labelfiles.marks import Mark, Timeline
from actdec.decoder.corpus.labelfiles.times import DURATION, END, START, clock_of, elapsed_s, in_unit
from actdec.decoder.corpus.table import Row, find_header, find_table
from actdec.frontend.readers.text.cells import is_number
from actdec.frontend.readers.times.dates import AmbiguousDate, find_date_order

logger = logging.getLogger(__name__)

LABELS = (
    "label",
    "activity",
    "exercise",
    "behavior",
    "behaviour",
    "trialtype",
    "value",
    "class",
    "annotation",
    "event",
)
_VAGUE_LABELS = ("text", "name", "type", "description")
RECORDINGS = ("recording", "recordingid", "observationid", "file", "filename")
SUBJECTS = ("subject", "subjectid", "participant", "participantid", "patient", "patientid")
COUNTS = ("repetitions", "reps", "nreps", "repcount")
_NO_LABEL = "n/a"  # in BIDS


@dataclass(frozen=True)
class LabelTable:
    """Rows that are yet to be placed on a recording's time."""

    rows: list[Row]
    options: LabelOptions
    label: str  # this and the following are names of columns; empty for one that it lacks
    start: str
    end: str
    duration: str
    recording: str
    subject: str
    count: str
    tier: str
    date_order: str | None  # if all its dates together settle that

    @classmethod
    def of(cls, path: Path, rows: list[Row], options: LabelOptions) -> "LabelTable":
        names, label = list(rows[0].cells), label_column_of(path, rows, options.label_column)
        if "observationid" in names:  # BORIS's "Time offset" is no end
            names = [name for name in names if not name.startswith("timeoffset")]
        start, duration = _first(START, names), _first(DURATION, names)
        end = _first(END, names[names.index(start) :]) or _first(END, names)
        recording, subject, count = (first_of(known, names) for known in (RECORDINGS, SUBJECTS, COUNTS))
        tier, subject = ("subject", "") if "observationid" in names else ("", subject)
        if unnamed := [row for row in rows if row.text(label) == _NO_LABEL]:
            logger.warning(f"{unnamed[0].place}: the label is {_NO_LABEL}; {len(unnamed)} such rows are left out.")
        date_order = None
        with suppress(AmbiguousDate):
            date_order = find_date_order([row.text(start) for row in rows], None)
        named = [row for row in rows if row.text(label) != _NO_LABEL]
        return cls(named, options, label, start, end, duration, recording, subject, count, tier, date_order)

    def marks(self, rows: Sequence[Row], timeline: Timeline) -> list[Mark]:
        if not rows:
            return []
        timeline = replace(timeline, date_order=timeline.date_order or self.date_order)
        seconds, marks = clock_of(rows, self.start, self.options, timeline), []
        for row in rows:
            start_s = end_s = seconds(row, self.start)
            if self.end and (row.has(self.end) or not self.duration):
                end_s = seconds(row, self.end)
            elif ":" in row.text(self.duration):
                end_s += elapsed_s(row, self.duration)
            elif row.has(self.duration):  # BIDS writes n/a for a moment
                end_s += in_unit(row, self.duration, self.options, timeline, self.start)
            tier, recording = row.text("tier") or row.text(self.tier), row.text(self.recording)
            count, subject = row.count(self.count), row.text(self.subject)
            marks.append(Mark(start_s, end_s, row.name(self.label), row.place, tier, recording, count, subject))
        return marks


def read_table(path: Path, text: str, options: LabelOptions) -> LabelTable | list[Mark] | None:
    """None if the text is no such table. Marks, if those need nothing of the recording."""
    if (rows := find_table(path, text, _is_event_header)) is not None:
        return list(_paired_events(path, rows, options.label_column))
    rows = find_table(path, text, _is_interval_header)
    return LabelTable.of(path, rows, options) if rows else None if rows is None else []


def has_header(path: Path, text: str) -> bool:
    return find_header(path, text, lambda names: _is_event_header(names) or _is_interval_header(names)) is not None


def _is_interval_header(names: Sequence[str]) -> bool:
    return bool(_first(START, names) and (_first(END, names) or _first(DURATION, names))) and len(names) > 2


def _is_event_header(names: Sequence[str]) -> bool:
    return {"time", "behavior"} <= set(names) and bool({"status", "behaviortype"} & set(names))


def _first(pattern: re.Pattern[str], names: Sequence[str]) -> str:
    return next(filter(pattern.fullmatch, names), "")


def first_of(known: Sequence[str], names: Sequence[str]) -> str:
    return next((name for name in known if name in names), "")


def label_column_of(path: Path, rows: Sequence[Row], wanted: str | None) -> str:
    names = list(rows[0].cells)
    if wanted:
        if folded(wanted) not in names:
            raise ActdecError(f"{path}: --label-column: there is no column {wanted!r}. {did_you_mean(wanted, names)}")
        return wanted
    known = [name for name in LABELS + _VAGUE_LABELS if name in names]
    if known[:2] == ["trialtype", "value"] and len({row.text("trialtype") for row in rows}) == 1:
        values = {row.text("value") for row in rows}
        return "value" if len(values) > 1 and not all(map(is_number, values)) else "trialtype"
    others = [name for name in names if not any(pattern.fullmatch(name) for pattern in (START, END, DURATION))]
    others = [
        name for name in others if name not in (*COUNTS, *RECORDINGS, *SUBJECTS, "confidence", "clock", "tier", "")
    ]
    if not known and not others:
        raise ActdecError(f"{path}: has no column of labels. Add one called `label`.")
    if not known and len(others) != 1:
        raise ActdecError(
            f"{path}: has no column `label`. Name the one with the labels by --label-column: {', '.join(others)}."
        )
    return (known or others)[0]


def _paired_events(path: Path, rows: Sequence[Row], wanted: str | None) -> Iterator[Mark]:
    """BORIS's rows of START, STOP and POINT."""
    begun: dict[tuple[str, str, str], Row] = {}
    label = label_column_of(path, rows, wanted) if wanted and rows else "behavior"
    for row in rows:
        key = (row.text("subject"), row.name("behavior"), row.text("observation id"))
        status = (row.text("status") or row.text("behavior type")).upper()
        if (status == "STOP") != (key in begun) or status not in ("START", "STOP", "POINT"):
            raise ActdecError(
                f"{row.place}: this {status or 'row'} of {key[1]!r} has no partner. Pair each START with a STOP."
            )
        if status == "START":
            begun[key] = row
        else:
            first = begun.pop(key, row)
            yield Mark(first.number("time"), row.number("time"), first.name(label), first.place, key[0], key[2])
    for row in begun.values():
        raise ActdecError(f"{row.place}: this START of {row.name('behavior')!r} has no STOP. Add one.")
