"""watch_life.py OUT CORPUS DEVICE: WISDM's everyday activities from a watch, as recordings that hold no exercise.

DEVICE is `wristband`, for the gym recipe, or `watch`, for the shoulder recipe. Each activity is a recording.
"""

import sys
from pathlib import Path

import numpy as np
from steps.preparation import read_rows, write_labels, write_manifest
from steps.wristband import GRAVITY_M_S2, as_wristband, facing_like_gym, write_signal

from actdec.toolkit.script import plain_messages

WATCH_RATE_HZ = 50
WATCH_CHANNELS = ("ax", "ay", "az", "wx", "wy", "wz")


def prepare(out: Path, corpus: Path, device: str) -> None:
    out.mkdir(parents=True, exist_ok=True)
    rows = []
    for path in sorted(corpus.glob("accel/data_*_accel_watch.txt")):
        subject, accelerations = path.name.split("_")[1], read_activities(path)
        if device == "wristband":
            rows += wristband_rows(out, subject, accelerations)
        else:
            rows += watch_rows(
                out, subject, accelerations, read_activities(corpus / f"gyro/data_{subject}_gyro_watch.txt")
            )
    for row in rows:
        write_labels(out / str(row["labels"]), [])
    write_manifest(out, rows)


def wristband_rows(out: Path, subject: str, accelerations: dict[str, np.ndarray]) -> list[dict[str, object]]:
    # The band stays on the same way through all of a subject's activities.
    joined = facing_like_gym(np.concatenate(list(accelerations.values()))[:, 1:] / GRAVITY_M_S2)
    parts = np.split(joined, np.cumsum([len(table) for table in accelerations.values()])[:-1])
    return [
        write_signal(out, f"{subject}_{activity}", subject, as_wristband(part, (len(part) - 1) / np.ptp(table[:, 0])))
        for (activity, table), part in zip(accelerations.items(), parts, strict=True)
    ]


def watch_rows(
    out: Path, subject: str, accelerations: dict[str, np.ndarray], rotations: dict[str, np.ndarray]
) -> list[dict[str, object]]:
    rows = []
    for activity in sorted(accelerations.keys() & rotations.keys()):
        tables = (accelerations[activity] / [1, *[GRAVITY_M_S2] * 3], rotations[activity])
        times_s = np.arange(max(t[0, 0] for t in tables), min(t[-1, 0] for t in tables), 1 / WATCH_RATE_HZ)
        if len(times_s):
            name = f"{subject}_{activity}"
            columns = [np.interp(times_s, table[:, 0], axis) for table in tables for axis in table[:, 1:].T]
            np.save(out / f"{name}.npy", np.column_stack(columns).astype(np.float32))
            files = {"signal": f"{name}.npy", "labels": f"{name}.csv"}
            rows.append(
                {"recording": name, "subject": subject, **files, "rate": WATCH_RATE_HZ, "names": WATCH_CHANNELS}
            )
    return rows


def read_activities(path: Path) -> dict[str, np.ndarray]:
    """By activity: seconds, x, y and z, in time order."""

    def parse(line: str) -> tuple[str, list[float]]:
        _, activity, time_ns, x, y, z = line.rstrip(";").split(",")
        return activity, [int(time_ns) / 1e9, float(x), float(y), float(z)]

    by_activity: dict[str, list[list[float]]] = {}
    for activity, values in read_rows(path, parse, "subject, activity, ns, x, y and z"):
        by_activity.setdefault(activity, []).append(values)
    return {activity: np.array(sorted(rows)) for activity, rows in by_activity.items() if len(rows) > 1}


if __name__ == "__main__":
    with plain_messages():
        prepare(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3])
