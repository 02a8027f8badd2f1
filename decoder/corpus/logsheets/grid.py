"""Finding the table of a log or a prescription in a sheet: its header, what stands above it, and its rows."""

import logging
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import groupby, islice, zip_longest
from pathlib import Path

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.labelfiles.label_options import LabelOptions
from actdec.decoder.corpus.logsheets.columns import (
    AMOUNTS,
    IGNORED,
    REMEDY,
    UNKNOWN,
    WHO,
    Column,
    having,
    settled,
)
from actdec.decoder.corpus.logsheets.titles import by_titles
from actdec.decoder.corpus.table import HEADER_LINES, unguarded
from actdec.frontend.readers.text.cells import (
    DELIMITERS,
    DITTO,
    MISSING,
    NumberedRow,
    is_number,
    split_rows,
    without_dittos,
)
from actdec.frontend.readers.text.encodings import read_text
from actdec.frontend.readers.text.workbook import is_workbook, workbook_text, workbook_texts

logger = logging.getLogger(__name__)

MOST_ROWS = 200_000
MOST_CELLS = 4_000_000
_MOST_COLUMNS = 1000  # of a header
_LONGEST_TITLE = 100
_LONGEST_CELL = 1000  # that is read; a remark may be longer
_FEWEST_SAMPLES = 50  # in a row, with one label
_MOST_COUNTED = 12  # sets, in a table whose titles are not known
_EMPTY = MISSING - {"none"} | {"-", "--", "\u2013", "\u2014"}


@dataclass(frozen=True)
class Grid:
    origin: str  # the file and, in a workbook with several, the sheet
    columns: list[Column]
    above: list[NumberedRow]
    rows: list[NumberedRow]  # each as wide as the header, with no empty ones
    header_line: int

    def place(self, line: int) -> str:
        return f"{self.origin}, line {line}"

    def cells_of(self, column: Column) -> list[str]:
        return [cells[column.index] for _, cells in self.rows if cells[column.index]]

    @property
    def holds_samples(self) -> bool:
        """A signal may have columns for the exercise and the set too."""
        unused = (self.cells_of(column) for column in having(self.columns, UNKNOWN, IGNORED))
        numeric = [cells for cells in unused if cells and all(map(is_number, cells))]
        unknown = (self.cells_of(column) for column in having(self.columns, UNKNOWN))
        channels = [cells for cells in unknown if cells in numeric and not all(map(str.isdecimal, cells))]
        keys = having(self.columns, "exercise", *WHO, "day", "week")
        keys += [column for column in having(self.columns, "date") if ":" not in "".join(self.cells_of(column)[:1])]
        runs = groupby(self.rows, lambda row: [row[1][column.index] for column in keys])
        is_long = any(len(list(run)) > _FEWEST_SAMPLES for _, run in runs)
        is_diary = any(len({cell[:10] for cell in self.cells_of(each)}) > 2 for each in having(self.columns, "date"))
        return not is_diary and (len(channels) > 2 or (bool(numeric) and is_long))


def sheet_texts(path: Path, wanted: str | None = None) -> dict[str, str]:
    """By the sheets' names. A text file is one sheet with no name."""
    if not is_workbook(path):
        return {"": read_text(path)}
    return {wanted: workbook_text(path, wanted)} if wanted else workbook_texts(path)


def find_grids(
    path: Path, texts: Mapping[str, str], options: LabelOptions, *, is_prescription: bool = False
) -> dict[str, Grid]:
    """Of the sheets that hold a log. An empty one counts only if all are empty."""
    origins = {name: f"{path}, sheet {name!r}" if len(texts) > 1 else str(path) for name in texts}
    found = {name: _find_grid(origins[name], texts[name], options.column_roles, is_prescription) for name in texts}
    grids = {name: grid for name, grid in found.items() if grid}
    for name in texts.keys() - grids.keys() if grids else ():
        if titles := unknown_titles(texts[name]):
            logger.warning(f"{origins[name]}: is left out, since its columns are not known: {', '.join(titles)}.")
    return {name: grid for name, grid in grids.items() if grid.rows} or dict(islice(grids.items(), 1))


def ask_for_columns(path: Path, titles: Sequence[str]) -> str:
    return (
        f"{path}: cannot tell what its columns mean: {', '.join(titles)}. "
        f"With a row for each exercise, name them by {REMEDY}."
    )


