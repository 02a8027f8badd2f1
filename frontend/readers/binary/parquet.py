"""Parquet, a slice at a time."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, tzinfo
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

from actdec.base.errors import ActdecError
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.sheet import Rows, Sheet, as_samples
from actdec.frontend.readers.times.dates import is_time
from actdec.frontend.readers.times.written import WrittenTimes
from actdec.frontend.recording import block_length


def open_sheet(path: Path, options: ReadOptions) -> Sheet:
    with _scanned(path) as table:
        schema, count = table.collect_schema(), table.select(pl.len()).collect().item()
    unusable = {column: "it holds no numbers" for column, kind in enumerate(schema.dtypes()) if not kind.is_numeric()}
    names = tuple("index" if name == "__index_level_0__" else name for name in schema.names())
    clocks = [(column, "ns") for column, kind in enumerate(schema.dtypes()) if kind in (pl.Datetime, pl.Duration)]
    zone_name = None
    if options.guesses.reads_parquet_times_and_zones:
        clocks += [(column, "ns") for column, kind in enumerate(schema.dtypes()) if kind == pl.Time]
        zone_name = getattr(schema.dtypes()[clocks[0][0]], "time_zone", None) if clocks else None
    read, words = (partial(_read, path, count, options.date_order, kind) for kind in (pl.Float32, pl.String))
    return Sheet(
        path,
        names,
        read,
        row_count=count,
        unusable=unusable,
        clock=next(iter(clocks), None),
        read_words=words,
        is_plain=True,
        zone_name=None if zone_name == "UTC" else zone_name,
    )


def _read(
    path: Path,
    count: int,
    date_order: str | None,
    kind: type[pl.DataType],
    columns: Sequence[int],
    time_column: int | None,
) -> Iterator[Rows]:
    with _scanned(path) as table:
        length, written = block_length(len(columns) + 1), None
        wanted = [pl.nth(column).cast(kind).alias(str(place)) for place, column in enumerate(columns)]
        for start in range(0, count, length):
            frame = table.slice(start, length).select(*wanted, pl.nth(time_column or 0).alias("time")).collect()
            times, values = frame["time"], frame.drop("time")
            if kind is pl.String:
                samples = values.fill_null("").to_numpy()
            else:
                samples = as_samples(values.to_numpy(writable=True) if columns else np.empty((len(frame), 0)))
            numbers = range(start + 1, start + 1 + len(frame))
            stamps: np.ndarray | None = None
            zone: tzinfo | None = UTC if getattr(times.dtype, "time_zone", None) else None
            if time_column is not None and times.dtype == pl.String and is_time(times[0] or ""):
                written = written or WrittenTimes(times[0], date_order)
                stamps, zone = written.parse(times, partial(_place, path, numbers))
            elif time_column is not None:
                stamps = _stamps(times)
            yield Rows(samples, numbers, stamps, zone)


def _place(path: Path, numbers: range, index: int) -> str:
    return f"{path}, row {numbers[index]}"


def _stamps(times: pl.Series) -> np.ndarray:
    if times.dtype == pl.Datetime:
        return times.to_numpy().astype("datetime64[ns]")
    if times.dtype == pl.Time:
        return times.cast(pl.Duration("ns")).to_numpy()
    if times.dtype == pl.Duration:
        return times.dt.total_nanoseconds().to_numpy()
    return times.cast(pl.Int64 if times.dtype.is_integer() else pl.Float64).to_numpy()


@contextmanager
def _scanned(path: Path) -> Iterator[pl.LazyFrame]:
    try:
        yield pl.scan_parquet(path.absolute(), glob=False, hive_partitioning=False)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        cause = str(error).splitlines()[0].rstrip(".")
        raise ActdecError(
            f"{path}: cannot be read as Parquet: {cause}. Export it again, or check --time-column."
        ) from None
