"""acti_motus.py OUT CORPUS: what acti-motus finds. It follows rules, and is not trained."""

import sys
from functools import lru_cache
from pathlib import Path

import actimotus
import polars as pl
from steps.thigh import AXES, read_parts, read_timed, segments_of

from actdec.toolkit.corpus import write_results
from actdec.toolkit.script import plain_messages

# Its other answers, non-wear and row, are none of the five.
BEHAVIOURS = {
    **dict.fromkeys(["lie", "sit"], "sedentary"),
    **dict.fromkeys(["stand", "shuffle"], "stand"),
    **dict.fromkeys(["slow-walk", "walk", "fast-walk", "stairs"], "walk"),
    "run": "run",
    "bicycle": "cycle",
}


@lru_cache(1)
def behaviours_in(file: Path) -> pl.DataFrame:
    """A row a second. It sees the whole file, from which it calibrates itself."""
    signal = read_timed(file, *AXES).select("datetime", "acc_x", acc_y=-pl.col("acc_z"), acc_z="acc_y")  # its axes
    features = actimotus.Features().compute(signal.to_pandas().set_index("datetime"))
    found, _ = actimotus.Activities(vendor="Sens", orientation=True).compute(features)
    activities = found["activity"].dropna()  # a few seconds get none
    seconds = pl.DataFrame({"datetime": activities.index.to_series(), "activity": activities.tolist()})
    return seconds.with_columns(behaviour=pl.col("activity").replace_strict(BEHAVIOURS, default=None)).drop_nulls()


def classify(out: Path, corpus: Path) -> None:
    decoded = {}
    for part in read_parts(corpus):
        is_within = pl.col("datetime").is_between(part.start, part.signal["datetime"][-1])
        decoded[part.name] = segments_of(behaviours_in(part.file).filter(is_within), part.start)
    write_results(out, decoded)


if __name__ == "__main__":
    with plain_messages():
        classify(*map(Path, sys.argv[1:]))
