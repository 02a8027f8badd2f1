"""How a text file of samples is laid out, judged from its first lines."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from pathlib import Path

from actdec.base.errors import ActdecError
from actdec.frontend.readers.columns import is_counter_name
from actdec.frontend.readers.guesses import Guesses
from actdec.frontend.readers.sheet import EMPTY, MAX_COLUMNS
from actdec.frontend.readers.text.cells import (
    DELIMITERS,
    NumberedRow,
    has_decimal_comma,
    is_comment,
    is_number,
    is_text,
    split_rows,
)
from actdec.frontend.readers.text.remarks import find_remarks
from actdec.frontend.readers.text.table_lines import TableLines
from actdec.frontend.readers.text.titles import Titles, count_odd_rows, find_titles, numbered_header
from actdec.frontend.readers.times.dates import is_time

_LINES_JUDGED = (400, 10_000)  # the second, if the first seem not to reach past the preamble
_BODY_ROWS = 100  # judged from the later half, which lies below any preamble
_NEVER_A_SIGNAL = re.compile(r"time|date|year|month|day|second|utc|comment|note", re.IGNORECASE)
_NAMES_A_DEVICE = re.compile(r"name|address", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    delimiter: str
    decimal_comma: bool
    header: tuple[str, ...]  # one for each column; empty where it has no name
    first_line: int  # of the samples, from 1
    examples: tuple[str, ...]  # each column's first value
    unusable: dict[int, str]  # columns that cannot be channels, and why
    assumptions: tuple[str, ...]
    preamble: str  # may hold names and birth dates, so it is searched and never kept
    units: tuple[str, ...]
    column_rates: dict[int, float]
    has_only_whole_numbers: bool = False  # in its first lines, so that the decimal mark is not yet known
    is_ragged: bool = False  # columns end at different rows
    has_sections: bool = False


def find_layout(table: TableLines, guesses: Guesses) -> Layout:
    """The rows furthest down show what samples look like. From them follow where the samples start, and the titles."""
    lines, delimiter, rows = _first_rows(table)
    body = _body(rows)
    _check_has_samples(table.path, len(lines), body, guesses)
    width, textual = _width_and_text_columns(table.path, body)
    remarks = find_remarks(table, delimiter, rows, body, width) if guesses.finds_remarks else {}
    width, textual = max(width, 1 + max(remarks, default=0)), textual | set(remarks)

    first = _first_samples(rows, width, textual)
    odd_count = count_odd_rows([cells for _, cells in rows[first:]], body, textual) if guesses.skips_odd_rows else 0
    if not odd_count and (numbered := numbered_header(rows[first][1], body, textual)):
        titles = Titles(numbered, (), {})
        first += 1
    else:
        titles = find_titles(table.path, rows[:first], width, delimiter, guesses)
        first += odd_count
    first_line, row_above = rows[first][0], rows[first - 1][1] if first else []
    if delimiter == "," and _is_split_at_decimal_commas(row_above, body, width):
        raise ActdecError(
            f"{table.path}, line {first_line}: has {width} cells below {len(row_above)} names, so its commas seem to "
            "be both decimal marks and delimiters. Export it with decimal points, or with semicolons between the cells."
        )
    header = table.names if len(table.names) == width else titles.names
    if _has_row_names(row_above, body, width):
        header = ("", *row_above)

    samples = [cells for _, cells in rows[first:] if not is_comment(cells)]
    sample_cells = [cell for cells in samples for cell in cells]
    examples = tuple(next(filter(None, cells), "") for cells in zip_longest([""] * width, *samples))[:width]
    decimal_comma = has_decimal_comma(sample_cells, delimiter)
    assumptions = ["Commas in numbers are decimal commas."] if decimal_comma else []
    if first > (1 if any(header) else 0):
        why = ": the numbers above are unlike all the others" if odd_count else ""
        assumptions.append(f"The samples start on line {table.lines_above + first_line}{why}.")
    preamble = "\n".join(lines[: first_line - 1])
    return Layout(
        delimiter=delimiter,
        decimal_comma=decimal_comma,
        header=header,
        first_line=first_line,
        examples=examples,
        unusable=_unusable_columns(header, examples, textual, remarks, guesses),
        assumptions=tuple(assumptions),
        preamble=_as_first_written(preamble) if guesses.undoes_resaving else preamble,
        units=titles.units,
        column_rates=titles.rates,
        has_only_whole_numbers=not any(re.search("[.,]", cell) and is_number(cell) for cell in sample_cells),
    )


def _check_has_samples(path: Path, line_count: int, body: Sequence[Sequence[str]], guesses: Guesses) -> None:
    number_count = _number_count(body)
    if line_count >= _LINES_JUDGED[-1] and number_count < len(body) / 2 and guesses.refuses_long_preambles:
        raise ActdecError(
            f"{path}: has no rows of numbers in its first {_LINES_JUDGED[-1]:,} lines, which is the limit for the "
            "lines above the samples. Remove some of those."
        )
    if not number_count:
        raise ActdecError(
            f"{path}: holds no rows of numbers, and is no known kind of signal or label file. Export it as CSV."
        )


def _width_and_text_columns(path: Path, body: Sequence[Sequence[str]]) -> tuple[int, set[int]]:
    """The usual number of cells in a row, and the columns that hold text and no number."""
    width = Counter(map(len, body)).most_common(1)[0][0]
    if width > MAX_COLUMNS:
        raise ActdecError(f"{path}: has {width} columns, and the limit is {MAX_COLUMNS}. Put each channel in a column.")
    columns = enumerate(list(zip_longest(*body, fillvalue=""))[:width])
    return width, {column for column, cells in columns if any(map(is_text, cells)) and not any(map(is_number, cells))}


def _unusable_columns(
    header: Sequence[str], examples: Sequence[str], textual: set[int], remarks: dict[int, str], guesses: Guesses
) -> dict[int, str]:
    """A column that is blank so far may yet be a sensor's, unless it has no name, or one that no signal has."""
    unusable = {
        column: f"it holds text, such as {remarks.get(column, examples[column])!r}" for column in sorted(textual)
    }
    blank = [column for column, example in enumerate(examples) if not example and column not in remarks]
    patterns = [_NEVER_A_SIGNAL, _NAMES_A_DEVICE] if guesses.skips_blank_device_columns else [_NEVER_A_SIGNAL]
    return unusable | {c: EMPTY for c in blank if not header[c] or any(each.search(header[c]) for each in patterns)}


