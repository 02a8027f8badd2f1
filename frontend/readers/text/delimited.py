"""CSV, TSV and columns between blanks.

polars parses each chunk of lines. A chunk with anything unusual in it is read again cell by cell, which is slower,
but knows the line of every fault.
"""

import logging
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

from actdec.base.errors import ActdecError
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.sheet import Rows, Sheet, as_samples
from actdec.frontend.readers.text.cells import (
    MISSING,
    NumberedRow,
    has_decimal_comma,
    is_comment,
    split_rows,
    to_number,
)
from actdec.frontend.readers.text.dialects import find_dialect
from actdec.frontend.readers.text.encodings import STANDARD_INPUT, UnfinishedLine
from actdec.frontend.readers.text.layout import Layout, find_layout
from actdec.frontend.readers.text.preamble import apply_dialect, stated_date_order
from actdec.frontend.readers.text.table_lines import TableLines, find_lines
from actdec.frontend.readers.times.dates import is_day
from actdec.frontend.readers.times.written import WrittenTimes

logger = logging.getLogger(__name__)

_SECTION_END = re.compile(rb"(?m)^[,;\t]*\n(?=[A-Za-z])")
_EMPTY_ROW_BYTES = b'\n\t ,;|"'


def open_sheet(path: Path, options: ReadOptions) -> Sheet:
    lines = find_lines(path, options)
    layout = find_layout(lines, options.guesses)
    dialect = find_dialect(layout.preamble, options.guesses)
    date_order = options.date_order or stated_date_order(layout.preamble)
    is_ragged = dialect.name == "Delsys" or bool(layout.column_rates)
    parser = _Parser(
        lines,
        replace(layout, preamble="", is_ragged=is_ragged, has_sections=dialect.has_sections),
        date_order,
        options.guesses.respells_times,
    )
    sheet = Sheet(
        path,
        layout.header,
        partial(_read, parser),
        row_word="line",
        unusable=layout.unusable,
        assumptions=lines.assumptions + layout.assumptions,
        is_plain=True,
        column_rates=layout.column_rates,
        units=layout.units,
        first_day=next((cell for cell in layout.examples if is_day(cell)), ""),
        read_words=partial(_read, replace(parser, as_words=True)),
    )
    return apply_dialect(sheet, dialect, layout, date_order, undoes_resaving=options.guesses.undoes_resaving)


def _read(parser: "_Parser", columns: Sequence[int], time_column: int | None) -> Iterator[Rows]:
    parser, path, layout = replace(parser, columns=columns, time_column=time_column), parser.path, parser.layout
    for first_line, line_count, chunk in _sample_chunks(parser.lines, layout):
        try:
            rows = parser.parse_quickly(chunk, first_line, line_count) or parser.parse_carefully(chunk, first_line)
        except ActdecError:
            if not isinstance(chunk, UnfinishedLine) or first_line == parser.lines.lines_above + layout.first_line:
                raise
            logger.warning(f"{path}, line {first_line}: the file is cut off in this line; what is above it is read.")
            return
        if len(rows.samples):
            yield rows


def _sample_chunks(lines: TableLines, layout: Layout) -> Iterator[tuple[int, int, bytes]]:
    """First line, line count and bytes of each chunk, without the empty rows that end a file."""
    path, line, empty_rows = lines.path, lines.lines_above + layout.first_line, b""
    for index, chunk in enumerate(lines.chunks()):
        kind = type(chunk)
        chunk = empty_rows + chunk if index else chunk.split(b"\n", layout.first_line - 1)[-1]
        if layout.has_sections and (blank := _SECTION_END.search(chunk)):
            logger.warning(f"{path}: has several tables, and only the first is read. Export the others by themselves.")
            yield line, _count(chunk[: blank.start()], "\n"), chunk[: blank.start()]
            return
        content_end = len(chunk.rstrip(_EMPTY_ROW_BYTES))
        end = chunk.index(b"\n", content_end) + 1 if content_end else 0
        chunk, empty_rows = chunk[:end], chunk[end:]
        if line_count := _count(chunk, "\n"):
            yield line, line_count, kind(chunk)
            line += line_count


def _count(chunk: bytes, character: str) -> int:
    return int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord(character)))  # several times bytes.count's speed


