"""lower_limb.py OUT CORPUS: write the lower-limb signals, a manifest of all movements, and the subjects' grades."""

import logging
import re
import sys
from pathlib import Path

import numpy as np
from steps.preparation import write_csv, write_manifest

from actdec.toolkit.corpus import ReadOptions, open_signal
from actdec.toolkit.script import ActdecError, plain_messages

logger = logging.getLogger(__name__)

RATE_HZ = 1000
CHANNELS = ("emg_rectus", "emg_biceps", "emg_vastus", "emg_semitendinosus", "angle")
GRADES = {"N": "healthy", "A": "pathology"}
FIRST_NUMBER = {"N": 0, "A": 100}  # both groups count from 1 in the files' names


def prepare(out: Path, corpus: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    files = ((re.match(r"(\d+)([NA])([a-z]+)", path.name), path) for path in corpus.glob("*/*.csv"))
    rows, grades, owners = [], {}, dict[bytes, int]()
    for subject, group, movement, path in sorted(
        (int(n[1]) + FIRST_NUMBER[n[2]], n[2], n[3], p) for n, p in files if n
    ):
        if (owner := owners.setdefault(path.read_bytes(), subject)) != subject:
            logger.warning(
                "%s is a copy of a file of subject %d, so subject %d is left out.", path.name, owner, subject
            )
            grades[subject] = ""
        grades.setdefault(subject, GRADES[group])
        name = f"{subject - FIRST_NUMBER[group]}{group}{movement}"
        np.save(out / f"{name}.npy", read_samples(path))
        rows.append({"recording": name, "subject": subject, "signal": f"{name}.npy", "label": movement})
    rows = [row | {"rate": RATE_HZ, "names": CHANNELS} for row in rows if grades[int(str(row["subject"]))]]
    write_manifest(out, rows)
    write_csv(
        out / "grades.csv", [("subject", "grade"), *((subject, grade) for subject, grade in grades.items() if grade)]
    )
    seated = [row | {"signal": out / str(row["signal"]), "label": ""} for row in rows if row["label"] == "sitting"]
    write_manifest(out / "seated", seated)
    write_manifest(out / "seated_labelled", [row | {"labels": "../../movements/segments.tsv"} for row in seated])


def read_samples(path: Path) -> np.ndarray:
    """The angle's sign varies between files. It becomes the angle inside the knee: 180 when straight."""
    samples = open_signal(path, ReadOptions(rate=RATE_HZ)).read_samples()
    if samples.shape[1] != len(CHANNELS):
        raise ActdecError(f"{path}: has {samples.shape[1]} columns, not {len(CHANNELS)}. Fetch it again.")
    angle = samples[:, -1]
    samples[:, -1] = 180 - angle * np.sign(angle[np.nanargmax(np.abs(angle))])
    return samples


if __name__ == "__main__":
    with plain_messages():
        prepare(*map(Path, sys.argv[1:]))
