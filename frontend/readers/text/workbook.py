"""An Excel workbook's sheets, as text."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from actdec.base.errors import ActdecError, did_you_mean
from actdec.frontend.readers.files import open_binary
from actdec.frontend.readers.text.cells import is_number
from actdec.frontend.readers.text.encodings import MAX_TABLE_BYTES

_MOST_COLUMNS = 4097  # one more than a signal may have
_CELL_BYTES = 8  # what even an empty cell takes in memory


def is_workbook(path: Path) -> bool:
    with open_binary(path) as file:
        return file.read(4) == b"PK\x03\x04"


def workbook_text(path: Path, sheet_name: str | None = None, *, fills_rows: bool = False) -> str:
    """A line for each row, with tabs between the cells. Formulas give the values that were saved with them.

    A workbook leaves out the empty cells that end a row. `fills_rows` puts them back, up to the widest row of numbers.
    """
    with _opened(path) as book:
        if sheet_name and sheet_name not in book.sheetnames:
            raise ActdecError(f"{path}: has no sheet {sheet_name!r}. {did_you_mean(sheet_name, book.sheetnames)}")
        return _SheetReader(path).text(book[sheet_name] if sheet_name else book.worksheets[0], fills_rows)


def workbook_texts(path: Path) -> dict[str, str]:
    """The text of each sheet that is not hidden, by its name and in order."""
    with _opened(path) as book:
        reader = _SheetReader(path)
        return {sheet.title: reader.text(sheet) for sheet in book.worksheets if sheet.sheet_state == "visible"}


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import openpyxl

    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which are not read
            members = zipfile.ZipFile(file).infolist()
            if not any(member.filename.startswith("xl/") for member in members):
                raise ActdecError(
                    f"{path}: is a zip archive that holds no Excel workbook. Unpack it, or export it as CSV or .xlsx."
                )
            if sum(member.file_size for member in members) > MAX_TABLE_BYTES:
                raise ValueError(f"it unpacks to more than {MAX_TABLE_BYTES >> 20} MB")
            yield openpyxl.load_workbook(file, read_only=True, data_only=True)
    except ActdecError:
        raise
    except (zipfile.BadZipFile, ValueError, LookupError, TypeError, SyntaxError, OSError) as error:
        raise ActdecError(f"{path}: cannot be read as an Excel workbook ({error}). Save it as .xlsx or CSV.") from None


class _SheetReader:
    """Counts the text before it is written out: a small workbook may show one long text in a million cells."""

    def __init__(self, path: Path) -> None:
        self._path, self._characters = path, 0

    def text(self, sheet: Any, fills_rows: bool = False) -> str:
        sheet.reset_dimensions()
        rows, width = [], 0
        for values in sheet.iter_rows(values_only=True):
            rows.append(row := values[:_MOST_COLUMNS])
            text_length = sum(len(value) for value in filter(None, row) if isinstance(value, str))
            self._count(text_length + _CELL_BYTES * len(values))
            if fills_rows and len(row) > width and any(is_number(str(value)) for value in row):
                width = len(row)
        self._count(_CELL_BYTES * sum(max(0, width - len(row)) for row in rows if row))
        text = io.StringIO()
        lines = ([*map(_spelled, row), *[""] * (width - len(row))] if row else [] for row in rows)
        csv.writer(text, delimiter="\t", lineterminator="\n").writerows(lines)
        return text.getvalue()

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
