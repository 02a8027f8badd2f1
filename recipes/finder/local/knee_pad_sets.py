"""knee_pad_sets.py OUT CORPUS: each patient's single repetitions of one exercise, spliced into a set."""

import sys
from pathlib import Path

import numpy as np
from steps.knee_pad import RATE_HZ, SENSORS, read_trial, trials_by_form
from steps.preparation import write_counted_sets, write_manifest

from actdec.toolkit.script import plain_messages

LEAST_TRIALS = 4


def prepare(out: Path, corpus: Path) -> None:
    rows = []
    for subject, label, trials in trials_by_form(corpus):
        if len(trials) >= LEAST_TRIALS:
            samples = np.concatenate([read_trial(path)[..., :3] for path in trials]).reshape(-1, 3 * len(SENSORS))
            name, sets = f"Subject_{subject}_{label}", [(0, len(samples), label, len(trials))]
            rows.append(write_counted_sets(out, name, subject, samples, RATE_HZ, list(SENSORS), sets))
    write_manifest(out, rows)


if __name__ == "__main__":
    with plain_messages():
        prepare(*map(Path, sys.argv[1:]))
