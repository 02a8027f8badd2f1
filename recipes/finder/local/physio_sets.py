"""physio_sets.py OUT CORPUS: each test recording's five accelerometers, labelled with its three sets of ten.

The corpus does not mark them. They are taken to be parted by the two stillest moments, and the stillness around those.
"""

import sys
from pathlib import Path

import numpy as np
from scipy.ndimage import uniform_filter1d
from steps.preparation import write_counted_sets, write_manifest

from actdec.toolkit.script import plain_messages

RATE_HZ, SENSORS, REPETITIONS = 25, ("u1", "u2", "u3", "u4", "u5"), 10
WINDOW_ROWS = 10 * RATE_HZ  # longer than any hold
LEAST_SET_ROWS = 30 * RATE_HZ  # between the middles of the rests


def prepare(out: Path, corpus: Path) -> None:
    rows = []
    for folder in sorted(corpus.glob("s[0-9]*/e[0-9]*")):
        tables = [
            np.loadtxt(folder / each / "test.txt", delimiter=";", skiprows=1, usecols=(1, 2, 3)) for each in SENSORS
        ]
        samples = np.hstack([each[: min(map(len, tables))] for each in tables])
        sets = [(first, end, folder.name, REPETITIONS) for first, end in set_rows(samples)]
        name, subject = f"{folder.parent.name}_{folder.name}", folder.parent.name.removeprefix("s")
        rows.append(write_counted_sets(out, name, subject, samples, RATE_HZ, SENSORS, sets))
    write_manifest(out, rows)


def set_rows(samples: np.ndarray) -> list[tuple[int, int]]:
    means, squares = (uniform_filter1d(each, WINDOW_ROWS, axis=0) for each in (samples, samples**2))
    variances, rows = (squares - means**2).sum(axis=1), np.arange(len(samples))
    is_free, edges = np.abs(rows / len(rows) - 0.5) < 0.3, [0, len(rows)]
    for _ in range(2):
        middle = rows[is_free][variances[is_free].argmin()]
        moving = rows[variances > max(2 * variances[middle], 0.15 * np.median(variances))]
        edges += [moving[moving < middle][-1] - WINDOW_ROWS // 2, moving[moving > middle][0] + WINDOW_ROWS // 2]
        is_free &= (np.abs(rows - middle) > LEAST_SET_ROWS) & ((rows < edges[-2]) | (rows > edges[-1]))
    edges.sort()
    return list(zip(edges[::2], edges[1::2], strict=True))


if __name__ == "__main__":
    with plain_messages():
        prepare(*map(Path, sys.argv[1:]))
