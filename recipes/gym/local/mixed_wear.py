"""mixed_wear.py OUT DATA: the corpus as if every other subject had worn the band on the other wrist, or upside down."""

import sys
from pathlib import Path

from steps.preparation import write_csv, write_manifest
from steps.wristband import write_signal

from actdec.toolkit.corpus import read_data_dir
from actdec.toolkit.scores import natural_order
from actdec.toolkit.script import plain_messages

AS_RECORDED, OTHER_WRIST, UPSIDE_DOWN = (1, 1, 1), (-1, 1, 1), (-1, -1, 1)
SIGNS = (AS_RECORDED, OTHER_WRIST, AS_RECORDED, UPSIDE_DOWN)


def prepare(out: Path, data: Path) -> None:
    entries, rows = read_data_dir(data), []
    subjects = sorted({entry.subject for entry in entries}, key=natural_order)
    for entry in entries:
        signs = SIGNS[subjects.index(entry.subject) % len(SIGNS)]
        rows.append(write_signal(out, entry.name, entry.subject, entry.recording.read_samples() * signs))
        labels = [(each.onset_s, each.end_s, each.label, each.repetitions) for each in entry.segments]
        write_csv(out / f"{entry.name}.csv", [("start", "end", "label", "repetitions"), *labels])
    write_manifest(out, rows)


if __name__ == "__main__":
    with plain_messages():
        prepare(*map(Path, sys.argv[1:]))
