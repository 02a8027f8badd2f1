"""The sets that the cells of one row make together."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.logsheets.columns import Column, having
from actdec.decoder.corpus.logsheets.days import DAILY, tentative_schedule
from actdec.decoder.corpus.logsheets.doses import (
    NOT_DONE,
    TICK,
    Dose,
    check_limits,
    read_doses,
    read_seconds,
    read_set_count,
)
from actdec.decoder.corpus.logsheets.matching import LONGEST_VALUE, plain_text

_TIMES = {"once": "1", "twice": "2", "thrice": "3", "one": "1", "two": "2", "three": "3", "four": "4", "five": "5"}
_TIMES |= {"qd": "daily", "bid": "2x daily", "tid": "3x daily", "qid": "4x daily"}
_A_DAY, _A_WEEK = (
    r"(?:(?:per|a|each|pro|/) ?)?(?:day|daily|d|tag|taglich)",
    r"(?:(?:per|a|pro|/) ?)?(?:week|weekly|wk|woche)",
)


class Cells:
    """Of one row. A ValueError within `reading` gets the row's place and the cell."""

    def __init__(self, place: str, cells: Sequence[str]) -> None:
        self.place, self._cells = place, cells

    def __getitem__(self, column: Column) -> str:
        return self._cells[column.index]

    def filled(self, columns: Sequence[Column], *roles: str) -> list[Column]:
        return [column for column in having(columns, *roles) if self[column]]

    @contextmanager
    def reading(self, column: Column) -> Iterator[str]:
        try:
            if column.role != "exercise" and len(self[column]) > LONGEST_VALUE:
                raise ValueError(f"The limit is {LONGEST_VALUE} characters. Put remarks in a column of their own.")
            yield self[column]
        except ValueError as error:
            raise ActdecError(f"{self.place}: `{column.title}` is {self[column][:60]}. {error}") from None


def sets_in(cells: Cells, columns: Sequence[Column]) -> tuple[Dose, ...]:
    """Of two columns with one role, the later counts. Sets of 0 repetitions were not done."""
    by_role = {column.role: column for column in columns if cells[column]}
    set_count, doses = None, None
    if column := by_role.get("sets"):
        with cells.reading(column) as cell:
            if (set_count := read_set_count(cell)) is None:
                if "repetitions" in by_role:
                    raise ValueError("Write how many sets there are, such as 3.")
                doses = read_doses(cell)
    if set_count == 0:
        return ()
    if one_each := [column for column in columns if column.is_one_set]:
        doses = _one_each(cells, one_each, set_count)
    elif column := by_role.get("repetitions"):
        with cells.reading(column) as cell:
            doses = read_doses(cell, set_count, sets_come_first=column.sets_come_first)
    elif doses is None and (column := by_role.get("total")):
        with cells.reading(column) as cell:
            doses = _shared_out(read_doses(cell), set_count or 1)
    if column := by_role.get("entry"):
        with cells.reading(column) as cell:
            doses = _entry(cell, set_count, doses)
    if doses is None:
        doses = (Dose(),) * (set_count or 1)
    if column := by_role.get("most"):
        with cells.reading(column) as cell:
            ranges = (f"{dose.repetitions}-{cell}" if dose.repetitions else cell for dose in doses)
            doses = tuple(dose for each in ranges for dose in read_doses(each, 1))
    for column in filter(None, map(by_role.get, ("hold", "duration"))):
        with cells.reading(column) as cell:
            doses = _held(doses, cell, column, set_count)
    return tuple(dose for dose in doses if dose.repetitions != 0 or dose.most_repetitions)


def times_a_day(cell: str, title: str, *, has_weekdays: bool) -> int:
    """Of a cell such as "twice daily". A number of days a week needs weekdays beside it."""
    text = re.sub(r"[a-z]+", lambda word: _TIMES.get(word[0], word[0]), plain_text(cell))
    if re.fullmatch(r"x? ?\d+(-\d+)? ?x?", text):
        text += " " + next((unit for unit in ("week", "day", "daily") if unit in title.lower()), "")
    number = r"x? ?(\d{1,4})(?:-\d+)? ?(?:x|times?|mal|days?(?= ?[/ap]))? ?"
    if found := re.search(number + _A_WEEK + r"\b", text):
        if found[1] != "7" and not has_weekdays:
            raise ValueError("That does not say on which days. Name them, as in Mon, Wed, Fri.")
        text = text.replace(found[0], "").strip(" ,;()")
    if found := re.fullmatch(number + _A_DAY, text):
        return int(found[1])
    if text and not re.fullmatch(DAILY, text) and not tentative_schedule(text):
        raise ValueError("Write such as daily, 2x a day, or Mon, Wed, Fri.")
    return 1


def _one_each(cells: Cells, columns: Sequence[Column], set_count: int | None) -> tuple[Dose, ...]:
    """Where there is a column for each set."""
    doses: list[Dose] = []
    for column in cells.filled(columns, "repetitions"):
        with cells.reading(column) as cell:
            if len(own := read_doses(cell)) > 1:
                raise ValueError("Its column is for one set. Write that set's repetitions.")
            doses += own
    return tuple(doses) if doses or set_count is None else (Dose(),) * set_count


def _shared_out(totals: Sequence[Dose], set_count: int) -> tuple[Dose, ...]:
    if len(totals) != 1 or totals[0].repetitions is None or totals[0].most_repetitions:
        raise ValueError("Write a whole number.")
    each, left = divmod(totals[0].repetitions, set_count)
    return tuple(Dose(each + (number < left)) for number in range(set_count))


def _entry(cell: str, set_count: int | None, doses: tuple[Dose, ...] | None) -> tuple[Dose, ...] | None:
    """A cell under a day or a week: a tick for the row's own sets, or whatever the row leaves open."""
    text = plain_text(cell)
    if re.fullmatch(NOT_DONE, text):
        return ()
    if re.fullmatch(TICK, text) or (text == "1" and set_count and doses):
        return doses
    if not (text.isdecimal() and doses):
        return read_doses(cell, set_count if text.isdecimal() else None)
    if set_count or len(doses) > 1:
        raise ValueError("It could be sets, repetitions or sessions. Write x for the row's own sets, or such as 3x10.")
    check_limits(int(text))
    return doses * int(text)


def _held(doses: Sequence[Dose], cell: str, column: Column, set_count: int | None) -> tuple[Dose, ...]:
    """A hold is that of each repetition. A duration is the whole set's, and counts only where it has none."""
    is_uncounted = all(not dose.repetitions and dose.hold_s is None for dose in doses)
    if not doses or re.fullmatch(NOT_DONE, cell.lower()) or (column.role == "duration" and not is_uncounted):
        return tuple(doses)
    if (hold_s := read_seconds(cell, column.unit_s)) is None:
        listed = read_doses(cell, set_count)
        if not is_uncounted or not all(dose.hold_s for dose in listed):
            raise ValueError("Write a length of time, such as 30 s or 2 min.")
        return listed
    return tuple(
        replace(dose, repetitions=dose.repetitions or None, hold_s=hold_s) if hold_s else dose for dose in doses
    )
