"""workdays.py OUT CORPUS: each nurse's shifts, as recordings that hold no exercise."""

import sys
from pathlib import Path

import polars as pl
from steps.preparation import write_labels, write_manifest
from steps.wristband import CHANNELS, RATE_HZ, STEPS_PER_G, facing_like_gym, write_signal

from actdec.toolkit.script import ActdecError, plain_messages


def prepare(out: Path, corpus: Path) -> None:
    rows = []
    for path in sorted(corpus.glob("*/*/ACC.csv")):
        try:
            schema = dict.fromkeys(CHANNELS, pl.Float64)
            table = pl.read_csv(path.read_bytes(), has_header=False, schema=schema, skip_rows=1)
            (rates_hz, *_), counts = table.head(1).rows(), table[1:].drop_nulls().to_numpy()
        except (pl.exceptions.PolarsError, ValueError):
            rates_hz = ()
        if set(rates_hz) != {RATE_HZ}:
            raise ActdecError(f"{path}: expected start times, rates of {RATE_HZ} Hz, and x, y, z. Fetch it again.")
        if len(counts):
            name, nurse = path.parent.name, f"nurse_{path.parent.parent.name}"
            rows.append(write_signal(out, name, nurse, facing_like_gym(counts / STEPS_PER_G)))
            write_labels(out / f"{name}.csv", [])
    write_manifest(out, rows)


if __name__ == "__main__":
    with plain_messages():
        prepare(*map(Path, sys.argv[1:]))
