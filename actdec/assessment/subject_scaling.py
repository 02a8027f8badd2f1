"""Features in units of each subject's own mean and deviation, which removes differences of gain between people."""

import logging

import numpy as np
import polars as pl

from actdec.base.errors import ActdecError

log = logging.getLogger(__name__)

_FEWEST_ROWS = 4  # two rows always become -1 and 1, whatever they were


def standardized(values: np.ndarray, subjects: np.ndarray) -> np.ndarray:
    """Of values (rows, features). Missing ones stay missing, and a feature that does not vary becomes 0."""
    scaled = np.empty(values.shape)
    for subject in set(subjects):
        own = np.ma.masked_invalid(values[subjects == subject])
        deviations = np.where(own.max(axis=0) > own.min(axis=0), own.std(axis=0), np.inf)
        scaled[subjects == subject] = ((own - own.mean(axis=0)) / deviations).filled(np.nan)
    return scaled


def scaled_by_subject(table: pl.DataFrame, columns: list[str]) -> pl.DataFrame:
    subjects = table["subject"].to_numpy()
    names, counts = np.unique(subjects, return_counts=True)
    if counts.max() < 2:
        raise ActdecError("--normalize subject: each subject has only one row, so nothing would be left. Leave it out.")
    if counts.min() < _FEWEST_ROWS:
        log.warning("subject %s has only %d row(s), too few to be scaled by", names[counts.argmin()], counts.min())
    scaled = standardized(table[columns].cast(pl.Float64).to_numpy(), subjects)
    return table.with_columns(pl.DataFrame(scaled, columns, orient="row"))