def _find_grid(origin: str, text: str, named: Mapping[str, str], is_prescription: bool) -> Grid | None:
    """None unless some line has titles for exercises and for how much of them."""
    if not (header := _find_header(text, named)):
        return None
    delimiter, line = header
    if text.count("\n") > MOST_ROWS and len(re.findall(r"(?m)^[^\w\n]*\w", text)) > MOST_ROWS + line:
        raise ActdecError(f"{origin}: has over {MOST_ROWS:,} rows, the limit of a log. Split it, or check the path.")
    above = [(n, cells) for _, n, cells in _first_rows(text, [delimiter]) if n < line and any(cells)]
    from_header_on = split_rows(text.split("\n", line - 1)[-1], delimiter, Path(origin), line)
    (_, header_cells), *rows = ((n, cells) for n, cells in from_header_on if any(cells))
    header_cells = _whole_titles(header_cells, above, rows)
    width = max(map(_width, (header_cells, *(cells for _, cells in rows))))
    if width * len(rows) > MOST_CELLS:
        raise ActdecError(f"{origin}: has over {MOST_CELLS:,} cells, the limit of a log. Split it, or check the path.")

    titles = [" ".join(cell.split()) or f"column {n}" for n, cell in enumerate(_fitted(header_cells, width), start=1)]
    typed = [(n, list(map(_cleaned, _fitted(cells, width)))) for n, cells in rows]
    rows = [(n, cells) for n, cells in without_dittos(typed) if any(cells)]
    grid = Grid(origin, by_titles(titles, named, is_prescription=is_prescription), above, rows, line)
    if grid.holds_samples:
        return None

    filled = [[cell for cell in grid.cells_of(column) if cell != column.title] for column in grid.columns]
    grid = replace(grid, columns=settled(grid.columns, filled, grid.place(line)))
    if not _is_log(grid):
        return None
    if delimiter in ", ":
        _check_no_cell_was_split(grid, len(header_cells), delimiter)
    remarks = {n for n, cells in typed if _only_goes_on(grid, n, cells)}
    return replace(grid, rows=[row for row in rows if row[0] not in remarks])


def _only_goes_on(grid: Grid, line: int, typed: Sequence[str]) -> bool:
    """Whether the row shares an exercise's merged cells, and adds no more than a remark to it."""
    if DITTO not in typed:
        return False
    merged = [column for column in grid.columns if typed[column.index] == DITTO]
    own = [c for c in grid.columns if typed[c.index] not in ("", DITTO) and c.role not in (UNKNOWN, IGNORED)]
    if not having(merged, "exercise"):
        return False
    if own and own == having(own, *AMOUNTS, "set") and (sets := having(merged, "sets")):
        raise ActdecError(
            f"{grid.place(line)}: `{sets[0].title}` is merged over several rows of one exercise, so it could count "
            "the sets of each row, or of all. Give each row its own."
        )
    return not own


def _check_no_cell_was_split(grid: Grid, title_count: int, delimiter: str) -> None:
    for line, cells in grid.rows:
        if any(cells[title_count:]):
            raise ActdecError(
                f"{grid.place(line)}: has {_width(cells)} cells, but the header has {title_count}. "
                f"Put quotes around a cell that holds {delimiter!r}."
            )


def _find_header(text: str, named: Mapping[str, str]) -> tuple[str, int] | None:
    """The delimiter and the line that give the most titles."""
    merits = {}
    for delimiter, line, cells in _first_rows(text):
        columns = by_titles(cells, named)
        has_exercise, known = bool(having(columns, "exercise")), len(columns) - len(having(columns, UNKNOWN))
        is_other_text = (delimiter == " " and not has_exercise) or "{" in "".join(cells)
        if having(columns, *AMOUNTS, "entry") and not is_other_text and _could_be_titles(cells):
            merits[delimiter, line] = (delimiter != " ", has_exercise, known + sum(map(bool, cells)))
    return max(merits, key=merits.__getitem__, default=None)