def _as_first_written(preamble: str) -> str:
    """Without what a spreadsheet or an editor adds: a line `sep=`, quotes around all cells, and blank lines."""
    preamble = re.sub(r'\A\s*("?sep=.*\n)?', "", preamble)
    preamble = preamble.replace('"', "") if preamble.startswith('"') else preamble
    return preamble if re.search(r"[A-Za-z]", preamble) else re.sub(r"\n+", "\n", preamble.strip())


def _is_split_at_decimal_commas(names: Sequence[str], body: Sequence[Sequence[str]], width: int) -> bool:
    """No whole number is written as 012 or -0."""
    is_wider = len(names) < width <= 2 * len(names) and all(map(is_text, names))
    cells = [cell for row in body for cell in row if is_number(cell)]
    are_whole = all(re.fullmatch(r"-?\d+", cell) for cell in cells)
    return is_wider and are_whole and any(re.fullmatch(r"0\d+|-0", cell) for cell in cells)


def _has_row_names(names: Sequence[str], body: Sequence[Sequence[str]], width: int) -> bool:
    """R numbers the rows in a first column, and leaves its place in the header out."""
    if len(names) != width - 1 or not all(map(is_text, names)) or is_comment(names or ["#"]):
        return False
    if is_counter_name(names[0]) or not all(row[0].isdecimal() and row[-1] for row in body):
        return False
    return len(body) > 1 and all(int(row[0]) == int(last[0]) + 1 for last, row in pairwise(body))


