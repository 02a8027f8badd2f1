"""arm_actions.py OUT CORPUS: write the manifest of UTD-MHAD's wrist actions, one recording a trial."""

import re
import sys
from pathlib import Path

from steps.preparation import write_manifest

from actdec.toolkit.script import plain_messages

RATE_HZ = 50
CHANNELS = tuple(f"{sensor}_{axis}" for sensor in ("acc", "gyro") for axis in "xyz")
LAST_WRIST_ACTION = 21


def wrist_trials(corpus: Path) -> list[tuple[int, int, Path]]:
    """Subject, action and file."""
    found = ((re.fullmatch(r"a(\d+)_s(\d+)_t\d+_inertial", path.stem), path) for path in corpus.glob("Inertial/*.mat"))
    return sorted(
        (int(name[2]), int(name[1]), path) for name, path in found if name and int(name[1]) <= LAST_WRIST_ACTION
    )


def prepare(out: Path, corpus: Path) -> None:
    rows = [
        {"recording": path.stem.removesuffix("_inertial"), "subject": subject, "signal": path, "label": f"a{action}"}
        for subject, action, path in wrist_trials(corpus)
    ]
    write_manifest(out, [row | {"rate": RATE_HZ, "names": CHANNELS} for row in rows])


if __name__ == "__main__":
    with plain_messages():
        prepare(*map(Path, sys.argv[1:]))
