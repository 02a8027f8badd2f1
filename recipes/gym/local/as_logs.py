"""as_logs.py OUT PREPARED SHARE: the prepared sessions with logs for labels. A share of the entries is made wrong."""

import sys
from pathlib import Path

import numpy as np
from steps.preparation import write_csv, write_manifest

from actdec.toolkit.corpus import read_table
from actdec.toolkit.script import plain_messages


def prepare(out: Path, prepared: Path, wrong_share: float) -> None:
    """Half of the wrong entries are dropped. Before each of the others, any set of the corpus is added."""
    rows = [
        {title: row.text(title) for title in row.titles} for row in read_table(prepared / "manifest.csv", ["labels"])
    ]
    tables, random = [read_table(prepared / row["labels"], ["label"]) for row in rows], np.random.default_rng(0)
    logs = [[(each.text("label"), each.text("repetitions")) for each in table] for table in tables]
    every_set = [each for log in logs for each in log]
    for row, log in zip(rows, logs, strict=True):
        written = [("label", "repetitions")]
        for each, chance in zip(log, random.random(len(log)), strict=True):
            if wrong_share / 2 <= chance < wrong_share:
                written.append(every_set[random.integers(len(every_set))])
            if chance >= wrong_share / 2:
                written.append(each)
        write_csv(out / row["labels"], written)
    write_manifest(out, [row | {"signal": str(prepared / row["signal"])} for row in rows])


if __name__ == "__main__":
    with plain_messages():
        prepare(Path(sys.argv[1]), Path(sys.argv[2]), float(sys.argv[3]))
