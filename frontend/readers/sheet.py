"""What every file family gives: columns of numbers, before any is taken for a channel or a clock."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from pathlib import Path

import numpy as np

from actdec.base.errors import ActdecError
from actdec.frontend.recording import Counts

MAX_COLUMNS = 4096
EMPTY = "it is empty"


@dataclass(frozen=True)
class Rows:
    samples: np.ndarray  # (n, columns) float32, C order; NaN where a value is missing
    numbers: Sequence[int]  # of each row, as the user would count in the file
    stamps: np.ndarray | None = None  # (n,) int64, float64 or datetime64[ns]; dates with a zone are in UTC
    zone: tzinfo | None = None
    start_s: float | None = None  # of the first row, in a file without stamps that marks its gaps


@dataclass(frozen=True)
class Sheet:
    path: Path
    header: tuple[str, ...]  # empty strings where the file has no names
    read: Callable[[Sequence[int], int | None], Iterator[Rows]]  # takes the sample columns and the time column
    rate_hz: float | None = None
    row_count: int | None = None
    row_word: str = "row"
    unusable: Mapping[int, str] = field(default_factory=dict)  # columns that cannot be channels, and why
    assumptions: tuple[str, ...] = ()
    not_signals: Mapping[int, str] = field(default_factory=dict)  # columns of numbers that are no channels, and why
    column_rates: Mapping[int, float] = field(default_factory=dict)  # then only columns of one rate are read together
    units: tuple[str, ...] = ()  # a row of them, below the names
    clock: tuple[int, str] | None = None  # the time column and its unit, where the format fixes them
    start_time: datetime | None = None
    first_day: str = ""  # the first cell of a column of dates, where another has the times of day
    read_words: Callable[[Sequence[int], int | None], Iterator[Rows]] | None = None  # as `read`, with cells as text
    is_even: bool = False  # the samples were taken evenly, and the clock only says about when
    is_plain: bool = False  # a table of any columns, so that what they are must be judged from their values
    zone_name: str | None = None
    parts: tuple["Sheet", ...] = ()  # of a file whose sensors each have stamps of their own, on one clock
    counts: Mapping[int, Counts] = field(default_factory=dict)  # columns whose raw values the format turns into g

    def __post_init__(self) -> None:
        if self.row_count == 0 or not self.header:
            raise ActdecError(f"{self.path}: holds no samples. Check that it was exported completely.")
        if len(self.header) > MAX_COLUMNS:
            raise ActdecError(
                f"{self.path}: has {len(self.header)} columns, and the limit is {MAX_COLUMNS}. "
                "Put each channel in a column and each sample in a row."
            )

    def place(self, rows: Rows, index: int) -> str:
        return f"{self.path}, {self.row_word} {rows.numbers[index]}"


def as_samples(values: np.ndarray) -> np.ndarray:
    """Float32 in C order, with NaN for what is infinite. `values` is left as it is."""
    with np.errstate(over="ignore"):
        samples = np.ascontiguousarray(values, np.float32)
    if values.dtype.kind == "f" and (infinite := np.isinf(samples)).any():
        return np.where(infinite, np.float32("nan"), samples)
    return samples


def take_columns(values: np.ndarray, columns: Sequence[int]) -> np.ndarray:
    return values if list(columns) == list(range(values.shape[1])) else values.take(np.array(columns, int), axis=1)


def rows_of(values: np.ndarray, first_row: int, columns: Sequence[int], time_column: int | None) -> Rows:
    """Split a piece of an array, (n, columns) or (n,) with fields, into samples and stamps."""
    stamps = None
    if fields := values.dtype.names:
        picked = np.array([values[fields[column]] for column in columns]).reshape(len(columns), len(values)).T
    else:
        picked = take_columns(values, columns)
    if time_column is not None:
        stamps = values[fields[time_column]] if fields else values[:, time_column]
        stamps = stamps.astype({"f": "float64", "M": "datetime64[ns]"}.get(stamps.dtype.kind, "int64"))
    return Rows(as_samples(picked), range(first_row + 1, first_row + 1 + len(values)), stamps)