@dataclass
class _Parser:
    lines: TableLines
    layout: Layout
    date_order: str | None
    may_respell_times: bool
    as_words: bool = False
    columns: Sequence[int] = ()
    time_column: int | None = None
    written: WrittenTimes | None = None

    @property
    def path(self) -> Path:
        return self.lines.path

    def parse_quickly(self, chunk: bytes, first_line: int, line_count: int) -> Rows | None:
        """None unless every line is a plain, full row."""
        delimiter, width = self.layout.delimiter, len(self.layout.header)
        if delimiter == " " and (b"\t" in chunk or _count(chunk, " ") != line_count * (width - 1)):
            chunk = b"".join(b" ".join(line.split()) + b"\n" for line in chunk.splitlines())
        if delimiter != " " and _count(chunk, " ") and not self.as_words:  # polars takes no blanks around a number
            chunk = chunk.replace(delimiter.encode() + b" ", delimiter.encode()).replace(b"\n ", b"\n").lstrip(b" ")
        if _count(chunk, delimiter) != line_count * (width - 1) or b"#" in chunk:
            return None
        if self.layout.decimal_comma:
            if b"." in chunk or delimiter == ",":
                return None
            chunk = chunk.replace(b",", b".")
        types = {column: pl.String() if self.as_words else pl.Float64() for column in self.columns} | self._time_type()
        schema = {str(column): types.get(column, pl.String()) for column in range(width)}
        try:
            frame = pl.read_csv(chunk, has_header=False, separator=delimiter, schema=schema)
        except pl.exceptions.PolarsError:
            return None
        if len(frame) != line_count or frame.select(pl.all_horizontal(pl.all().is_null()).any()).item():
            return None
        samples = np.empty((line_count, 0))
        if self.as_words:
            samples = frame.select(pl.nth(self.columns).str.strip_chars().fill_null("")).to_numpy()
        elif self.columns:
            samples = frame.select(pl.nth(self.columns).cast(pl.Float32)).to_numpy(order="c", writable=True)
        times = None if self.time_column is None else frame.to_series(self.time_column)
        return self._rows(samples, times, range(first_line, first_line + line_count))

    def parse_carefully(self, chunk: bytes, first_line: int) -> Rows:
        numbered = split_rows(chunk.decode(), self.layout.delimiter, self.path, first_line)
        checked = self._mended if self.path == STANDARD_INPUT else self._padded
        rows = [(line, checked(line, cells)) for line, cells in numbered if not is_comment(cells)]
        if len(self.layout.header) == 1 and re.search(rb"(?m)^\n", chunk):
            logger.warning(f"{self.path}: blank lines are skipped. If they stand for missing samples, write NaN there.")
        if self.time_column is not None:
            rows = [(line, cells) for line, cells in rows if any(cells)]
        elif self.path != STANDARD_INPUT and (empty := [line for line, cells in rows if not any(cells)]):
            logger.warning(f"{self.path}, line {empty[0]}: an empty row counts as a missing sample. If not, remove it.")
        if self.layout.has_only_whole_numbers:  # so far: a device may write zeros for minutes
            numbers = (cells[column] for _, cells in rows for column in self.columns)
            if has_decimal_comma(numbers, self.layout.delimiter):
                self.layout = replace(self.layout, decimal_comma=True, has_only_whole_numbers=False)
        cell = (lambda row, column: row[1][column]) if self.as_words else self._number
        samples = np.array(
            [[cell(row, column) for column in self.columns] for row in rows], object if self.as_words else float
        )
        lines = [line for line, _ in rows]
        return self._rows(samples.reshape(len(rows), len(self.columns)), self._times(rows), lines)

    def _times(self, rows: Sequence[NumberedRow]) -> pl.Series | None:
        """As text, or as whole numbers where all are, since a float would round nanoseconds."""
        if (column := self.time_column) is None:
            return None
        texts = pl.Series([cells[column] for _, cells in rows], dtype=pl.String)
        if self._time_type()[column] == pl.String:
            return texts
        whole = texts.cast(pl.Int64, strict=False)
        return pl.Series([self._number(row, column) for row in rows]) if whole.has_nulls() else whole

    def _time_type(self) -> dict[int, pl.DataType]:
        if self.time_column is None:
            return {}
        if self.time_column in self.layout.unusable:
            return {self.time_column: pl.String()}
        outgrows_float = re.fullmatch(r"[0-9]{16,}", self.layout.examples[self.time_column])
        return {self.time_column: pl.Int64() if outgrows_float else pl.Float64()}

    def _padded(self, line: int, cells: list[str]) -> list[str]:
        """The row at its full width. Only empty cells may be added or dropped, and only where no channel is."""
        width = len(self.layout.header)
        is_short = any(cells) and not set(range(len(cells), width)) <= set(self.layout.unusable)
        if any(cells[width:]) or (is_short and not self.layout.is_ragged):
            raise ActdecError(
                f"{self.path}, line {line}: has {len(cells)} cells where the other rows have {width}. "
                "Complete or remove that line."
            )
        return cells + [""] * (width - len(cells))

    def _mended(self, line: int, cells: list[str]) -> list[str]:
        """Nobody can edit a live stream, so there a garbled row is an empty one."""
        try:
            cells = self._padded(line, cells)
            clock = [] if self.time_column is None or self.time_column in self.layout.unusable else [self.time_column]
            for column in (*self.columns, *clock):
                self._number((line, cells), column)
        except ActdecError:
            logger.warning(f"{self.path}, line {line}: is garbled, and counts as a missing sample.")
            return [""] * len(self.layout.header)
        return cells

    def _number(self, row: NumberedRow, column: int) -> float:
        line, cells = row
        try:
            missing = cells[column].lower() in MISSING
            return math.nan if missing else to_number(cells[column], decimal_comma=self.layout.decimal_comma)
        except ValueError as error:
            hint = "" if self.layout.examples[column] else f" If the column is no signal, give --skip {column + 1}."
            raise ActdecError(f"{self.path}, line {line}, column {column + 1}: {error}{hint}") from None

    def _rows(self, samples: np.ndarray, times: pl.Series | None, lines: Sequence[int]) -> Rows:
        samples = samples if self.as_words else as_samples(samples)
        if times is None or self.time_column is None:
            return Rows(samples, lines)
        if times.dtype != pl.String:
            return Rows(samples, lines, times.to_numpy())
        self.written = self.written or WrittenTimes(
            self.layout.examples[self.time_column], self.date_order, may_respell=self.may_respell_times
        )
        return Rows(samples, lines, *self.written.parse(times, lambda index: f"{self.path}, line {lines[index]}"))
