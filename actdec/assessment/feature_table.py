"""The feature table: its grades, its form with a row a subject, and its files."""

import json
import logging
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from actdec.assessment.assessor_options import FeatureOptions
from actdec.assessment.extraction import Extractor
from actdec.assessment.features import with_log_amplitudes
from actdec.assessment.subject_scaling import scaled
from actdec.base.atomic import atomic_write
from actdec.base.errors import ActdecError, did_you_mean
from actdec.base.options import parse_values
from actdec.decoder.corpus.table import Row, guarded, read_table, unguarded

log = logging.getLogger(__name__)

GRADE = "grade"


def feature_columns(table: pl.DataFrame) -> list[str]:
    return [name for name in table.columns if ":" in name]


def matrix(table: pl.DataFrame, columns: list[str] | None = None) -> np.ndarray:
    return np.column_stack([table[name].cast(pl.Float64).to_numpy() for name in columns or feature_columns(table)])


def normalized(table: pl.DataFrame, how: str) -> pl.DataFrame:
    """As `--normalize` asks. Scaling a table that is already scaled changes nothing."""
    return scaled(table, feature_columns(table), how)


def by_subject(table: pl.DataFrame, amplitudes: str = "plain") -> pl.DataFrame:
    """Columns are EXERCISE/CHANNEL:FEATURE. An exercise that a subject has not done is missing."""
    columns, rows = feature_columns(table), []
    for (subject,), own in table.group_by("subject", maintain_order=True):
        row: dict[str, Any] = {"subject": subject}
        for (label,), part in own.sort("label").group_by("label", maintain_order=True):
            means = part[columns].fill_nan(None).mean().row(0)
            row |= {f"{label}/{name}": mean for name, mean in zip(columns, means, strict=True)}
        rows.append(row)
    table = pl.DataFrame(rows, infer_schema_length=None)
    if amplitudes == "log":
        columns = feature_columns(table)
        table = table.with_columns(pl.DataFrame(with_log_amplitudes(matrix(table), columns), columns, orient="row"))
    return table


def with_grades(table: pl.DataFrame, path: Path) -> pl.DataFrame:
    """From a table with `grade` and either `subject`, or `recording` with or without `start` and `end`."""
    rows = read_table(path, [GRADE])
    key = "recording" if rows and "recording" in rows[0].cells and "recording" in table.columns else "subject"
    by_key: dict[str, list[Row]] = {}
    for row in rows:
        by_key.setdefault(row.name(key), []).append(row)

    def grade(own: dict[str, Any]) -> str | None:
        middle_s = own.get("onset", 0) + own.get("duration", 0) / 2
        fitting = [
            r for r in by_key.get(own[key], ()) if not r.has("start") or r.number("start") <= middle_s < r.number("end")
        ]
        if len({row.name(GRADE) for row in fitting}) > 1:
            raise ActdecError(f"{fitting[-1].place}: gives another grade than {fitting[0].place}. Keep one of them.")
        return fitting[0].name(GRADE) if fitting else None

    grades = pl.Series(GRADE, [grade(own) for own in table.iter_rows(named=True)], pl.String)
    if grades.null_count():
        log.warning("%s: has no grade for %d of the %d rows", path, grades.null_count(), len(grades))
    return table.clone().insert_column(table.width - len(feature_columns(table)), grades)


def graded(table: pl.DataFrame, target: str | None) -> tuple[pl.DataFrame, str]:
    """The rows that have a value in the target column, and its name: by default `grade` if it is there, or `label`."""
    target = target or (GRADE if GRADE in table.columns else "label")
    others = table.drop(feature_columns(table)).columns
    if target not in others:
        raise ActdecError(f"--target: the table has no column {target!r}. {did_you_mean(target, others)}")
    table = table.with_columns(table[target].cast(pl.String)).filter(table[target].is_not_null())
    if table[target].n_unique() < 2:
        raise ActdecError(f"the column {target!r} has fewer than two values to tell apart. See --target.")
    return table, target


def write_table(table: pl.DataFrame, path: Path, extractor: Extractor | None = None) -> None:
    """Parquet, TSV or CSV by the suffix. How the features were computed goes beside it, in NAME.json."""
    with atomic_write(path, binary=True) as file:
        if path.suffix.lower() == ".parquet":
            table.write_parquet(file)
        else:
            _with_texts(table, guarded).write_csv(file, separator="\t" if path.suffix.lower() == ".tsv" else ",")
        if extractor:
            with atomic_write(_sidecar(path)) as description:
                json.dump(asdict(extractor), description, indent=1)


def read_feature_table(path: Path) -> pl.DataFrame:
    if path.suffix.lower() == ".parquet":
        try:
            table = pl.read_parquet(path.absolute(), glob=False)
        except (pl.exceptions.PolarsError, OSError):
            raise ActdecError(f"{path}: cannot be read as Parquet. Write it with `actdec features`.") from None
    else:
        rows = read_table(path, ["subject"])
        titles = filter(None, rows[0].titles) if rows else ()
        table = pl.DataFrame({unguarded(title): [_cell(row, title) for row in rows] for title in titles})
    if not feature_columns(table) or "subject" not in table.columns:
        raise ActdecError(
            f"{path}: lacks `subject`, or columns named CHANNEL:FEATURE. Write it with `actdec features`."
        )
    return table.with_columns(table["subject"].cast(pl.String))


def read_extractor(path: Path) -> Extractor | None:
    try:
        return restore_extractor(json.loads(_sidecar(path).read_bytes())) if _sidecar(path).exists() else None
    except (ValueError, LookupError, TypeError):
        raise ActdecError(f"{_sidecar(path)}: is damaged. Run `actdec features` again.") from None


def restore_extractor(plain: dict[str, Any]) -> Extractor:
    options = FeatureOptions(**parse_values(FeatureOptions, plain["options"]))
    return Extractor(options, tuple(map(str, plain["available"])), float(plain["rate_hz"]))


def _cell(row: Row, title: str) -> float | str | None:
    if ":" in title:
        return row.number(title) if row.has(title) else np.nan
    return row.text(title) or None


def _sidecar(path: Path) -> Path:
    return path.with_name(f"{path.name}.json")


def _with_texts(table: pl.DataFrame, change: Any) -> pl.DataFrame:
    texts = [column for column in table.iter_columns() if column.dtype == pl.String]
    return table.with_columns(
        pl.Series(c.name, [text and change(text) for text in c], pl.String) for c in texts
    ).rename(change)
