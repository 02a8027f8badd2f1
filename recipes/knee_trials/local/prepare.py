"""prepare.py OUT CORPUS: write the manifest of the knee trials, and each trial as a NumPy file."""

import logging
import sys
from pathlib import Path

import numpy as np
from steps.knee_bandage import CHANNELS, RATE_HZ
from steps.preparation import read_rows, write_manifest

from actdec.toolkit.corpus import ReadOptions, open_signal
from actdec.toolkit.script import plain_messages

logger = logging.getLogger(__name__)

HEADER = "Subject,Datafile,Label"


def prepare(out: Path, corpus: Path) -> None:
    def parse(line: str) -> tuple[int, Path, str] | None:
        subject, file, label = line.split(",")
        return None if line == HEADER else (int(subject.removeprefix("Subject")), corpus / file, label)

    out.mkdir(parents=True, exist_ok=True)
    trials = [trial for trial in read_rows(corpus / "train.csv", parse, HEADER) if trial]
    rows = [
        {"recording": path.stem, "subject": subject, "signal": converted(path, out), "label": label}
        | {"rate": RATE_HZ, "names": CHANNELS}
        for subject, path, label in trials
        if label and path.exists()
    ]
    if len(rows) < len(trials):
        logger.warning("%d trials of train.csv have no label or no file, and are left out.", len(trials) - len(rows))
    write_manifest(out, rows)


def converted(path: Path, out: Path) -> str:
    """A dozen systems read each trial, and text is slow to parse."""
    recording = open_signal(path, ReadOptions(rate=RATE_HZ, time_column="none"))
    np.save(out / f"{path.stem}.npy", recording.read_samples())
    return f"{path.stem}.npy"


if __name__ == "__main__":
    with plain_messages():
        prepare(*map(Path, sys.argv[1:]))
