"""The one reader of logs and prescriptions.

1. `grid` finds each sheet's header, and `titles` and `columns` what each column means. If unsure, `doubts` asks.
2. `outline` tells exercises from headings, totals and remarks.
3. `context` gives each exercise its person and its days, and `amounts` its sets.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

from actdec.base.errors import ActdecError, did_you_mean
from actdec.base.names import folded
from actdec.decoder.corpus.labelfiles.label_options import LabelOptions
from actdec.decoder.corpus.logsheets.amounts import Cells, sets_in, times_a_day
from actdec.decoder.corpus.logsheets.columns import AMOUNTS, UNKNOWN, WHEN, Column, having
from actdec.decoder.corpus.logsheets.context import Context
from actdec.decoder.corpus.logsheets.days import DayReader, tentative_schedule
from actdec.decoder.corpus.logsheets.doses import NOT_DONE, TICK, assumed_of, check_limits, read_degrees
from actdec.decoder.corpus.logsheets.doubts import check_calculated, check_columns, note_unused_columns, with_totals
from actdec.decoder.corpus.logsheets.grid import Grid
from actdec.decoder.corpus.logsheets.matching import LONGEST_VALUE, plain_text
from actdec.decoder.corpus.logsheets.outline import Kind, Line, headings_above, outline
from actdec.decoder.corpus.logsheets.rows import REST, LogRow, LogSheet, Notes

MOST_SETS_OF_FILE = 1_000_000


def read_sheets(
    path: Path,
    grids: Mapping[str, Grid],
    options: LabelOptions,
    date_order: str | None = None,
    recorded_days: Collection[date] | None = None,
    *,
    is_prescription: bool = False,
) -> LogSheet:
    """`grids` has the table of each sheet, by the sheet's name."""
    notes = Notes()
    outlines = {name: with_totals(grid, outline(grid), notes) for name, grid in grids.items()}
    texts = [text for name, grid in grids.items() for text in (name, *_texts_of_days(grid, outlines[name]))]
    days = DayReader(texts, date_order, recorded_days)
    rows: list[LogRow] = []
    columns: dict[str, str] = {}
    unused_words: dict[str, str] = {}
    set_count = 0
    for name, grid in grids.items():
        _check_named(grid, options)
        grid = check_columns(grid, outlines[name])
        note_unused_columns(grid, notes)
        check_calculated(grid, outlines[name])
        context = Context(grid, days, notes, outlines[name])
        if len(grids) > 1:
            context.take_sheet_name(name, grids)
        for title in headings_above(grid):
            context.take_title(title)
        for row in _rows(grid, outlines[name], context, notes, is_prescription=is_prescription):
            rows.append(replace(row, label=options.renamed(row.label)))
            if (set_count := set_count + len(row.sets)) > MOST_SETS_OF_FILE:
                raise ActdecError(f"{row.place}: passes the limit of {MOST_SETS_OF_FILE:,} sets in a file. Split it.")
        columns |= {column.title: column.meaning for column in grid.columns if grid.cells_of(column) or column.role}
        unused_words |= _unused_words(grid, outlines[name])
    has_column = any(having(grid.columns, "subject") for grid in grids.values())
    return LogSheet(path, _with_starts(_with_rest_days(rows)), columns, notes, unused_words, not has_column)


def _rows(
    grid: Grid, lines: Sequence[Line], context: Context, notes: Notes, *, is_prescription: bool
) -> Iterator[LogRow]:
    (exercise,), label = having(grid.columns, "exercise"), ""
    shared = [column for column in having(grid.columns, *AMOUNTS) if not column.days]
    by_days = defaultdict(list)
    for column in grid.columns:
        if column.days:
            by_days[column.days].append(column)
    ticked = [] if is_prescription else [column for column in having(grid.columns, "done") if grid.cells_of(column)]
    has_counts = any(line.kind is Kind.EXERCISE for line in lines)
    for line in lines:
        cells = Cells(grid.place(line.number), line.cells)
        if line.kind not in (Kind.EXERCISE, Kind.UNCOUNTED, Kind.REST):
            context.take(line)
            label = {Kind.VALUES: label, Kind.INTERLUDE: label, Kind.NAME: line.text}.get(line.kind, "")
            continue
        row = context.row(cells)
        if line.kind is Kind.REST:
            notes.add(cells.place, "Rows that say to rest are no exercise", line.text)
            yield context.on_days(row, "")
            continue
        row = replace(row, label=(label := _label(cells, grid, exercise, label, notes)))
        if line.kind is Kind.UNCOUNTED and has_counts and not by_days:
            notes.add(cells.place, "Taken as one set with no count (to leave one out, write 0 sets)", label)
        for column in cells.filled(shared, *AMOUNTS):
            if assumption := assumed_of(cells[column], column.role):
                notes.add(cells.place, assumption, label)
        times = _times(cells, grid, row, ticked)
        range_deg = _range_deg(cells, grid, notes)
        for days, own in by_days.items() if by_days else [("", [])]:
            if not days or any(cells[column] for column in own):
                sets = sets_in(cells, [*(() if any(each.is_one_set for each in own) else shared), *own])
                with cells.reading(exercise):
                    check_limits(len(sets) * times)
                sets = tuple(replace(dose, range_deg=range_deg) for dose in sets) if range_deg else sets
                yield replace(context.on_days(row, days), sets=sets * times)


