"""prepare.py OUT CORPUS [--injured-right]: a recording for each trial of a squat or an extension, with its form.

With --injured-right, the trials of patients whose left knee is the injured one are mirrored.
"""

import sys
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from steps.knee_pad import RATE_HZ, SENSORS, read_trial, trials_by_form
from steps.preparation import write_manifest

from actdec.toolkit.script import plain_messages

CHANNELS = tuple(f"{sensor}_{kind}_{axis}" for sensor in SENSORS for kind in ("acc", "gyr") for axis in "xyz")
RIGHT_SHANK, LEFT_SHANK = (list(SENSORS).index(f"{side}_shank") for side in ("right", "left"))
OTHER_LEG = [2, 3, 0, 1]
MIRROR = np.array([-1, 1, 1, 1, -1, -1], np.float32)  # x points sideways; turns about the other two axes reverse


def is_injured_left(trials: Iterable[np.ndarray]) -> bool:
    """The corpus does not say. But the extensions are done with the injured leg, so its shank turns more in all."""
    turning = np.sum([samples[..., 3:].var(axis=0).sum(axis=1) for samples in trials], axis=0)
    return bool(turning[LEFT_SHANK] > turning[RIGHT_SHANK])


def prepare(out: Path, corpus: Path, *, injured_right: bool) -> None:
    out.mkdir(parents=True, exist_ok=True)
    by_subject: dict[str, list[tuple[str, Path]]] = defaultdict(list)
    for subject, label, paths in trials_by_form(corpus):
        by_subject[subject] += [(label, path) for path in paths]
    rows = []
    for subject, own in by_subject.items():
        trials = [read_trial(path) for _, path in own]
        if injured_right and trials and is_injured_left(trials):
            trials = [samples[:, OTHER_LEG] * MIRROR for samples in trials]
        for (label, path), samples in zip(own, trials, strict=True):
            name = f"Subject_{subject}_{label}_{path.parent.name}"
            np.save(out / f"{name}.npy", samples.reshape(len(samples), -1))
            facts = {"signal": f"{name}.npy", "label": label, "repetitions": 1, "rate": RATE_HZ, "names": CHANNELS}
            rows.append({"recording": name, "subject": subject, **facts})
    write_manifest(out, rows)


if __name__ == "__main__":
    with plain_messages():
        prepare(*map(Path, sys.argv[1:3]), injured_right="--injured-right" in sys.argv[3:])
