"""Labels that go by the signal file's rows: in one of its columns, or by their numbers."""

import math
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

import numpy as np

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.labelfiles.marks import Mark
from actdec.frontend.readers.columns import choose_columns, find_column
from actdec.frontend.readers.read_options import ReadOptions, Source
from actdec.frontend.readers.signals import open_sheet
from actdec.frontend.readers.text.cells import MISSING, is_number
from actdec.frontend.readers.times.time_column import Timing, fit_timing
from actdec.frontend.readers.times.timed_rows import timed_rows

_NO_LABEL = MISSING | {"0"}


def read_label_column(path: Path, reading: ReadOptions, wanted: str | None, rate_hz: float) -> list[Mark]:
    """Each run of one value is a segment. An empty cell and 0 are no label."""
    sheet = open_sheet(path, reading)
    columns = choose_columns(sheet, reading)
    found = [find_column(sheet, columns.names, wanted, "--label-column")] if wanted else columns.label_columns
    if len(found) != 1:
        raise ActdecError(f"{path}: name the column with the labels by --label-column, in a manifest `label_column`.")
    pieces = (sheet.read_words or sheet.read)(found, columns.time_column)

    def timed() -> Iterator[tuple[np.ndarray, np.ndarray]]:
        if columns.time_column is not None:
            timing = fit_timing(sheet, columns.time_column, columns.time_name, reading)
            yield from (part[:2] for part in timed_rows(sheet, pieces, timing))
            return
        count = 0
        for rows in pieces:
            yield np.arange(count, count := count + len(rows.samples)) / rate_hz, rows.samples

    marks, label, start_s, end_s = [], "", 0.0, 0.0
    for times_s, cells in timed():
        cells = cells[:, 0] if cells.dtype == object else np.nan_to_num(cells[:, 0])
        for row in [0, *(np.flatnonzero(cells[1:] != cells[:-1]) + 1)]:
            if (own := _spelled(str(cells[row]))) != label:
                end_s = times_s[row - 1] + 1 / rate_hz if row else end_s
                marks.append(Mark(start_s, float(min(end_s, times_s[row])), label, f"{path}, at {start_s:.3f} s"))
                label, start_s = own, float(times_s[row])
        end_s = times_s[-1] + 1 / rate_hz
    marks.append(Mark(start_s, float(end_s), label, f"{path}, at {start_s:.3f} s"))
    return [mark for mark in marks if mark.label.lower() not in _NO_LABEL]


def row_clock(source: Source, rate_hz: float, delay_s: float) -> Callable[[float], float]:
    """From a row's number to its time. The file is read only when this is first asked."""

    @cache
    def slips() -> tuple[np.ndarray, np.ndarray]:
        """The rows at which the clock's lead over their count changes, and that lead in samples."""
        sheet = open_sheet(source.path, source.options)
        columns, rows, leads, count = choose_columns(sheet, source.options), [np.zeros(1)], [np.zeros(1)], 0
        if columns.time_column is not None:
            timing = fit_timing(sheet, columns.time_column, columns.time_name, source.options)
            for times_s, _, _ in timed_rows(sheet, sheet.read((), columns.time_column), timing):
                own = np.arange(count, count := count + len(times_s))
                lead = np.rint(times_s * rate_hz) - own
                changes = np.diff(lead, prepend=np.nan) != 0
                rows, leads = [*rows, own[changes]], [*leads, lead[changes]]
        return np.concatenate(rows), np.concatenate(leads)

    def time_s(row: float) -> float:
        rows, leads = slips()
        return delay_s + float(row + leads[max(0, int(np.searchsorted(rows, row, side="right")) - 1)]) / rate_hz

    return time_s


def stamp_clock(source: Source, delay_s: float) -> Callable[[float], float]:
    """From a number in the file's time column to its time: NaN if it has none. It is read when this is first asked."""

    @cache
    def timing() -> Timing | None:
        sheet = open_sheet(source.path, source.options)
        columns = choose_columns(sheet, source.options)
        if columns.time_column is None:
            return None
        return fit_timing(sheet, columns.time_column, columns.time_name, source.options)

    def time_s(stamp: float) -> float:
        own = timing()
        return round(delay_s + (stamp - own.first_stamp) / own.ticks_per_s - own.lead_s, 6) if own else math.nan

    return time_s


def _spelled(cell: str) -> str:
    """3 and 3.0 are one label."""
    return f"{float(cell.replace(',', '.')):.7g}" if is_number(cell) and cell.isascii() else cell
