"""knee_pad_sets.py OUT CORPUS: each patient's single repetitions of one exercise, spliced into a set."""

import sys
from pathlib import Path

import numpy as np
from steps.preparation import write_counted_sets, write_manifest

from actdec.toolkit.scores import natural_order
from actdec.toolkit.script import plain_messages

RATE_HZ, LEAST_TRIALS = 148.148, 4
SENSORS = {"right_thigh": 0, "right_shank": 2, "left_thigh": 4, "left_shank": 6}
AXES = [6 * sensor + axis for sensor in SENSORS.values() for axis in range(3)]


def prepare(out: Path, corpus: Path) -> None:
    rows = []
    for folder in sorted(corpus.glob("Subject_*/[0-5]")):  # the other labels are walking
        trials = sorted(folder.glob("Trial_*/imu.npy"), key=lambda path: natural_order(path.parent.name))
        if len(trials) >= LEAST_TRIALS:
            samples = np.concatenate([np.load(path)[AXES].T for path in trials])
            name, subject = f"{folder.parent.name}_{folder.name}", folder.parent.name.removeprefix("Subject_")
            sets = [(0, len(samples), folder.name, len(trials))]
            rows.append(write_counted_sets(out, name, subject, samples, RATE_HZ, list(SENSORS), sets))
    write_manifest(out, rows)


if __name__ == "__main__":
    with plain_messages():
        prepare(*map(Path, sys.argv[1:]))
