"""Labels in tables with a header: intervals, BIDS events, BORIS, and actdec's own segments.tsv."""

import logging
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import pairwise
from pathlib import Path

from actdec.base.errors import ActdecError, did_you_mean
from actdec.base.names import folded
from actdec.decoder.corpus.labelfiles.label_options import LabelOptions
from actdec.decoder.corpus.labelfiles.marks import Mark, Timeline
from actdec.decoder.corpus.labelfiles.times import DURATION, END, START, clock_of, elapsed_s, in_unit, signals_own_clock
from actdec.decoder.corpus.logsheets.columns import having
from actdec.decoder.corpus.logsheets.days import DayReader, tentative_schedule
from actdec.decoder.corpus.logsheets.titles import by_titles
from actdec.decoder.corpus.table import HEADER_LINES, Row, find_header, find_table
from actdec.decoder.corpus.unnamed import placeholder
from actdec.frontend.readers.text.cells import is_number
from actdec.frontend.readers.times.dates import AmbiguousDate, find_date_order, is_time, parse_date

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
_DATES = ("date", "datum", "sessiondate")
_NO_LABEL = "n/a"  # in BIDS
IDENTITY = "identity"  # the column in which the page says whose labels it has saved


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
    day: str  # the column with each row's date
    is_on_signals_clock: bool = False  # its numbers are those of the signal file's time column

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
        day = "" if parse_date(rows[0].text(start), "dmy") else first_of(_DATES, names) or _date_column(rows, start)
        named = [row for row in _filled_down(rows, day) if row.text(label) != _NO_LABEL]
        return cls(named, options, label, start, end, duration, recording, subject, count, tier, date_order, day)

    def marks(self, rows: Sequence[Row], timeline: Timeline) -> list[Mark]:
        if not (rows := [row for row in rows if not self._only_names_a_recording(row)]):
            return []
        days = self._days_of(rows, timeline)
        timeline = replace(timeline, date_order=timeline.date_order or self.date_order)
        rows, marks = self._of_recorded_days(rows, days, timeline), []
        own_clock = signals_own_clock(rows, self.start, self.options, timeline) if self.is_on_signals_clock else None
        seconds = own_clock or clock_of(rows, self.start, self.options, timeline, days)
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
            mark = Mark(start_s, end_s, row.name(self.label), row.place, tier, recording, count, subject)
            has_no_name = is_number(row.text("group")) and placeholder(mark.label)
            marks.append(replace(mark, group=row.count("group")) if has_no_name else mark)
        return marks

    def _only_names_a_recording(self, row: Row) -> bool:
        """The page saves such a row for a recording that has no labels."""
        return IDENTITY in row.cells and not any(map(row.text, (self.start, self.end, self.duration, self.label)))

    @cached_property
    def _dates(self) -> set[str]:
        return {row.text(self.day) for row in self.rows}

    def _days_of(self, rows: Sequence[Row], timeline: Timeline) -> dict[str, date]:
        """By each row's place. Empty where they add nothing, as to seconds from the start of a named recording."""
        has_one_day = len({row.text(self.day) for row in rows}) == 1
        if "" in self._dates or (not is_time(rows[0].text(self.start)) and (has_one_day or self.recording)):
            return {}
        if has_one_day and len(timeline.days) < 2 and not tentative_schedule(rows[0].text(self.day)):
            return {}
        reader, days = DayReader(self._dates, timeline.date_order, timeline.days), {}
        for row in rows:
            try:
                days[row.place] = reader.day(row.text(self.day))
            except ValueError as error:
                raise ActdecError(f"{row.place}: `{self.day}` is {row.text(self.day)}. {error}") from None
        return days

    def _of_recorded_days(self, rows: Sequence[Row], days: dict[str, date], timeline: Timeline) -> Sequence[Row]:
        """One table may serve the recordings of several days. If it has none of this one's, its labels lie outside."""
        if len(set(days.values())) < 2 or timeline.duration_s is None:
            return rows
        if not (recorded := timeline.days):
            if timeline.may_span_days and not is_time(rows[0].text(self.start)):
                return rows
            raise ActdecError(
                f"{rows[0].place}: the labels are of several days, but the signal has no date. Give its --start-time."
            )
        if own := [row for row in rows if days[row.place] in recorded]:
            if len(own) < len(rows):
                logger.info(
                    f"{own[0].place}: the recording of {recorded[0]} takes the {len(own)} row(s) of its own days."
                )
            return own
        if is_time(rows[0].text(self.start)):
            return rows
        raise ActdecError(f"{rows[0].place}: no row has the date of the recording, {recorded[0]}. Check the dates.")


def read_table(path: Path, text: str, options: LabelOptions) -> LabelTable | list[Mark] | None:
    """None if the text is no such table. Marks, if those need nothing of the recording."""
    if (rows := find_table(path, text, _is_event_header, _holds_numbers)) is not None:
        return list(_paired_events(path, rows, options.label_column))
    if (rows := find_table(path, text, _is_interval_header, _holds_numbers)) is None or _is_dated_log(rows):
        return None
    return LabelTable.of(path, rows, options) if rows else []


def has_header(path: Path, text: str) -> bool:
    return find_header(path, text, lambda names: _is_event_header(names) or _is_interval_header(names)) is not None


def _is_dated_log(rows: Sequence[Row]) -> bool:
    """Its start and end are whole days, or those of a session whose sets are numbered."""
    names = list(rows[0].cells) if rows else []
    starts, ends = ([row.text(_first(pattern, names)) for row in rows[:HEADER_LINES]] for pattern in (START, END))
    cells = [cell.removesuffix("T00:00:00") for cell in (*starts, *ends) if cell]
    if cells and not any(":" in cell or is_number(cell) for cell in cells):
        return bool(tentative_schedule(cells[0]))
    share_a_start = any(first == second and not is_number(first) for first, second in pairwise(starts))
    return bool({"setindex", "setorder"} & set(names)) and share_a_start


def _date_column(rows: Sequence[Row], start: str) -> str:
    """Beside times of day, any title that a log could have for the day will do, if dates stand below it."""
    titled = having(by_titles(rows[0].titles, {}), "date", "day", "from") if is_time(rows[0].text(start)) else []
    for name in (folded(column.title) for column in titled):
        if name != start and (schedule := tentative_schedule(rows[0].text(name))) and schedule.first:
            return name
    return ""


def _holds_numbers(name: str) -> bool:
    return name in ("time", *COUNTS) or any(pattern.fullmatch(name) for pattern in (START, END, DURATION))


def _filled_down(rows: list[Row], column: str) -> Iterator[Row]:
    above = ""
    for row in rows:
        above = row.text(column) or above
        yield replace(row, cells=row.cells | {column: above}) if column else row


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
        name
        for name in others
        if name not in (*COUNTS, *RECORDINGS, *SUBJECTS, *_DATES, "confidence", "clock", "tier", "")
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
