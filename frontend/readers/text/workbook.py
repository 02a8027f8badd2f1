"""An Excel workbook's sheets, as text."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from actdec.base.errors import ActdecError, did_you_mean
from actdec.frontend.readers.files import open_binary
from actdec.frontend.readers.guesses import Guesses
from actdec.frontend.readers.text.cells import DITTO, UNCALCULATED, is_number
from actdec.frontend.readers.text.encodings import MAX_TABLE_BYTES
from actdec.frontend.readers.text.sheet_xml import formulas_without_values, merges_by_first_row

_MOST_COLUMNS = 4097  # one more than a signal may have
_CELL_BYTES = 8  # what even an empty cell takes in memory

Row = tuple[object, ...]


def is_workbook(path: Path) -> bool:
    with open_binary(path) as file:
        return file.read(4) == b"PK\x03\x04"


def workbook_text(path: Path, sheet_name: str | None = None) -> str:
    """Of a table that people typed, and by default of the first sheet that is not hidden.

    There is a line for each row, with tabs between the cells. A formula gives the value that was saved with it, or
    else UNCALCULATED. Below the first row of merged cells stands DITTO.
    """
    with _opened(path) as reader:
        sheet = reader.sheet(sheet_name)
        return reader.text(reader.typed_rows(sheet))


def workbook_texts(path: Path) -> dict[str, str]:
    """The text of each sheet that is not hidden, by its name and in order."""
    with _opened(path) as reader:
        return {sheet.title: reader.text(reader.typed_rows(sheet)) for sheet in reader.visible_sheets}


def samples_text(path: Path, sheet_name: str | None, guesses: Guesses) -> str:
    """As `workbook_text`, for a signal. Merged cells stay empty."""
    with _opened(path) as reader:
        if guesses.minds_hidden_and_uncalculated:
            rows = reader.rows(reader.sheet(sheet_name))
        else:
            rows = reader.saved_rows(reader.sheet(sheet_name or reader.book.worksheets[0].title))
        return reader.text(rows, fills_rows=guesses.fills_workbook_rows)


@contextmanager
def _opened(path: Path) -> Iterator["_BookReader"]:
    import openpyxl

    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which are not read
            members = (archive := zipfile.ZipFile(file)).infolist()
            if not any(member.filename.startswith("xl/") for member in members):
                raise ActdecError(
                    f"{path}: is a zip archive that holds no Excel workbook. Unpack it, or export it as CSV or .xlsx."
                )
            if sum(member.file_size for member in members) > MAX_TABLE_BYTES:
                raise ValueError(f"it unpacks to more than {MAX_TABLE_BYTES >> 20} MB")
            yield _BookReader(path, openpyxl.load_workbook(file, read_only=True, data_only=True), archive)
    except ActdecError:
        raise
    except (zipfile.BadZipFile, ValueError, LookupError, TypeError, SyntaxError, OSError) as error:
        raise ActdecError(f"{path}: cannot be read as an Excel workbook ({error}). Save it as .xlsx or CSV.") from None


class _BookReader:
    """Counts the text before it is written out: a small workbook may show one long text in a million cells."""

    def __init__(self, path: Path, book: Any, archive: zipfile.ZipFile) -> None:
        self.book, self._path, self._archive, self._characters = book, path, archive, 0
        self.visible_sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]

    def sheet(self, name: str | None) -> Any:
        names = [sheet.title for sheet in self.book.worksheets]
        if name in names:
            return self.book[name]
        if name and name not in self.book.sheetnames:
            raise ActdecError(f"{self._path}: has no sheet {name!r}. {did_you_mean(name, names)}")
        if name or not self.visible_sheets:
            cause = f"its sheet {name!r} is a chart" if name else "it shows no sheet with cells"
            remedy = f"Name one that has cells: {', '.join(names)}." if names else "Save its values as a sheet."
            raise ActdecError(f"{self._path}: {cause}. {remedy}")
        return self.visible_sheets[0]

    def saved_rows(self, sheet: Any) -> list[Row]:
        sheet.reset_dimensions()
        rows = []
        for values in sheet.iter_rows(values_only=True):
            rows.append(row := tuple(values[:_MOST_COLUMNS]))
            text_length = sum(len(value) for value in filter(None, row) if isinstance(value, str))
            self._count(text_length + _CELL_BYTES * len(values))
        return rows

    def rows(self, sheet: Any) -> list[Row]:
        rows, settings = self.saved_rows(sheet), "xl/workbook.xml"
        workbook_xml = self._archive.read(settings) if settings in self._archive.namelist() else b""
        for number, column in formulas_without_values(self._xml(sheet), workbook_xml):
            if 0 < number <= len(rows):
                rows[number - 1] = self._with_cell(rows[number - 1], column, UNCALCULATED)
        return rows

    def typed_rows(self, sheet: Any) -> list[Row]:
        """A row with nothing of its own stays empty, since its cells were merged only to make the one above taller."""
        rows, merges, last_rows = self.rows(sheet), merges_by_first_row(self._xml(sheet)), dict[int, int]()
        for number, row in enumerate(rows, start=1):
            if any(value is not None for value in row):
                last_rows = {column: last for column, last in last_rows.items() if last >= number}
                for column in last_rows:
                    rows[number - 1] = self._with_cell(rows[number - 1], column, DITTO)
                own = (each for each in merges.get(number, ()) if each.column <= len(row))
                last_rows |= {each.column: each.last_row for each in own if row[each.column - 1] is not None}
        return rows

    def text(self, rows: Sequence[Row], *, fills_rows: bool = False) -> str:
        """A workbook leaves out the empty cells that end a row. They are put back up to the widest row of numbers."""
        width = 0
        for row in rows if fills_rows else ():
            if len(row) > width and any(is_number(str(value)) for value in row):
                width = len(row)
        self._count(_CELL_BYTES * sum(max(0, width - len(row)) for row in rows if row))
        text = io.StringIO()
        lines = ([*map(_spelled, row), *[""] * (width - len(row))] if row else [] for row in rows)
        csv.writer(text, delimiter="\t", lineterminator="\n").writerows(lines)
        return text.getvalue()

    def _xml(self, sheet: Any) -> bytes:
        return self._archive.read(sheet._worksheet_path)

    def _with_cell(self, row: Row, column: int, text: str) -> Row:
        self._count(len(text) + _CELL_BYTES * max(0, column - len(row)))
        return (*row[: column - 1], *[None] * (column - 1 - len(row)), text, *row[column:])

    def _count(self, characters: int) -> None:
        self._characters += characters
        if self._characters > MAX_TABLE_BYTES:
            raise ActdecError(
                f"{self._path}: its cells hold more than {MAX_TABLE_BYTES >> 20} MB of text, which is the limit for a "
                "workbook. Remove the long texts, or save the sheet as CSV."
            )


def _spelled(value: object) -> str:
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(value, datetime):
        return value.isoformat()
    return "" if value is None else str(value)
