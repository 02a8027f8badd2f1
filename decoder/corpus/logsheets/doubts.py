"""Columns and rows whose words leave their meaning open."""

import re
from collections.abc import Sequence
from dataclasses import replace

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.logsheets.columns import IGNORED, UNKNOWN, WHEN, WHO, Column, having
from actdec.decoder.corpus.logsheets.grid import Grid
from actdec.decoder.corpus.logsheets.matching import words_of
from actdec.decoder.corpus.logsheets.outline import Kind, Line
from actdec.decoder.corpus.logsheets.rows import Notes
from actdec.frontend.readers.text.cells import NO_SAVED_VALUE, UNCALCULATED

_HOW_OFTEN = re.compile(
    r"(?i)\b(\d ?x|\d times|twice) ?(/|per|a)? ?(day|daily|week)|\bevery other day|\b(mon|tue)\w*\W+(wed|thu|fri)"
)


def check_columns(grid: Grid, lines: Sequence[Line]) -> Grid:
    """A column "Set" may count the sets or number them. Of the others that have two meanings, the user is asked."""
    (exercise,), columns = having(grid.columns, "exercise"), list(grid.columns)
    rows = [line.cells for line in lines if line.kind is Kind.EXERCISE]
    labels = {row[exercise.index] for row in rows}
    for column in grid.columns:
        title, cells = " ".join(words_of(column.title)), [row[column.index] for row in rows if row[column.index]]
        if column.is_named or not cells:
            continue
        if column.role == "sets" and not column.days and (highest := _highest_ordinal(grid, lines, column)) > 1:
            is_singular, repeats = title in ("set", "satz", "serie", "round"), len(rows) - len(labels - {""})
            if is_singular and repeats:
                columns[column.index] = replace(column, role="set")
            elif is_singular or (highest > 2 and repeats > 1):
                raise _question(grid, column, "count the sets, or number them", "sets", "set")
        is_numbering = len(rows) > 1 and cells == [str(number + 1) for number in range(len(rows))]
        if title == "id" and column.role and is_numbering and len(labels) == len(rows):
            raise _question(grid, column, "name people, or number the rows", "subject", IGNORED)
        if title in ("weeks", "days") and column.role and all(map(str.isdecimal, cells)):
            raise _question(grid, column, f"say which {title}, or how many", column.role, IGNORED)
    return replace(grid, columns=columns)


def check_calculated(grid: Grid, lines: Sequence[Line]) -> None:
    """A formula with no value does no harm in a total, or in a column that is not used."""
    for line in (each for each in lines if each.kind is not Kind.TOTAL and UNCALCULATED in each.cells):
        for column in grid.columns:
            if line.cells[column.index] == UNCALCULATED and column.role not in (UNKNOWN, IGNORED):
                raise ActdecError(f"{grid.place(line.number)}: `{column.title}` {NO_SAVED_VALUE}")


def note_unused_columns(grid: Grid, notes: Notes) -> None:
    lacking = [role for role in ("sets", "repetitions", "subject") if not having(grid.columns, role)]
    for column in having(grid.columns, UNKNOWN, IGNORED):
        if column.is_named or not (cells := grid.cells_of(column)):
            continue
        if column.role == UNKNOWN and sum(bool(re.match(r"[-+.]?\d", cell)) for cell in cells) * 2 >= len(cells):
            notes.doubts.append(
                f"{grid.origin}: the column `{column.title}` holds numbers, and is not used. Say what it is with "
                f"--log-columns, as in '{next(iter(lacking), 'hold')}={column.title}' or 'ignore={column.title}'."
            )
        elif often := next(filter(_HOW_OFTEN.search, cells), None):
            notes.doubts.append(
                f"{grid.origin}: the column `{column.title}` is not used, though it says {often[:60]!r}. "
                "Put how often in a column `frequency`, and the weekdays in a column `days`."
            )
        else:
            notes.add(grid.origin, "These columns are not used", column.title)


def with_totals(grid: Grid, lines: Sequence[Line], notes: Notes) -> list[Line]:
    """A last row that adds up the others is a total if it has no name. With a name, it may be one."""
    (exercise,), rows = having(grid.columns, "exercise"), [line for line in lines if line.kind is Kind.EXERCISE]
    counts = [[row.cells[column.index] for row in rows] for column in having(grid.columns, "sets", "repetitions")]
    if len(rows) < 3 or not counts or not all(cell.isdecimal() and len(cell) < 9 for own in counts for cell in own):
        return list(lines)
    if any(sum(map(int, above)) != int(last) for *above, last in counts):
        return list(lines)
    if not (label := rows[-1].cells[exercise.index]):
        return [replace(line, kind=Kind.TOTAL, text="the last row") if line is rows[-1] else line for line in lines]
    if len(counts) > 1:
        notes.doubts.append(f"{grid.place(rows[-1].number)}: {label!r} adds up the rows above. If so, call it Total.")
    return list(lines)


def _highest_ordinal(grid: Grid, lines: Sequence[Line], column: Column) -> int:
    """0 unless the column counts up from 1, through each exercise or through all, for each person and day."""
    (exercise,), keys = having(grid.columns, "exercise"), having(grid.columns, *WHO, *WHEN)
    last: dict[str, int] = {}
    context, label, previous, highest = [""] * len(keys), "", 0, 0
    for line in lines:
        own = [line.cells[key.index] or above for key, above in zip(keys, context, strict=True)]
        if own != context or line.kind in (Kind.PERSON, Kind.DAYS):
            context, last, previous = own, {}, 0
        if line.kind is Kind.EXERCISE and (cell := line.cells[column.index]).isdecimal() and len(cell) < 5:
            label = line.cells[exercise.index] or label
            if int(cell) not in (0, 1, previous + 1, last.get(label, 0) + 1):
                return 0
            last[label] = previous = int(cell)
            highest = max(highest, previous)
    return highest


def _question(grid: Grid, column: Column, meanings: str, role: str, other_role: str) -> ActdecError:
    return ActdecError(
        f"{grid.origin}: the column `{column.title}` could {meanings}. "
        f"Give --log-columns '{role}={column.title}' or '{other_role}={column.title}'."
    )
