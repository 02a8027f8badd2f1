"""Small tables with named columns, as people and spreadsheets save them."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import compress, zip_longest
from pathlib import Path

from actdec.base.errors import ActdecError
from actdec.base.names import folded
from actdec.decoder.corpus.records import MOST_REPETITIONS
from actdec.frontend.readers.text.cells import (
    DELIMITERS,
    MISSING,
    NO_SAVED_VALUE,
    UNCALCULATED,
    has_decimal_comma,
    split_rows,
    to_number,
    without_dittos,
)
from actdec.frontend.readers.text.encodings import read_text
from actdec.frontend.readers.text.workbook import is_workbook, workbook_text

UNKNOWN = "n/a"
HEADER_LINES = 50  # how far down the header may stand
_COLUMNS_OF_NAMES = ("label", "recording", "subject", "group", "channels", "names", "skip", "tier")
FORMULA = re.compile(r"'*[-=+@\t\r]")  # with its guards, so that guarding can be undone


@dataclass(frozen=True)
class Row:
    place: str  # the file and the line, for messages
    cells: dict[str, str]  # by folded column name
    decimal_comma: bool
    titles: Sequence[str]  # the column names as they are written

    def text(self, column: str) -> str:
        """The cell; empty if the table has no such column."""
        if (cell := self.cells.get(folded(column), "")) == UNCALCULATED:
            raise ActdecError(f"{self.place}: `{column}` {NO_SAVED_VALUE}")
        return cell

    def name(self, column: str) -> str:
        """A cell that must be filled, with its accents and spaces in one spelling."""
        if not self.text(column):
            raise ActdecError(f"{self.place}: `{column}` is empty. Fill it in, or remove the row.")
        return unicodedata.normalize("NFC", self.text(column)).replace("\u00a0", " ")

    def has(self, column: str) -> bool:
        return self.text(column).lower() not in MISSING

    def number(self, column: str) -> float:
        cell = self.name(column)
        try:
            value = to_number(cell, decimal_comma=self.decimal_comma)
        except ValueError as error:
            raise ActdecError(f"{self.place}, column `{column}`: {error}") from None
        if not math.isfinite(value):
            raise ActdecError(f"{self.place}: `{column}` is infinite. Write a plain number, such as 12.5.")
        return value

    def count(self, column: str) -> int | None:
        if not self.has(column):
            return None
        if (value := self.number(column)) < 0 or not value.is_integer():
            raise ActdecError(f"{self.place}: `{column}` is {self.text(column)}. Give a whole number, or nothing.")
        if value > MOST_REPETITIONS:
            raise ActdecError(
                f"{self.place}: `{column}` is {self.text(column)}, and the limit is {MOST_REPETITIONS:,}. Check it."
            )
        return int(value)


def table_text(path: Path) -> str:
    """The text of a file, or an Excel workbook's first visible sheet as text with tabs."""
    return workbook_text(path) if is_workbook(path) else read_text(path)


def read_table(path: Path, required: Sequence[str]) -> list[Row]:
    """The rows below the first line that names all `required` columns. Empty rows are left out."""
    text = table_text(path)
    if (rows := find_table(path, text, lambda names: set(map(folded, required)) <= set(names))) is None:
        first_line = text.strip().partition("\n")[0][:80]
        raise ActdecError(
            f"{path}: has no header with the columns {', '.join(required)}; it begins with {first_line!r}. "
            "Put these names above their columns."
        )
    return rows


def find_table(
    path: Path,
    text: str,
    is_header: Callable[[Sequence[str]], bool],
    holds_numbers: Callable[[str], bool] = lambda name: name not in _COLUMNS_OF_NAMES,
) -> list[Row] | None:
    """`is_header` judges a line's folded names. None if no line passes.

    Only the columns that `holds_numbers` tell the decimal mark, since a label may be called `4,5`.
    """
    if (found := find_header(path, text, is_header)) is None:
        return None
    delimiter, header_line, titles = found
    header = _folded(titles)
    if twice := [name for name in header if name and header.count(name) > 1]:
        raise ActdecError(f"{path}, line {header_line}: there are two columns `{twice[0]}`. Remove or rename one.")
    below = text.split("\n", header_line)[-1]
    rows = list(without_dittos(row for row in split_rows(below, delimiter, path, header_line + 1) if any(row[1])))
    numeric = list(map(holds_numbers, header))
    decimal_comma = has_decimal_comma((cell for _, cells in rows for cell in compress(cells, numeric)), delimiter)
    table = []
    for line, cells in rows:
        if any(cells[len(header) :]):
            raise ActdecError(
                f"{path}, line {line}: has {len(cells)} cells, but the header has {len(header)}. "
                f"Put quotes around a cell that holds {delimiter!r}."
            )
        named = {name: unguarded(cell) for name, cell in zip_longest(header, cells, fillvalue="") if name}
        table.append(Row(f"{path}, line {line}", named, decimal_comma, titles))
    return table


def format_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Tab-separated text. Pass the user's own words through `guarded` first."""
    buffer = io.StringIO()
    csv.writer(buffer, delimiter="\t", lineterminator="\n").writerows([header, *rows])
    return buffer.getvalue()


def guarded(text: str) -> str:
    """The text, behind an apostrophe if a spreadsheet would run it as a formula."""
    return f"'{text}" if FORMULA.match(text) else text


def unguarded(cell: str) -> str:
    return cell.removeprefix("'") if FORMULA.match(cell) else cell


def find_header(path: Path, text: str, is_header: Callable[[Sequence[str]], bool]) -> tuple[str, int, list[str]] | None:
    """The delimiter, the header's line, and its cells."""
    for line, content in enumerate(text.split("\n", HEADER_LINES)[:HEADER_LINES], start=1):
        is_parted = any(mark in content.rstrip("\t;, ") for mark in DELIMITERS[:-1])
        for delimiter in DELIMITERS[:-1] if is_parted else DELIMITERS:  # then blanks stand within its titles
            with suppress(ActdecError):  # a title may hold a lone quote
                for _, cells in split_rows(content.removeprefix("#").lstrip(" "), delimiter, path):
                    if is_header(_folded(cells)):
                        return delimiter, line, cells
    return None


def _folded(titles: Sequence[str]) -> list[str]:
    return [re.sub(r"(?<=^time)[(\[]s(ec|econds)?[)\]]$", "", folded(title)) for title in titles]