def unknown_titles(text: str) -> list[str]:
    """The header of a table that has the shape of a log, in words that are not known. Empty for any other text."""
    for delimiter in DELIMITERS[:-1]:
        rows = [cells for _, _, cells in _first_rows(text, [delimiter]) if sum(map(bool, cells)) > 1]
        if len(rows) > 1 and _could_be_titles(rows[0]) and _could_be_sets(rows[1:]):
            return list(filter(None, rows[0]))
    return []


def _could_be_titles(cells: Sequence[str]) -> bool:
    """Numbers among them can only be those of sets or days. A line of labels, wrongly split, has its times inside."""
    if any(re.search(r"\t|^\d+:\d\d|\d[,; ]\d", cell) for cell in cells):
        return False
    numbers = list(filter(is_number, cells))
    are_ordinals = len(numbers) > 1 and numbers == [str(n + 1) for n in range(len(numbers))] and cells[0] != "1"
    return not numbers or are_ordinals


def _could_be_sets(rows: Sequence[Sequence[str]]) -> bool:
    """Names, beside numbers that are too small or too few for a start and an end."""
    columns = [list(filter(None, cells)) for cells in zip_longest(*rows)]
    if any(re.match(r"\d+ ?[x\u00d7] ?[1-9]", cell) and cell[0] != "0" for cells in columns for cell in cells):
        return True
    numeric = [cells for cells in columns if cells and all(map(is_number, cells))]
    largest = [max(map(float, cells)) for cells in numeric if all(map(str.isdecimal, cells))]
    names = [cells for cells in columns if cells and all(cell[0].isalpha() for cell in cells)]
    has_names = any(len(cells) < 10 or len(set(cells)) > 1 for cells in names)
    return has_names and bool(largest) and (min(largest) <= _MOST_COUNTED or len(numeric) == 1)


def _is_log(grid: Grid) -> bool:
    amounts = having(grid.columns, *AMOUNTS, "entry")
    # Events with their times in seconds are no log.
    says_how_much = any(c.role != "duration" or c.is_named or re.match("(?i)d|min", c.title) for c in amounts)
    return bool(having(grid.columns, "exercise")) and says_how_much


def _first_rows(text: str, delimiters: Sequence[str] = DELIMITERS) -> Iterator[tuple[str, int, list[str]]]:
    """Each of the first lines, split in each way that gives it a header's size. A quoted title may span lines."""
    lines = text[: 1 << 18].split("\n")[:HEADER_LINES]
    for line, content in enumerate(lines, start=1):
        for delimiter in delimiters:
            for rest in (content, "\n".join(lines[line - 1 :])):
                with suppress(ActdecError):  # a title may hold a lone quote
                    for _, cells in islice(split_rows(rest, delimiter, Path()), 1 if content.strip() else 0):
                        if _width(cells) <= _MOST_COLUMNS:
                            yield delimiter, line, [cell[:_LONGEST_TITLE] for cell in cells[:_MOST_COLUMNS]]
                    break


def _whole_titles(titles: list[str], above: list[NumberedRow], rows: list[NumberedRow]) -> list[str]:
    """A header may have two rows, as "Set 1" above "Reps" and "kg". The other one is taken from its list."""

    def repeats_amounts(cells: list[str]) -> bool:
        amounts = [column.title for column in having(by_titles(cells, {}), *AMOUNTS)]
        return len(set(amounts)) < len(amounts)

    if (repeats_amounts(titles) or DITTO in titles) and above and sum(map(bool, above[-1][1])) > 1:
        upper, lower = above.pop()[1], titles
    elif (
        rows
        and (repeats_amounts(rows[0][1]) or DITTO in rows[0][1])
        and not any(re.search(r"\d", cell) for cell in rows[0][1])
    ):
        upper, lower = titles, rows.pop(0)[1]
    else:
        return titles
    joined, spanning = [], ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        spanning, bottom = top or spanning, bottom.replace(DITTO, "")
        joined.append(f"{spanning} {bottom}".strip() if bottom else top)
    return joined


def _width(cells: Sequence[str]) -> int:
    """Without the empty cells at its end."""
    return next((count for count in range(len(cells), 0, -1) if cells[count - 1]), 0)


def _fitted(cells: list[str], width: int) -> list[str]:
    return cells[:width] + [""] * (width - len(cells))


def _cleaned(cell: str) -> str:
    return "" if cell.lower() in _EMPTY else unguarded(cell[:_LONGEST_CELL]).strip()
