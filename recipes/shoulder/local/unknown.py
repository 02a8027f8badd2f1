"""unknown.py OUT CORPUS: splice each subject's wrist actions of UTD-MHAD into a recording in the watch's units."""

import sys
from pathlib import Path

import numpy as np
from scipy.io import loadmat
from steps.arm_actions import RATE_HZ, wrist_trials
from steps.preparation import write_manifest

from actdec.toolkit.script import plain_messages

CHANNELS = ("ax", "ay", "az", "wx", "wy", "wz")


def prepare(out: Path, corpus: Path) -> None:
    trials: dict[int, list[np.ndarray]] = {}
    for subject, _, path in wrist_trials(corpus):
        trials.setdefault(subject, []).append(loadmat(path)["d_iner"] * np.repeat([1, np.pi / 180], 3))
    out.mkdir(parents=True, exist_ok=True)
    rows = []
    for subject, own in sorted(trials.items()):
        np.save(out / f"s{subject}.npy", np.concatenate(own))
        rows.append({"recording": f"s{subject}", "subject": subject, "signal": f"s{subject}.npy"})
    write_manifest(out, [row | {"rate": RATE_HZ, "names": CHANNELS} for row in rows])


if __name__ == "__main__":
    with plain_messages():
        prepare(*map(Path, sys.argv[1:]))
