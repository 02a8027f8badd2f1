"""Rows and cells of delimited text, as signal files, label files and manifests all spell them."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from actdec.base.errors import ActdecError

DELIMITERS = ("\t", ";", ",", "|", " ")  # a tie goes to the earlier; a space stands for any run of blanks
MISSING = frozenset({"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none"})
COMMENT = "#"
PADDING = " \u00a0"
MINUS_SIGN = "\u2212"
DITTO = "\u3003"  # a cell that repeats the one above it
UNCALCULATED = "#UNCALCULATED!"  # stands for a workbook's formula that was saved without its value
NO_SAVED_VALUE = "is a formula with no saved value. Open the workbook in Excel or LibreOffice, and save it again."

_NUMBER = re.compile(rf"[-+{MINUS_SIGN}]?(([0-9]+[.,]?[0-9]*|[.,][0-9]+)(e[-+]?[0-9]+)?|inf|infinity)", re.IGNORECASE)
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]")  # such as #DIV/0!
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")

NumberedRow = tuple[int, list[str]]  # the line on which the row starts, from 1, and its cells


def split_rows(text: str, delimiter: str, path: Path, first_line: int = 1) -> Iterator[NumberedRow]:
    """The rows of `text` with their cells trimmed. Blank lines are left out."""
    lines = text.split("\n")
    if delimiter == " ":
        lines = [" ".join(line.split()) for line in lines]
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    line = first_line
    try:
        for cells in reader:
            if reader.line_num == len(lines) and cells and cells[-1].endswith("\n"):
                raise csv.Error("a quote is never closed")
            if len(cells) > 1 or lines[reader.line_num - 1].strip():
                yield line, [cell.strip(PADDING) for cell in cells]
            line = first_line + reader.line_num
    except csv.Error as error:
        raise ActdecError(f"{path}, line {line}: {error}. Check the quotes on that line.") from None


def without_dittos(rows: Iterable[NumberedRow]) -> Iterator[NumberedRow]:
    above: dict[int, str] = {}
    for line, cells in rows:
        if DITTO in cells:
            cells = [above.get(column, "") if cell == DITTO else cell for column, cell in enumerate(cells)]
        above = dict(enumerate(cells))
        yield line, cells


def is_number(cell: str) -> bool:
    """Whether the cell is a number, with a decimal point or a decimal comma."""
    return _NUMBER.fullmatch(cell) is not None


def is_text(cell: str) -> bool:
    return not is_number(cell) and cell.lower() not in MISSING


def is_comment(cells: Sequence[str]) -> bool:
    return cells[0].startswith((COMMENT, "//")) and is_text(cells[0]) and not _SPREADSHEET_ERROR.fullmatch(cells[0])


def has_decimal_comma(cells: Iterable[str], delimiter: str) -> bool:
    """Whether some number proves it. `1,234` alone proves nothing, except between semicolons."""
    with_comma = (cell for cell in cells if "," in cell and is_number(cell))
    return any(delimiter == ";" or not _MAYBE_THOUSANDS.fullmatch(cell) for cell in with_comma)


def to_number(cell: str, *, decimal_comma: bool) -> float:
    """Raises ValueError with the cause and the remedy."""
    if cell == UNCALCULATED:
        raise ValueError(f"it {NO_SAVED_VALUE}")
    if not is_number(cell):
        raise ValueError(f"{cell!r} is not a number. Write a plain number, such as 12.5.")
    if ("." if decimal_comma else ",") in cell:
        raise ValueError(
            f"{cell!r} could hold a decimal mark or a thousands separator. "
            "Write all numbers with decimal points and without separators."
        )
    return float(cell.replace(",", ".").replace(MINUS_SIGN, "-"))
