"""Reads the corpus of the recipe thigh_life, for its preparation and for its rival."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import polars as pl

from actdec.toolkit.corpus import Segment
from actdec.toolkit.script import ActdecError

AXES = ("acc_x", "acc_y", "acc_z")
# By a label's first word. The others, such as start, heel_1 and undefined, say nothing of what the person did.
BEHAVIOURS = {
    "sitting": "sedentary",
    "lying": "sedentary",
    "standing": "stand",
    "walking": "walk",
    "running": "run",
    "cycling": "cycle",
}
MARGIN = timedelta(seconds=20)  # of signal, before a condition's first label and after its last


@dataclass(frozen=True)
class Part:
    """One condition of one file."""

    file: Path  # of the whole signal
    condition: str
    signal: pl.DataFrame  # datetime, and the axes
    seconds: pl.DataFrame  # datetime and behaviour

    @property
    def name(self) -> str:
        return f"{self.file.stem}_{self.condition}"

    @property
    def subject(self) -> int:
        return int(self.file.stem[1:].partition("_")[0])

    @property
    def start(self) -> datetime:
        return self.signal["datetime"][0]


def read_parts(corpus: Path) -> Iterator[Part]:
    behaviour = pl.col("ground_truth").str.split("_").list.first().replace_strict(BEHAVIOURS, default=None)
    for labels in sorted(corpus.glob("ground_truth/P[0-9]*.parquet")):
        if not (file := corpus / "thigh" / labels.name).exists():
            logging.warning("%s is missing, so that recording is left out.", file)
            continue
        signal = read_timed(file, *AXES)
        seconds = read_timed(labels, "ground_truth", "condition").with_columns(behaviour=behaviour).drop_nulls()
        for (condition,), own in seconds.group_by("condition", maintain_order=True):
            near = signal.filter(
                pl.col("datetime").is_between(own["datetime"][0] - MARGIN, own["datetime"][-1] + MARGIN)
            )
            if len(near):
                yield Part(file, str(condition), near, own)


def read_timed(path: Path, *columns: str) -> pl.DataFrame:
    """In UTC and in order. Of rows with the same time, as some label files have, the first is kept."""
    try:
        table = pl.read_parquet(path, glob=False).select(pl.col("datetime").dt.convert_time_zone("UTC"), *columns)
    except pl.exceptions.PolarsError:
        expected = ", ".join(["datetime", *columns])
        raise ActdecError(f"{path}: is no Parquet file with the columns {expected}. Fetch it again.") from None
    return table.unique("datetime", keep="first").sort("datetime")


def segments_of(seconds: pl.DataFrame, start: datetime) -> list[Segment]:
    """Each run of consecutive seconds with one behaviour, timed from `start`."""
    time = pl.col("datetime")
    is_new = (pl.col("behaviour") != pl.col("behaviour").shift()) | (time.diff() > timedelta(seconds=1))
    runs = seconds.group_by(is_new.fill_null(True).cum_sum().alias("run"), maintain_order=True).agg(
        time.first(), pl.len(), pl.col("behaviour").first()
    )
    return [Segment((onset - start).total_seconds(), length, label) for _, onset, length, label in runs.iter_rows()]
