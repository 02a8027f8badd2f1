"""An Excel workbook's sheet, as text."""

import csv
import io
import warnings
import zipfile
from datetime import datetime, timedelta
from pathlib import Path

from actdec.base.errors import ActdecError, did_you_mean
from actdec.frontend.readers.text.encodings import MAX_TABLE_BYTES, open_binary

_MOST_COLUMNS = 4097  # one more than a signal may have


def is_workbook(path: Path) -> bool:
    with open_binary(path) as file:
        return file.read(4) == b"PK\x03\x04"


def workbook_text(path: Path, sheet_name: str | None = None) -> str:
    """A line for each row, with tabs between the cells. Formulas give the values that were saved with them."""
    import openpyxl

    text = io.StringIO()
    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which are not read
            if sum(member.file_size for member in zipfile.ZipFile(file).infolist()) > MAX_TABLE_BYTES:
                raise ValueError(f"it unpacks to more than {MAX_TABLE_BYTES >> 20} MB")
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            if sheet_name and sheet_name not in book.sheetnames:
                raise ActdecError(f"{path}: has no sheet {sheet_name!r}. {did_you_mean(sheet_name, book.sheetnames)}")
            sheet = book[sheet_name] if sheet_name else book.worksheets[0]
            sheet.reset_dimensions()
            rows = (row[:_MOST_COLUMNS] for row in sheet.iter_rows(values_only=True))
            csv.writer(text, delimiter="\t", lineterminator="\n").writerows(map(_spelled, row) for row in rows)
    except ActdecError:
        raise
    except (zipfile.BadZipFile, ValueError, LookupError, TypeError, SyntaxError, OSError) as error:
        raise ActdecError(f"{path}: cannot be read as an Excel workbook ({error}). Save it as .xlsx or CSV.") from None
    return text.getvalue()


def _spelled(value: object) -> str:
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else value.isoformat() if isinstance(value, datetime) else str(value)
