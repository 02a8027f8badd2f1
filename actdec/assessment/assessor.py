"""An assessor: how to compute a segment's features, and a classifier that grades them."""

import logging
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from actdec.assessment.assessor_options import AssessorOptions
from actdec.assessment.extraction import Extractor
from actdec.assessment.feature_table import GRADE, feature_columns, matrix, normalized, restore_extractor
from actdec.assessment.plain_arrays import PlainClassifier
from actdec.assessment.protocols import fit_pipeline, rows_by_label
from actdec.base.atomic import atomic_write
from actdec.base.errors import ActdecError
from actdec.decoder.corpus.archive import archive_bytes, read_archive

log = logging.getLogger(__name__)

FORMAT_VERSION = 2
HEADER = "assessor.json"
_EVERY_LABEL = ""
_MOST_UNLIKE = 0.1  # of a row's features


@dataclass(frozen=True)
class Assessor:
    extractor: Extractor | None  # None if the table did not say how it was made
    columns: list[str]
    classifiers: dict[str, PlainClassifier]  # by exercise, or one for all
    usual_s: dict[str, float]  # the median length of each exercise's training rows
    limits: np.ndarray | None  # (2, columns): a value outside is unlike the training rows
    normalize: str = "none"

    @classmethod
    def fit(
        cls, table: pl.DataFrame, target: str, options: AssessorOptions, extractor: Extractor | None, *, per_label: bool
    ) -> "Assessor":
        table = normalized(table, options.normalize)
        columns, classifiers = feature_columns(table), {}
        values, targets = matrix(table), table[target].to_numpy()
        for label, own in _parts(table, per_label).items():
            pipeline = fit_pipeline(options, columns, values[own], targets[own])
            classifiers[label] = PlainClassifier.of(pipeline)
        usual_s = {}
        if {"label", "duration"} <= set(table.columns):
            lengths = table.group_by(pl.col("label").cast(pl.String), maintain_order=True)
            usual_s = dict(lengths.agg(pl.col("duration").cast(pl.Float64, strict=False).median()).drop_nulls().rows())
        low, high = np.nan_to_num([extreme.reduce(values) for extreme in (np.fmin, np.fmax)])
        return cls(
            extractor, columns, classifiers, usual_s, np.array([2 * low - high, 2 * high - low]), options.normalize
        )

    def grade(self, table: pl.DataFrame) -> pl.DataFrame:
        """The table's columns that are no features, and `grade`."""
        # With a row a subject, an exercise that nobody here has done has no columns.
        missing = [name for name in self.columns if name not in table.columns]
        if missing and ("label" in table.columns or len(missing) == len(self.columns)):
            raise ActdecError(
                f"the table has no column {missing[0]!r}, which the assessor needs. Compute the same features."
            )
        table = normalized(table, self.normalize)
        values = matrix(table.with_columns(pl.lit(None).alias(name) for name in missing), self.columns)
        self._warn_of_unlike(values)
        grades = np.full(len(table), None, object)
        for label, own in _parts(table, _EVERY_LABEL not in self.classifiers).items():
            if label in self.classifiers:
                grades[own] = self.classifiers[label].predict(values[own])
            else:
                log.warning("the assessor was not trained on %r, which gets no grade", label)
        return table.drop(feature_columns(table)).with_columns(pl.Series(GRADE, grades.tolist(), pl.String))

    def _warn_of_unlike(self, values: np.ndarray) -> None:
        if self.limits is None:
            return
        is_outside = (values < self.limits[0]) | (values > self.limits[1])
        if count := np.count_nonzero(is_outside.mean(axis=1) > _MOST_UNLIKE):
            log.warning(
                "%d of %d rows are far from all training rows, as in %s, so their grades are unreliable. "
                "Check the sensors, their units and --scale",
                *(count, len(values), self.columns[is_outside.sum(axis=0).argmax()]),
            )

    def save(self, path: Path) -> None:
        with atomic_write(path, binary=True) as file:
            file.write(archive_bytes(HEADER, {"format_version": FORMAT_VERSION, **asdict(self)}))


def load_assessor(path: Path) -> Assessor:
    def assemble(header: dict[str, Any]) -> Assessor:
        classifiers = {label: PlainClassifier(**each) for label, each in header["classifiers"].items()}
        for classifier in classifiers.values():  # fails here, and not later, if its parts do not fit
            classifier.predict(np.zeros((1, len(header["columns"]))))
        extractor, limits = header["extractor"] and restore_extractor(header["extractor"]), header.get("limits")
        usual_s = {label: float(length_s) for label, length_s in dict(header.get("usual_s", {})).items()}
        limits = None if limits is None else np.reshape(limits, (2, len(header["columns"])))
        return Assessor(extractor, header["columns"], classifiers, usual_s, limits, header.get("normalize", "none"))

    return read_archive(path, HEADER, FORMAT_VERSION, assemble)


def _parts(table: pl.DataFrame, per_label: bool) -> dict[str, np.ndarray]:
    return rows_by_label(table) if per_label else {_EVERY_LABEL: np.ones(len(table), bool)}
