"""prepare.py OUT CORPUS: a recording for each trial of a squat or a knee extension, labelled with its form."""

import sys
from pathlib import Path

import numpy as np
from steps.knee_pad import RATE_HZ, SENSORS, read_trial, trials_by_form
from steps.preparation import write_manifest

from actdec.toolkit.script import plain_messages

CHANNELS = tuple(f"{sensor}_{kind}_{axis}" for sensor in SENSORS for kind in ("acc", "gyr") for axis in "xyz")


def prepare(out: Path, corpus: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    rows = []
    for subject, label, trials in trials_by_form(corpus):
        for path in trials:
            name = f"Subject_{subject}_{label}_{path.parent.name}"
            samples = read_trial(path)
            np.save(out / f"{name}.npy", samples.reshape(len(samples), -1))
            facts = {"signal": f"{name}.npy", "label": label, "repetitions": 1, "rate": RATE_HZ, "names": CHANNELS}
            rows.append({"recording": name, "subject": subject, **facts})
    write_manifest(out, rows)


if __name__ == "__main__":
    with plain_messages():
        prepare(*map(Path, sys.argv[1:]))
