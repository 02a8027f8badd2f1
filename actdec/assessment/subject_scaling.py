"""Features in units of each subject's own mean and deviation, which removes differences of gain between people."""

import logging

import numpy as np
import polars as pl

from actdec.base.errors import ActdecError

log = logging.getLogger(__name__)

_FEWEST_ROWS = 4  # two rows always become -1 and 1, whatever they were


def standardized(values: np.ndarray, subjects: np.ndarray) -> np.ndarray:
    """Of values (rows, features). Missing ones stay missing, and a feature that does not vary becomes 0."""
    result = np.empty(values.shape)
    for subject in set(subjects):
        own = np.ma.masked_invalid(values[subjects == subject])
        deviations = np.where(own.max(axis=0) > own.min(axis=0), own.std(axis=0), np.inf)
        result[subjects == subject] = ((own - own.mean(axis=0)) / deviations).filled(np.nan)
    return result


def scaled(table: pl.DataFrame, columns: list[str], how: str) -> pl.DataFrame:
    """As `--normalize` asks: within each subject, within each of their exercises, or not at all."""
    if how == "none":
        return table
    if how == "exercise" and "label" not in table.columns:
        raise ActdecError("--normalize exercise: the table has no column `label`. Write it with a row a segment.")
    keys = table.select(["subject", "label"] if how == "exercise" else ["subject"]).cast(pl.String).fill_null("")
    names, groups, counts = np.unique(keys.to_numpy().astype(str), axis=0, return_inverse=True, return_counts=True)
    if counts.max() < 2:
        raise ActdecError(f"--normalize {how}: each {how} has only one row, so nothing would be left. Leave it out.")
    if counts.min() < _FEWEST_ROWS:
        name = " in ".join(names[counts.argmin()])
        log.warning("subject %s has only %d row(s), too few to be scaled by", name, counts.min())
    values = standardized(table[columns].cast(pl.Float64).to_numpy(), groups.ravel())
    return table.with_columns(pl.DataFrame(values, columns, orient="row"))
