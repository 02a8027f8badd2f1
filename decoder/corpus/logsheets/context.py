"""Whose row it is, and for which days: by its own cells, the cells above them, a heading, or the sheet's name."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from datetime import date

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.logsheets.amounts import Cells
from actdec.decoder.corpus.logsheets.columns import WHEN, WHO, Column, having
from actdec.decoder.corpus.logsheets.days import DayReader, tentative_schedule
from actdec.decoder.corpus.logsheets.grid import Grid
from actdec.decoder.corpus.logsheets.outline import Kind, Line
from actdec.decoder.corpus.logsheets.rows import REST, LogRow, Notes
from actdec.decoder.corpus.logsheets.schedule import EVERY_DAY, Schedule

_DITTO = re.compile(r"(?i)[\"\u201d\u3003]+|''|ditto|same(?: as above)?")
_EVERYONE = re.compile(r"(?i)\*|all(?: \w+s)?|every(?:one|body)|alle")
_NO_END = re.compile(r"(?i)ongoing|open|onwards?|end|discharge|further notice")

_BY_ROLE: dict[str, Callable[[Schedule], Schedule]] = {
    "from": Schedule.onwards,
    "until": Schedule.up_to,
    "rest": Schedule.on_other_weekdays,
}


class Context:
    """It follows one sheet from its top."""

    def __init__(self, grid: Grid, days: DayReader, notes: Notes, lines: Sequence[Line]) -> None:
        self._grid, self._days, self._notes = grid, days, notes
        self._columns = having(grid.columns, *WHO, *WHEN)
        self._first_ungrouped = having(grid.columns, "exercise")[0].index
        self._carried: dict[Column, str] = {}
        self._headings: dict[bool, Schedule] = {}  # by whether it is of weeks
        self._subject, self._sheet_days = "", EVERY_DAY
        self._start: date | None = None
        self._lines = lines

    def take_sheet_name(self, name: str, all_names: Collection[str]) -> None:
        """Of a workbook with several. Among other names, Sam and W1 are people."""
        origin = self._grid.origin
        if tentative_schedule(name) and (len(name) > 3 or all(map(tentative_schedule, all_names))):
            self._sheet_days = self._read(origin, name)
            self._notes.add(origin, "The sheets' names give the days of their rows", name)
        elif having(self._grid.columns, "subject"):
            self._notes.add(origin, "These sheets are read as one table; --log-sheet reads one alone", name)
        else:
            self._subject = name
            self._notes.add(origin, "The sheets' names give the person, where no heading does", name)

    def take_title(self, line: Line) -> None:
        """A lone date above the header is more likely the day on which the sheet was written."""
        schedule = tentative_schedule(line.text) if line.kind is Kind.DAYS else None
        alike = (tentative_schedule(each.text) for each in self._lines if each.kind is Kind.DAYS)
        if schedule and schedule.first and re.search(r"(?i)\b(start|begin)", " ".join(line.cells)):
            self._start = self._read(self._grid.place(line.number), line.text).first
        elif (
            not schedule
            or len(schedule.weekdays) > 1
            or any(each and bool(each.weeks) == bool(schedule.weeks) for each in alike)
        ):
            self.take(line, is_title=True)
        elif schedule.is_dated:
            self._notes.add(self._grid.place(line.number), "The title does not limit the days of the rows", line.text)

    def take(self, line: Line, *, is_title: bool = False) -> None:
        """A row that is no exercise."""
        place = self._grid.place(line.number)
        cells = Cells(place, line.cells)
        if line.kind is not Kind.TOTAL and not is_title and cells.filled(self._columns, *WHO, *WHEN):
            self._carry(cells)
        if line.kind is Kind.PERSON:
            self._subject, self._carried, self._headings = line.text, {}, {}
            self._notes.add(place, "Headings name the person of the rows below", line.text)
        elif line.kind is Kind.DAYS:
            schedule = self._read(place, line.text)
            self._headings = ({} if schedule.weeks else self._headings) | {bool(schedule.weeks): schedule}
            self._notes.add(place, "Headings name the days of the rows below", line.text)
        elif line.kind is Kind.INTERLUDE:
            self._notes.add(place, "Left out as pauses or notes between the sets", line.text)
        elif line.kind in (Kind.TOTAL, Kind.HEADING):
            self._notes.add(place, "Left out as totals, headings or remarks", line.text)

    def row(self, cells: Cells) -> LogRow:
        """As yet without an exercise."""
        self._carry(cells)
        texts = {column.role: text for column, text in self._carried.items()}
        schedule, first_day = self._sheet_days, None
        for heading in self._headings.values():
            schedule = self._both(cells.place, schedule, heading)
        for column in cells.filled(self._grid.columns, "frequency"):
            schedule = self._both(cells.place, schedule, tentative_schedule(cells[column]) or EVERY_DAY)
        for column, text in self._carried.items():
            if column.role in WHEN and not (column.role == "until" and _NO_END.fullmatch(text)):
                own = self._read(f"{cells.place}, column `{column.title}`", text, column)
                if column.role == "rest" and not own.weekdays:
                    raise ActdecError(f"{cells.place}: `{column.title}` is {text}. Write weekdays, such as Sat, Sun.")
                if column.role == "from" and own.first:
                    first_day = own.first
                else:
                    schedule = self._both(cells.place, schedule, _BY_ROLE.get(column.role, replace)(own))
        subject = "" if _EVERYONE.fullmatch(subject := texts.get("subject", self._subject)) else subject
        return LogRow(cells.place, REST, (), subject, texts.get("recording", ""), schedule, first_day)

    def on_days(self, row: LogRow, title: str) -> LogRow:
        """Narrowed to the days of a column, and with its start put to use."""
        schedule = self._both(row.place, row.schedule, self._read(self._grid.origin, title) if title else EVERY_DAY)
        if schedule.first and schedule.first == schedule.last:
            if schedule.weekdays and schedule.first.weekday() not in schedule.weekdays:
                raise ActdecError(f"{row.place}: {schedule.first} is a {schedule.first:%A}. Mend the date or the day.")
            schedule = Schedule(schedule.first, schedule.last)
        if schedule.counts_from_start:
            return replace(row, schedule=schedule, programme_start=row.programme_start or self._start)
        schedule = self._both(row.place, schedule, Schedule(first=row.programme_start))
        return replace(row, schedule=schedule, programme_start=None)

    def _carry(self, cells: Cells) -> None:
        """As in an outline, an empty cell repeats the one above until a cell to its left changes."""
        has_changed = False
        for column in self._columns:
            if (text := cells[column]) and not _DITTO.fullmatch(text):
                has_changed |= self._carried.get(column) != text
                self._carried[column] = text
            elif not text and column in self._carried:
                if column.role in (*WHO, "date") or (column.index < self._first_ungrouped and not has_changed):
                    self._notes.add(cells.place, "An empty cell is taken to repeat the one above it", column.title)
                else:
                    del self._carried[column]

    def _read(self, place: str, text: str, column: Column | None = None) -> Schedule:
        try:
            return self._days.schedule(text, column.numbers if column else "")
        except ValueError as error:
            other = f" To leave the column out, give --log-columns 'ignore={column.title}'." if column else ""
            raise ActdecError(f"{place}: cannot tell the days from {text[:60]!r}. {error}{other}") from None

    @staticmethod
    def _both(place: str, schedule: Schedule, other: Schedule) -> Schedule:
        try:
            return schedule & other if other.is_dated else schedule
        except ValueError as error:
            raise ActdecError(f"{place}: is for {schedule}, and for {other}. {error}") from None
