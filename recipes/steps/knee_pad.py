"""The layout of KneE-PAD."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from actdec.toolkit.scores import natural_order
from actdec.toolkit.script import ActdecError

RATE_HZ = 148.148
SENSORS = {"right_thigh": 0, "right_shank": 2, "left_thigh": 4, "left_shank": 6}  # their places among the eight
_SENSOR_COUNT, _AXES = 8, 6


def trials_by_form(corpus: Path) -> Iterator[tuple[str, str, list[Path]]]:
    """Each subject and label, with the files of its trials in the order in which they were done."""
    for folder in sorted(corpus.glob("Subject_*/[0-5]")):  # the other labels are walking
        trials = sorted(folder.glob("Trial_*/imu.npy"), key=lambda path: natural_order(path.parent.name))
        yield folder.parent.name.removeprefix("Subject_"), folder.name, trials


def read_trial(path: Path) -> np.ndarray:
    """(samples, SENSORS, 6): acceleration in g, and then angular velocity in degrees a second."""
    try:
        rows = np.load(path)
        by_sensor = rows.reshape(_SENSOR_COUNT, _AXES, rows.shape[-1])
    except (ValueError, EOFError):
        raise ActdecError(f"{path}: is not an array of {_SENSOR_COUNT * _AXES} rows. Fetch the file again.") from None
    return by_sensor[list(SENSORS.values())].transpose(2, 0, 1).astype(np.float32)
