"""angles.py OUT DIR: a section on the knee's range from two sensors, beside a camera's. DIR holds leg-angles."""

import csv
import sys
from collections import defaultdict
from itertools import chain
from pathlib import Path

import numpy as np
from steps.results import write_section

from actdec.toolkit.assessment import measure_labels
from actdec.toolkit.corpus import Entry, array_recording, between
from actdec.toolkit.scores import table_of
from actdec.toolkit.script import ActdecError

RATE_HZ = 100
KINDS = {"acc": "Accelerometer", "gyr": "Gyroscope"}
AXES = [(segment, kind, axis) for segment in ("Thigh", "Shank") for kind in KINDS for axis in "XYZ"]
NOTE = """\
Single squats, lunges and step-ups of one person, from the sample in CMU-MBL/IMU_Exercise_Prediction. Each knee of each
repetition is measured by itself, with `--joint knee=thigh+shank`, and is not told the units or the placement. The
camera's angles have an error of their own. A range that is n/a counts as 0."""


def read_columns(path: Path) -> dict[tuple[str, ...], np.ndarray]:
    """By their three titles."""
    rows = list(csv.reader(path.read_text().splitlines()))
    return dict(zip(zip(*rows[:3], strict=True), np.array(rows[3:], float).T, strict=True))


def knee_range_deg(signals: dict[tuple[str, ...], np.ndarray], side: str) -> float:
    samples = np.column_stack([signals[side + segment, KINDS[kind], axis] for segment, kind, axis in AXES])
    recording = array_recording(samples, RATE_HZ, ["_".join(each).lower() for each in AXES], side)
    entry = Entry(recording, "subject", (between(0.0, len(samples) / RATE_HZ, "repetition"),))
    (measured,) = measure_labels([entry], {"knee": ("thigh", "shank")}).sets[side]
    return measured.movements["knee"][0].range_deg or np.nan


def section(corpus: Path) -> str:
    if not (paths := sorted((corpus / "parsed_h5_csv").glob("*/*/*.csv"))):
        raise ActdecError(f"{corpus}: has no parsed_h5_csv/SUBJECT/EXERCISE/*.csv. Check --leg-angles.")
    pairs = defaultdict(list)
    for path in paths:
        signals = read_columns(path)
        angles = read_columns(corpus.joinpath("parsed_joint_angles_all", *path.parts[-3:]))
        for side in ("Left", "Right"):
            pairs[path.parent.name].append(
                (knee_range_deg(signals, side), np.ptp(angles[f"{side}KneeAngle", "ML", "X"]))
            )
    rows = []
    for name, own in {**pairs, "All": list(chain(*pairs.values()))}.items():
        ours_deg, camera_deg = np.array(own).T
        errors_deg = np.nan_to_num(ours_deg) - camera_deg
        rows.append(
            {
                "Exercise": name,
                "Knees": str(len(own)),
                "n/a": str(np.isnan(ours_deg).sum()),
                "Camera, degrees": f"{camera_deg.mean():.1f}",
                "Mean difference": f"{errors_deg.mean():+.1f}",
                "Mean absolute difference": f"{np.abs(errors_deg).mean():.1f}",
            }
        )
    return f"## The knee's range beside a camera's\n\n{NOTE}\n\n{table_of(rows)}"


if __name__ == "__main__":
    write_section(section, sys.argv)
