"""prepare.py OUT CORPUS: write the manifest and the label files of the EMG gestures. The signals stay in place."""

import sys
from itertools import groupby
from pathlib import Path

from steps.preparation import read_rows, write_labels, write_manifest

from actdec.toolkit.corpus import Segment, between
from actdec.toolkit.script import plain_messages

RATE_HZ = 1000
UNMARKED = "0"


def prepare(out: Path, corpus: Path) -> None:
    rows = []
    for path in sorted(corpus.glob("[0-9]*/[0-9]*_raw_data*.txt")):
        name = f"subject{path.parent.name}_{path.name.partition('_')[0]}"
        write_labels(out / f"{name}.csv", read_segments(path))
        files = {"signal": path, "labels": f"{name}.csv"}
        rows.append({"recording": name, "subject": int(path.parent.name), **files, "rate": RATE_HZ, "time_unit": "ms"})
    write_manifest(out, rows)


def read_segments(path: Path) -> list[Segment]:
    def parse(line: str) -> tuple[float, str] | None:
        cells = line.split("\t")  # the last row of one published file has no class
        return None if cells[0] == "time" or len(cells) < 10 else (float(cells[0]) / 1000, cells[9])

    rows = [row for row in read_rows(path, parse, "a time, 8 channels and a class") if row]
    runs = [(label, [time_s - rows[0][0] for time_s, _ in run]) for label, run in groupby(rows, lambda row: row[1])]
    return [between(times_s[0], times_s[-1], label) for label, times_s in runs if label != UNMARKED and times_s[1:]]


if __name__ == "__main__":
    with plain_messages():
        prepare(*map(Path, sys.argv[1:]))