def _label(cells: Cells, grid: Grid, exercise: Column, above: str, notes: Notes) -> str:
    if cells[exercise].strip('"\u201d\u3003'):
        return cells[exercise]
    # With sets of its own and no day, the row could as well be a total, or an exercise that was forgotten.
    goes_on = cells[exercise] or cells.filled(grid.columns, "set", *WHEN) or not having(grid.columns, "sets")
    if not (above and goes_on):
        raise ActdecError(f"{cells.place}: `{exercise.title}` is empty. Fill it in, or remove the row.")
    notes.add(cells.place, "An empty cell is taken to repeat the one above it", exercise.title)
    return above


def _times(cells: Cells, grid: Grid, row: LogRow, ticked: Sequence[Column]) -> int:
    """How often the row's sets count on each of its days."""
    for column in ticked:
        with cells.reading(column) as cell:
            if not cell or re.fullmatch(NOT_DONE, plain_text(cell)):
                return 0
            if not re.fullmatch(f"1|{TICK}", plain_text(cell)):
                raise ValueError("Write yes or no.")
    for column in cells.filled(grid.columns, "frequency"):
        names_days = row.schedule.weekdays or row.schedule.days or any(each.days for each in grid.columns)
        with cells.reading(column) as cell:
            return times_a_day(cell, column.title, has_weekdays=bool(names_days or cells.filled(grid.columns, "date")))
    return 1


def _range_deg(cells: Cells, grid: Grid, notes: Notes) -> float | None:
    """A cell that gives none stops nothing, since such a column often holds advice for the patient."""
    for column in cells.filled(grid.columns, "range"):
        if range_deg := read_degrees(cell := cells[column][:LONGEST_VALUE]):
            return range_deg
        if re.search(r"[1-9]", cell):
            notes.doubts.append(
                f"{cells.place}: `{column.title}` is {cell[:60]}, so no range is judged. "
                "Write the degrees through which a repetition should move at least, such as 90."
            )
        else:
            notes.add(cells.place, "These ask for no range in degrees", cell)
    return None


def _with_rest_days(rows: list[LogRow]) -> list[LogRow]:
    """A rest among the exercises of the same days is only a pause."""
    busy = {(row.subject, row.schedule) for row in rows if row.label != REST}
    return [
        row for row in rows if row.label != REST or (row.schedule.is_dated and (row.subject, row.schedule) not in busy)
    ]


def _with_starts(rows: list[LogRow]) -> list[LogRow]:
    """A start beside a number of weeks is the programme's, unless it differs between a person's rows."""
    starts: dict[str, set[date | None]] = defaultdict(set)
    for row in rows:
        starts[row.subject] |= {row.programme_start} - {None}

    def start_of(row: LogRow) -> date | None:
        if not row.programme_start:
            return next(iter(starts[row.subject])) if len(starts[row.subject]) == 1 else None
        weeks, days, last = row.schedule.weeks, row.schedule.days, row.schedule.last
        lead = timedelta(weeks=weeks[0][0] - 1) if weeks else timedelta(days=days[0][0] - 1)
        is_own = len(starts[row.subject]) > 1 or (last and last < row.programme_start + lead)
        return row.programme_start - lead if is_own else row.programme_start

    return [replace(row, programme_start=start_of(row)) if starts[row.subject] else row for row in rows]


def _texts_of_days(grid: Grid, lines: Sequence[Line]) -> Iterator[str]:
    yield from (column.days for column in grid.columns)
    yield from (line.text for line in (*headings_above(grid), *lines) if line.kind is Kind.DAYS)
    yield from (cell for column in having(grid.columns, *WHEN) for cell in grid.cells_of(column))


def _check_named(grid: Grid, options: LabelOptions) -> None:
    titles = [column.title for column in grid.columns]
    known = {*map(folded, titles), *(str(column.index + 1) for column in grid.columns)}
    for name in options.column_roles.keys() - known:
        raise ActdecError(f"{grid.origin}: --log-columns: there is no column {name!r}. {did_you_mean(name, titles)}")


def _unused_words(grid: Grid, lines: Sequence[Line]) -> dict[str, str]:
    lone = {
        line.text: f"Write `Patient: {line.text}` on line {line.number}, or add a column `subject`."
        for line in lines
        if line.kind in (Kind.HEADING, Kind.UNCOUNTED) and not tentative_schedule(line.text)
    }
    return lone | {
        cell: f"Give --log-columns 'subject={column.title}', or 'ignore={column.title}'."
        for column in having(grid.columns, UNKNOWN)
        for cell in grid.cells_of(column)
        if not cell.isdecimal()  # a column of numbers has its own warning
    }
