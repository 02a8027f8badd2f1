"""prepare.py OUT CORPUS [CONDITION]: write a recording and its labels for each file and condition, or for this one."""

import sys
from pathlib import Path

from steps.preparation import write_labels, write_manifest
from steps.thigh import read_parts, segments_of

from actdec.toolkit.script import atomic_write, plain_messages


def prepare(out: Path, corpus: Path, condition: str | None = None) -> None:
    rows = []
    for part in read_parts(corpus):
        if condition in (None, part.condition):
            files = {"signal": f"{part.name}.parquet", "labels": f"{part.name}.csv"}
            with atomic_write(out / files["signal"], binary=True) as file:
                part.signal.write_parquet(file)
            write_labels(out / files["labels"], segments_of(part.seconds, part.start))
            rows.append({"recording": part.name, "subject": part.subject, **files, "unlabelled": "yes"})
    write_manifest(out, rows)


if __name__ == "__main__":
    with plain_messages():
        prepare(Path(sys.argv[1]), Path(sys.argv[2]), *sys.argv[3:])