def _first_rows(table: TableLines) -> tuple[list[str], str, list[NumberedRow]]:
    """Enough lines to reach past any preamble, their delimiter, and their cells."""
    path, head = table.path, next(table.chunks(), b"")
    last = head[head.rfind(b"\n", 0, -1) + 1 :].decode()
    for count in _LINES_JUDGED:
        lines = [line.decode() for line in head.split(b"\n", count)[:count]]
        # A lone quote in a title, or JSON in a comment, must not swallow the lines below.
        unquoted = (line.replace('"', "") if line.count('"') % 2 or line.startswith("# {") else line for line in lines)
        delimiter, rows = _split_best("\n".join(unquoted) + "\n", path)
        is_like_the_end = delimiter == " " or last.count(delimiter) == lines[-1].count(delimiter)
        if len(lines) < count or (is_like_the_end and _number_count(_body(rows)) >= 0.9 * len(_body(rows))):
            break
    return lines, delimiter, rows


def _first_samples(rows: Sequence[NumberedRow], width: int, textual: set[int]) -> int:
    """Lines of a preamble can look like samples, so those count only below the last row of names."""

    def starts_a_run(index: int) -> bool:
        return all(_is_full(cells, width, textual) for _, cells in rows[index : index + 3])

    def holds(index: int) -> bool:
        return _holds_samples(rows[index][1], width, textual)

    first = next(filter(holds, range(len(rows))), 0)
    run = next(filter(starts_a_run, range(first, len(rows))), first)
    titles = [i for i in range(first, run) if not holds(i) and any(rows[i][1]) and not is_comment(rows[i][1])]
    return next(filter(holds, range(titles[-1], len(rows)))) if titles else first


def _is_full(cells: Sequence[str], width: int, textual: set[int]) -> bool:
    values = [cell for column, cell in enumerate(cells) if column not in textual]
    return (
        abs(len(cells) - width) <= (width > 2)
        and not any(map(is_text, values))
        and 2 * _number_count([values]) >= len(values) > 0
    )


def _split_best(text: str, path: Path) -> tuple[str, list[NumberedRow]]:
    """Split by the delimiter that gives the most numbers."""
    splits = {}
    for delimiter in DELIMITERS:
        if delimiter in text or delimiter == ";":  # which stands in for the delimiter of a single column
            with suppress(ActdecError):  # a quote may make sense with one delimiter only
                splits[delimiter] = list(split_rows(text, delimiter, path))
    if not splits:
        return ";", list(split_rows(text, ";", path))
    counts = {delimiter: _number_count(_body(rows)) for delimiter, rows in splits.items()}
    if counts.get("\t"):  # between tabs, a space belongs to its cell
        counts.pop(" ", None)
    best = max(counts, key=counts.__getitem__)
    return best, splits[best]


def _body(rows: Sequence[NumberedRow]) -> list[list[str]]:
    """The last rows, which are past any title and header."""
    filled = [cells for _, cells in rows if any(cells) and not is_comment(cells)]
    return filled[len(filled) // 2 :][-_BODY_ROWS:]


def _number_count(rows: Sequence[Sequence[str]]) -> int:
    return sum(is_number(cell) for cells in rows for cell in cells)


def _holds_samples(cells: Sequence[str], width: int, textual: set[int]) -> bool:
    """A faulty first row must count too, so that it is reported and not skipped as a title."""
    if is_comment(cells) or not any(cells):
        return False
    if len(cells) == width and any(is_time(cells[column]) for column in textual):
        return True
    values = [cell for column, cell in enumerate(cells) if column not in textual]
    text_count, number_count = sum(map(is_text, values)), sum(map(is_number, values))
    if len(cells) != width:
        return text_count == 0 and number_count > 0
    return text_count <= number_count and any(values)
